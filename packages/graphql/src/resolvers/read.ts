import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { GraphQLResolveInfo } from 'graphql';
import { accessOf, grantOf } from '../access/grant.js';
import {
  type AnyFilter,
  type Class,
  type Filter,
  HookTypes,
  type ListOptions as ServiceListOptions,
  mergeDefined,
  once,
  OperationGroup,
  type Query,
  type QueryResolveTree,
  type Row,
  type SelectRelation,
  storeOf,
} from '../core.js';
import type { Model } from '../dto/model.js';
import { namesOf } from '../dto/names.js';
import type { ListOptions, QueryArgsTypeOpts } from '../dto/query-options.js';
import { neededProperties } from '../execution/needed-properties.js';
import {
  copiesOfRows,
  resolveTreeOf,
  selectedBelow,
  selectedOfRows,
  selectionOf,
  selectsCursors,
} from '../execution/selection.js';
import { FindOneArgsType } from '../mutations/input-types.js';
import { type ListQuery, rowCountOf } from '../paging/pager.js';
import { type ListArgs, listArgsOf, listOptions } from '../paging/query-args.js';
import { planList, readPage } from '../paging/read-page.js';
import type { ConnectionType } from '../paging/shapes.js';
import { sortValuesAt } from '../paging/sort-values.js';
import { runtimeOf } from '../runtime.js';
import { defineOperation, type Parameter, type ResolverInstance, type Shell } from './define.js';
import { operationOpts, type ResolverOpts } from './options.js';

export interface ReadResolverOpts<DTO> extends ResolverOpts, QueryArgsTypeOpts<DTO> {
  /** A class made with `QueryArgsType`, which then decides the arguments and the connection. */
  QueryArgs?: Class<Query<DTO>> & { ConnectionType: unknown };
}

/** What the client selected, as `findById` and `queryMany` receive it. */
export interface GraphQLResolveInfoResult<DTO> {
  info?: QueryResolveTree<DTO>;
  /** The selected relations that have `enableLookAhead`. */
  relations?: SelectRelation<DTO>[];
}

const SelectionParameter = createParamDecorator(
  (model: Model, host: ExecutionContext): GraphQLResolveInfoResult<Row> => {
    const info = host.getArgByIndex<GraphQLResolveInfo>(3);
    const selection = selectionOf(info);
    const candidates = model.relations.filter(({ many, options }) => !many && options.enableLookAhead);
    const selected = candidates.length > 0 ? selectedOfRows(selection, info).map(({ field }) => field.name) : [];
    const relations = candidates
      .filter(({ fieldName }) => selected.includes(fieldName))
      .map(({ relationName }) => ({ name: relationName, query: {} }));
    return { info: resolveTreeOf(selection, info), relations };
  },
);

/** Adds `findById` and `queryMany`. */
export function addReads(shell: Shell, opts: ReadResolverOpts<Row>): void {
  const { model } = shell;
  const names = namesOf(opts.dtoName ?? model.name);
  const [one, many] = [operationOpts(opts, 'one'), operationOpts(opts, 'many')];
  const after: Parameter[] = [{ decorator: SelectionParameter(model) }];
  const common = { kind: 'query', group: OperationGroup.READ, after } as const;

  defineOperation(shell, {
    ...common,
    method: 'findById',
    field: names.one,
    opts: one,
    many: false,
    hooks: [HookTypes.BEFORE_FIND_ONE, model.DTOClass],
    returns: () => model.DTOClass,
    args: () => FindOneArgsType(model.DTOClass),
    async run(
      this: ResolverInstance,
      { id }: FindOneArgsType,
      rule?: Filter<Row>,
      selected?: GraphQLResolveInfoResult<Row>,
    ) {
      const { withDeleted } = one;
      const opts = { filter: rule, withDeleted, relations: selected?.relations, resolveInfo: selected?.info };
      return this.service.getById(id, { ...opts, ...grantOf(rule)?.execution.readOptions });
    },
  });

  const given = opts.QueryArgs as ListArgs | undefined;
  const options =
    (given && listOptions.inherited(given)) ?? mergeDefined<ListOptions>(model.lists, opts as ListOptions);
  const Args = once(() => given ?? listArgsOf(model, opts.connectionName ?? `${names.One}Connection`, options));
  defineOperation(shell, {
    ...common,
    method: 'queryMany',
    field: names.many,
    opts: many,
    many: true,
    hooks: [HookTypes.BEFORE_QUERY_MANY, model.DTOClass],
    returns: () => Args().ConnectionType.resolveType,
    args: Args,
    run(this: ResolverInstance, query: ListQuery, rule?: AnyFilter, selected?: GraphQLResolveInfoResult<Row>) {
      const asked = selected?.relations ? { ...query, relations: selected.relations } : query;
      const isUnwatched = shell.isUnwatched && !runtimeOf(this).asBuilt.isWrapped;
      const isUnseen = Boolean(isUnwatched && !many.interceptors?.length && !many.decorators?.length);
      return readList(this, model, {
        asked,
        rule,
        options,
        withDeleted: many.withDeleted,
        resolveInfo: selected?.info,
        isUnseen,
      });
    },
  });
}

interface ListRequest {
  asked: ListQuery;
  rule: AnyFilter | undefined;
  options: ListOptions;
  withDeleted: boolean | undefined;
  resolveInfo: QueryResolveTree<Row> | undefined;
  /** The page goes straight to the executor. */
  isUnseen: boolean;
}

async function readList(
  { service }: ResolverInstance,
  model: Model,
  { asked, rule, options, withDeleted, resolveInfo, isUnseen }: ListRequest,
): Promise<ConnectionType<Row>> {
  const { execution, info } = grantOf(rule) ?? {};
  const readOptions = { withDeleted, ...execution?.readOptions };
  const plan = await planList(accessOf(model, rule), asked, options, (level, rows) =>
    sortValuesAt(
      level,
      rows,
      async (holder) => (holder === model ? service : execution?.runtime.serviceOf(holder, execution.caller)),
      { ...execution?.readOptions },
    ),
  );
  const selection = info && selectionOf(info);
  const needed = isUnseen && info && selection ? neededProperties(service, selection, info) : {};

  const page = await readPage(plan, {
    nullsAreSmallest: storeOf(service)?.nullsAreSmallest,
    skipsCursors: isUnseen && info && selection && !selectsCursors(selection, info),
    countsEarly: info && selection && selectedBelow(selection, info).some(({ field }) => field.name === 'totalCount'),
    count: (filter) => service.count(filter, readOptions),
    query(query) {
      const read = (bounds?: ServiceListOptions): Promise<Row[]> =>
        service.query(query, { withDeleted, resolveInfo, ...needed, ...bounds });
      const limit = query.paging?.limit;
      return (
        execution?.read({ atMost: limit ?? Infinity, spare: limit ? 1 : 0, rowsIn: (rows) => rows.length }, read) ??
        read()
      );
    },
  });
  if (info && selection) execution?.answer(rowCountOf(page) * copiesOfRows(selection, info));
  return page;
}
