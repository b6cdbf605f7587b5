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
  type Store,
  storeOf,
  upperFirst,
} from '../core.js';
import type { Model, Relation } from '../dto/model.js';
import type { ListOptions } from '../dto/query-options.js';
import type { Execution } from '../execution/execution.js';
import { neededProperties } from '../execution/needed-properties.js';
import { resolveTreeOf, selectedBelow } from '../execution/selection.js';
import { type Pager, rowCountOf } from '../paging/pager.js';
import { type ListArgs, listOptions } from '../paging/query-args.js';
import { type ListPlan, planList } from '../paging/read-page.js';
import type { ConnectionType } from '../paging/shapes.js';
import { sortValuesAt } from '../paging/sort-values.js';
import type { Service } from '../runtime.js';
import { checkedInput } from '../schema/checked-input.js';
import type { RelationField, RelationSource, RelationUse } from './relation-field.js';

const classOf = (relation: Relation): Class<Row> => relation.target().DTOClass as Class<Row>;

const readOptionsOf = ({ withDeleted }: Relation, { readOptions }: Execution): QueryRelationsOptions => ({
  ...(withDeleted && { withDeleted }),
  ...readOptions,
});

const neededOf = ({ isDirect, selection, request }: RelationUse, service: Service): QueryRelationsOptions =>
  isDirect && selection && request ? neededProperties(service, selection, request) : {};

const totalRows = (lists: Map<Row, unknown[] | undefined>): number =>
  [...lists.values()].reduce((sum, list) => sum + (list?.length ?? 0), 0);

export function toOneField(owner: Model, relation: Relation): RelationField<Row | null> {
  return {
    sizeOf: (row) => (row ? 1 : 0),
    async prepare(use) {
      const { execution, selection, request } = use;
      const filter = (await relationRule(execution.caller, owner, relation)) as Filter<Row>;
      const opts: FindRelationOptions<Row> = {
        ...readOptionsOf(relation, execution),
        filter,
        resolveInfo: selection && request && resolveTreeOf(selection, request),
        // What was loaded along with the parents has not been through the rule.
        ...(relation.options.enableLookAhead && !hasKeys(filter) && { lookedAhead: true }),
      };
      return async ({ service, prefix }, parents) => {
        const name = prefix + relation.relationName;
        const found = await service.findRelation(classOf(relation), name, parents, {
          ...opts,
          ...neededOf(use, service),
        });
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
      const related = plan.needsTotal ? await runtime.serviceOf(access.model, caller) : undefined;

      return async (source, parents) => {
        const { service, prefix } = source;
        const name = prefix + relation.relationName;
        const opts = readOptionsOf(relation, execution);
        const counting =
          (wants.count || plan.needsTotal) &&
          service.countRelations(classOf(relation), name, parents, plan.filter, opts);
        const totals = plan.needsTotal ? await counting : undefined;
        const pagerFor = pagersOf(plan, storeOf(service), name, related);
        const pagerOf = (parent: Row): Pager => pagerFor((totals && totals.get(parent)) || 0);

        const [counts, lists] = await Promise.all([
          counting,
          wants.rows && readLists(source, relation, use, parents, pagerOf),
        ]);
        return parents.map((parent) => {
          const pager = pagerOf(parent);
          const page = pager.page((lists && lists.get(parent)) || []);
          return counts ? Object.assign(page, { totalCount: (pager.query && counts.get(parent)) ?? 0 }) : page;
        }) as ConnectionType<Row>[];
      };
    },
  };
}

/** For each length of a list, its pager. Only a request for the end of the list has more than one. */
function pagersOf(
  plan: ListPlan,
  store: Store<Row> | undefined,
  name: string,
  related?: Service,
): (total: number) => Pager {
  // A virtual relation leads to a store that is not known here, and may have an order of its own.
  const isStored = store?.relation?.(name) !== undefined;
  const nullsAreSmallest = isStored ? store?.nullsAreSmallest : undefined;
  const totalOrder = isStored && related ? storeOf(related)?.names?.totalOrder : undefined;
  const shared = totalOrder && plan.sharedPagers?.(totalOrder);
  const pagers = new Map<number, Pager>();
  return (total) => getOrCreate(pagers, total, () => shared?.(total) ?? plan.pager({ total, nullsAreSmallest }));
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

/** One call for each query. Parents share theirs, unless the ends of lists are asked of a service without a store. */
async function readLists(
  { service, prefix }: RelationSource,
  relation: Relation,
  use: RelationUse,
  parents: Row[],
  pagerOf: (parent: Row) => Pager,
): Promise<Map<Row, Row[]>> {
  const { execution } = use;
  const groups = new Map<Pager['query'], Row[]>();
  for (const parent of parents) getOrCreate(groups, pagerOf(parent).query, () => []).push(parent);

  const reads = [...groups].map(async ([query, members]) => {
    if (!query) return new Map<Row, Row[]>();
    const limit = query.paging?.limit;
    const size = { atMost: (limit ?? Infinity) * members.length, spare: limit ? members.length : 0, rowsIn: totalRows };
    const lists = await execution.read<Map<Row, Row[]>>(size, (bounds) => {
      const opts = { ...readOptionsOf(relation, execution), ...neededOf(use, service), ...bounds };
      return service.queryRelations(classOf(relation), prefix + relation.relationName, members, query, opts);
    });
    await pagerOf(members[0]).prepare?.([...lists.values()].flat());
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
