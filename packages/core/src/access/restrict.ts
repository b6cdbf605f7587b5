import type { AggregateQuery } from '../aggregates/aggregate.js';
import { holdsForNulls } from '../filter/condition.js';
import type { AnyFilter } from '../filter/filter.js';
import { parseFilter, restrictsNothing } from '../filter/parse.js';
import type { DtoModel, FieldModel, RelationModel } from '../model/dto-model.js';
import { joinFilters, rewriteFilter, splitQuantifiers } from '../model/filter-walk.js';
import { serviceFieldOf, type SortStep, sortStepsOf } from '../model/sort-path.js';
import type { SortField } from '../query/query.js';
import { checkedSorting } from '../query/sorting.js';
import { hasKeys, isRecord } from '../support/objects.js';
import type { Row } from '../support/types.js';
import { type Caller, isTrusted, relationRule, trusted } from './caller.js';
import { forbiddenField, requireVisible, visibilityOf } from './field-rules.js';

/**
 * Rewrites a client's filter so that it cannot tell hidden data from absent data: hidden related rows do not
 * exist for it, and hidden fields are null. The result has the names that services know.
 */
export async function restrictFilter(caller: Caller, model: DtoModel, filter: AnyFilter): Promise<AnyFilter> {
  if (!hasKeys(filter)) return filter;
  const { relations, fields } = guardedParts(model, filter);
  const rowRules = new Map<RelationModel, AnyFilter>();
  for (const [relation, owner] of relations) rowRules.set(relation, await relationRule(caller, owner, relation));
  const fieldRules = new Map<FieldModel, AnyFilter>();
  for (const [field, owner] of fields) {
    const visibility = await visibilityOf(caller, owner, field);
    if (visibility === false) throw forbiddenField(owner, field, 'filter by');
    if (visibility !== true) fieldRules.set(field, visibility);
  }

  return trusted(
    rewriteFilter(model, filter, {
      skips: isTrusted,
      relation: (relation, entry) => restrictRelation(relation, entry, rowRules.get(relation)),
      count(relation, comparison) {
        const where = rowRules.get(relation);
        return { [`${relation.relationName}Count`]: hasKeys(where) ? { ...comparison, where } : comparison };
      },
      field: (field, entry) => whereFieldIsVisible({ [field.property]: entry }, fieldRules.get(field)),
    }),
  );
}

/** The relations and the fields with a read rule that a filter mentions, each with its owner. */
export function guardedParts(
  model: DtoModel,
  filter: AnyFilter,
): { relations: Map<RelationModel, DtoModel>; fields: Map<FieldModel, DtoModel> } {
  const relations = new Map<RelationModel, DtoModel>();
  const fields = new Map<FieldModel, DtoModel>();
  const noteRelation = (relation: RelationModel, _: AnyFilter, owner: DtoModel): AnyFilter => {
    relations.set(relation, owner);
    return {};
  };
  rewriteFilter(model, filter, {
    skips: isTrusted,
    relation: noteRelation,
    count: noteRelation,
    field(field, _, owner) {
      if (field.rules?.read) fields.set(field, owner);
      return {};
    },
  });
  return { relations, fields };
}

function restrictRelation(relation: RelationModel, entry: AnyFilter, rule: AnyFilter | undefined): AnyFilter {
  const name = relation.relationName;
  if (!hasKeys(rule)) return { [name]: entry };
  const { plain, quantified } = splitQuantifiers(relation.target(), entry);
  const parts = quantified.map(([quantifier, filter]) => ({
    [name]:
      quantifier === 'every' ? { none: { and: [{ not: filter }, rule] } } : { [quantifier]: { and: [filter, rule] } },
  }));
  return joinFilters([amongVisibleRows(name, plain, rule), ...parts]);
}

/** A filter on a relation, for somebody to whom only the related rows that match the rule exist. */
export function amongVisibleRows(relation: string, filter: AnyFilter, rule: AnyFilter | undefined): AnyFilter {
  if (!hasKeys(rule) || restrictsNothing(filter)) return { [relation]: filter };
  const visibleMatch = { [relation]: { some: { and: [filter, rule] } } };
  // Such a filter also finds the parents without related rows, and to this caller that means without visible ones.
  return holdsForNulls(parseFilter(filter)) ? { or: [visibleMatch, { [relation]: { none: rule } }] } : visibleMatch;
}

function whereFieldIsVisible(comparison: AnyFilter, rule: AnyFilter | undefined): AnyFilter {
  if (!rule) return comparison;
  return holdsForNulls(parseFilter(comparison)) ? { or: [comparison, { not: rule }] } : { and: [comparison, rule] };
}

/** Makes hidden related rows absent for an order, and refuses an order by a field that is hidden anywhere. */
export async function restrictSorting(
  caller: Caller | undefined,
  model: DtoModel,
  sorting: readonly SortField<Row>[],
): Promise<SortField<Row>[]> {
  const restricted: SortField<Row>[] = [];
  for (const sort of checkedSorting(sorting)) {
    const steps = sortStepsOf(model, sort.field);
    const field = steps ? serviceFieldOf(steps) : sort.field;
    const where = caller && steps ? await rulesAlong(caller, steps) : {};
    restricted.push(hasKeys(where) ? { ...sort, field, where } : field === sort.field ? sort : { ...sort, field });
  }
  return restricted;
}

async function rulesAlong(caller: Caller, steps: readonly SortStep[]): Promise<Record<string, AnyFilter>> {
  const rules: Record<string, AnyFilter> = {};
  for (const step of steps) {
    if (step.kind !== 'field') {
      const rule = await relationRule(caller, step.owner, step.relation);
      if (hasKeys(rule)) rules[step.path] = rule;
    } else if (step.field.rules) await requireVisible(caller, step.owner, [step.field.property], 'sort by');
  }
  return rules;
}

/** Refuses an aggregate that touches a field which is hidden on any row. */
export function requireAggregatable(caller: Caller, model: DtoModel, query: AggregateQuery<Row>): Promise<void> {
  return requireVisible(caller, model, fieldsIn(query), 'aggregate');
}

/** Measures and orders name a field as a value, and `having` as the key below a part. */
function fieldsIn(query: AggregateQuery<Row>): string[] {
  const { having, paging, ...lists } = query as Row;
  const named = Object.values(lists).flatMap((items) => (items ?? []) as ({ field: string } | string)[]);
  return [...named.map((item) => (typeof item === 'string' ? item : item.field)), ...fieldsInHaving(having)];
}

function fieldsInHaving(having: unknown): string[] {
  if (Array.isArray(having)) return having.flatMap(fieldsInHaving);
  return Object.entries(isRecord(having) ? having : {}).flatMap(([key, entry]) =>
    key === 'and' || key === 'or' || key === 'not' ? fieldsInHaving(entry) : Object.keys(entry ?? {}),
  );
}
