import type { AggregateArgsType } from '../aggregates/aggregate-types.js';
import { aggregateSize, ifAny, selectedAggregate, withGroupArguments } from '../aggregates/aggregate-query.js';
import {
  type AggregateResponse,
  authorizedAggregate,
  type Class,
  type Filter,
  type FindRelationOptions,
  getOrCreate,
  hasKeys,
  operation,
  OperationGroup,
  type QueryRelationsOptions,
  relationRule,
  type Row,
  storeOf,
  upperFirst,
} from '../core.js';
import type { Model, Relation } from '../dto/model.js';
import type { ListOptions } from '../dto/query-options.js';
import type { Execution } from '../execution/execution.js';
import { resolveTreeOf, selectedBelow } from '../execution/selection.js';
import { type Pager, rowCountOf } from '../paging/pager.js';
import { type ListArgs, listOptions } from '../paging/query-args.js';
import { planList } from '../paging/read-page.js';
import type { ConnectionType } from '../paging/shapes.js';
import { sortValuesAt } from '../paging/sort-values.js';
import { checkedInput } from '../schema/checked-input.js';
import type { RelationField, RelationSource, RelationUse } from './relation-field.js';

const classOf = (relation: Relation): Class<Row> => relation.target().DTOClass as Class<Row>;

const readOptionsOf = ({ withDeleted }: Relation, { readOptions }: Execution): QueryRelationsOptions => ({
  ...(withDeleted && { withDeleted }),
  ...readOptions,
});

const totalRows = (lists: Map<Row, unknown[] | undefined>): number =>
  [...lists.values()].reduce((sum, list) => sum + (list?.length ?? 0), 0);

export function toOneField(owner: Model, relation: Relation): RelationField<Row | null> {
  return {
    sizeOf: (row) => (row ? 1 : 0),
    async prepare({ execution, selection, request }) {
      const filter = (await relationRule(execution.caller, owner, relation)) as Filter<Row>;
      const opts: FindRelationOptions<Row> = {
        ...readOptionsOf(relation, execution),
        filter,
        resolveInfo: selection && request && resolveTreeOf(selection, request),
        // What was loaded along with the parents has not been through the rule.
        ...(relation.options.enableLookAhead && !hasKeys(filter) && { lookedAhead: true }),
      };
      return async ({ service, prefix }, parents) => {
        const found = await service.findRelation(classOf(relation), prefix + relation.relationName, parents, opts);
        return parents.map((parent) => found.get(parent) ?? null);
      };
    },
  };
}

export function toManyField(
  owner: Model,
  relation: Relation,
  Args: () => ListArgs,
): RelationField<ConnectionType<Row>> {
  return {
    sizeOf: rowCountOf,
    async prepare(use) {
      const { execution } = use;
      const { caller, runtime } = execution;
      const args = checkedInput(Args(), use.args);
      const access = { model: relation.target(), caller, rule: await relationRule(caller, owner, relation) };
      const options = listOptions.get(Args()) as ListOptions;
      const plan = await planList(access, args, options, (level, rows) =>
        sortValuesAt(level, rows, (model) => runtime.serviceOf(model, caller), execution.readOptions),
      );
      const wants = wantedParts(use, options);

      return async (source, parents) => {
        const { service, prefix } = source;
        const [name, opts] = [prefix + relation.relationName, readOptionsOf(relation, execution)];
        const nullsAreSmallest = storeOf(service)?.relation?.(name) && storeOf(service)?.nullsAreSmallest;
        const counting =
          wants.count || plan.needsTotal
            ? service.countRelations(classOf(relation), name, parents, plan.filter, opts)
            : undefined;
        const paging = (async () => {
          const totals = plan.needsTotal ? await counting : undefined;
          const pagers = new Map<number, Pager>();
          const pagerOf = (parent: Row): Pager => {
            const total = totals?.get(parent) ?? 0;
            return getOrCreate(pagers, total, () => plan.pager({ total, nullsAreSmallest }));
          };
          return {
            pagerOf,
            lists: wants.rows ? await readLists(source, relation, execution, parents, pagerOf) : undefined,
          };
        })();

        const [counts, { pagerOf, lists }] = await Promise.all([counting, paging]);
        return parents.map((parent) => {
          const pager = pagerOf(parent);
          const page = pager.page(lists?.get(parent) ?? []);
          return counts ? Object.assign(page, { totalCount: pager.query ? (counts.get(parent) ?? 0) : 0 }) : page;
        }) as ConnectionType<Row>[];
      };
    },
  };
}

function wantedParts(
  { selection, request, isDirect }: RelationUse,
  options: ListOptions,
): { rows: boolean; count: boolean } {
  if (!selection || !request) return { rows: true, count: Boolean(options.enableTotalCount) };
  if (options.pagingStrategy === 'none') return { rows: true, count: false };
  const names = selectedBelow(selection, request).map(({ field }) => field.name);
  return { rows: !isDirect || names.some((name) => name !== 'totalCount'), count: names.includes('totalCount') };
}

/** All parents share one query, except where the end of each one's list is asked for. */
async function readLists(
  { service, prefix }: RelationSource,
  relation: Relation,
  execution: Execution,
  parents: Row[],
  pagerOf: (parent: Row) => Pager,
): Promise<Map<Row, Row[]>> {
  const groups = new Map<Pager, Row[]>();
  for (const parent of parents) getOrCreate(groups, pagerOf(parent), () => []).push(parent);

  const reads = [...groups].map(async ([{ query, prepare }, members]) => {
    if (!query) return new Map<Row, Row[]>();
    const limit = query.paging?.limit;
    const size = { atMost: (limit ?? Infinity) * members.length, spare: limit ? members.length : 0, rowsIn: totalRows };
    const lists = await execution.read<Map<Row, Row[]>>(size, (bounds) => {
      const opts = { ...readOptionsOf(relation, execution), ...bounds };
      return service.queryRelations(classOf(relation), prefix + relation.relationName, members, query, opts);
    });
    await prepare?.([...lists.values()].flat());
    return lists;
  });
  const [first, ...others] = await Promise.all(reads);
  return others.length === 0 ? first : new Map([first, ...others].flatMap((lists) => [...lists]));
}

export function aggregateField(
  owner: Model,
  relation: Relation,
  Args: () => Class<object>,
): RelationField<AggregateResponse<Row>[]> {
  const asked = operation(`aggregate${upperFirst(relation.fieldName)}`, OperationGroup.AGGREGATE, true);
  return {
    sizeOf: (groups) => groups.length,
    async prepare({ execution, selection, request, args: given }) {
      if (!selection || !request) throw new Error(`${asked.operationName} needs the GraphQL info of its field.`);
      const { caller } = execution;
      const model = relation.target();
      const args = checkedInput<AggregateArgsType<Row>>(Args(), given);
      const query = withGroupArguments(selectedAggregate(model, selection, request), args);
      const rule = await relationRule(caller, owner, relation, asked);
      const filter = await authorizedAggregate({ model, caller, rule }, args.filter, query);

      return async ({ service, prefix }, parents) => {
        const size = { atMost: aggregateSize(query) * parents.length, rowsIn: totalRows };
        const groups = await execution.read<Map<Row, AggregateResponse<Row>[]>>(size, (bounds) => {
          const opts = { ...readOptionsOf(relation, execution), ...bounds };
          return service.aggregateRelations(
            classOf(relation),
            prefix + relation.relationName,
            parents,
            filter,
            query,
            ...ifAny(opts),
          );
        });
        return parents.map((parent) => groups.get(parent) ?? []);
      };
    },
  };
}
