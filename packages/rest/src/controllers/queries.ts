import {
  type Access,
  authorizedAggregate,
  authorizedQuery,
  type Caller,
  type DtoModel,
  type Filter,
  hasKeys,
  hooksOf,
  HookTypes,
  operation,
  OperationGroup,
  type RelationModel,
  relationRule,
  type Row,
  runBeforeHooks,
  type SelectRelation,
} from '../core.js';
import type { ParsedQuery } from '../query/draft.js';

export const LIST = operation('queryMany', OperationGroup.READ, true);

/** A client's query for a list as the service gets it: with the DTO's defaults, after its hooks, within its rules. */
export async function authorizedList(
  access: Access & { caller: Caller },
  asked: ParsedQuery<Row>,
): Promise<ParsedQuery<Row>> {
  const { model, caller } = access;
  const { filter, sorting, paging = {}, ...shape } = withDefaults(model, asked);
  if (shape.aggregate) await authorizedAggregate(access, {}, shape.aggregate);
  const hooks = hooksOf(HookTypes.BEFORE_QUERY_MANY, model.DTOClass);
  return authorizedQuery(access, { ...shape, ...(await runBeforeHooks(caller, hooks, { paging, filter, sorting })) });
}

/** The relation that a client has included, and the query for the rows of it that the caller may see. */
export async function includedQuery(
  caller: Caller,
  owner: DtoModel,
  { name, query }: SelectRelation<Row>,
): Promise<{ relation: RelationModel; query: ParsedQuery<Row> }> {
  const relation = owner.relations.find(({ fieldName }) => fieldName === name) as RelationModel;
  const model = relation.target();
  const access = { model, caller, rule: await relationRule(caller, owner, relation) };
  return { relation, query: await authorizedQuery(access, relation.many ? withDefaults(model, query) : query) };
}

/** As in GraphQL, what the client sends replaces a default. Hooks get copies, which they may change. */
function withDefaults({ lists }: DtoModel, query: ParsedQuery<Row>): ParsedQuery<Row> {
  const filter = hasKeys(query.filter) ? query.filter : (copyOf(lists.defaultFilter) as Filter<Row>);
  return { ...query, filter, sorting: query.sorting ?? copyOf([...lists.defaultSort]) };
}

function copyOf<T>(value: T): T {
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (typeof value !== 'object' || value?.constructor?.name !== 'Object') return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copyOf(entry)])) as T;
}
