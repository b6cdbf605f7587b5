import { holdsForNulls } from '../filter/condition.js';
import type { AnyFilter } from '../filter/filter.js';
import { parseFilter, restrictsNothing } from '../filter/parse.js';
import type { DtoModel, FieldModel, RelationModel } from '../model/dto-model.js';
import { rewriteFilter } from '../model/filter-walk.js';
import { hasKeys } from '../support/objects.js';
import { type Caller, relationRule } from './caller.js';
import { forbiddenField, visibilityOf } from './field-rules.js';

/** Filters that hold rules already. Rules are trusted, and never restricted by further rules. */
const restricted = new WeakSet<AnyFilter>();
const skips = (filter: AnyFilter): boolean => restricted.has(filter);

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

  const result = rewriteFilter(model, filter, {
    skips,
    relation: (relation, entry) => amongVisibleRows(relation.relationName, entry, rowRules.get(relation)),
    field: (field, entry) => whereFieldIsVisible({ [field.property]: entry }, fieldRules.get(field)),
  });
  restricted.add(result);
  return result;
}

/** The relations and the fields with a read rule that a filter mentions, each with its owner. */
export function guardedParts(
  model: DtoModel,
  filter: AnyFilter,
): { relations: Map<RelationModel, DtoModel>; fields: Map<FieldModel, DtoModel> } {
  const relations = new Map<RelationModel, DtoModel>();
  const fields = new Map<FieldModel, DtoModel>();
  rewriteFilter(model, filter, {
    skips,
    relation: (relation, _, owner) => (relations.set(relation, owner), {}),
    field: (field, _, owner) => (field.rules?.read && fields.set(field, owner), {}),
  });
  return { relations, fields };
}

function amongVisibleRows(relation: string, filter: AnyFilter, rule: AnyFilter | undefined): AnyFilter {
  if (!hasKeys(rule) || restrictsNothing(filter)) return { [relation]: filter };
  const both = { and: [filter, rule] };
  if (!holdsForNulls(parseFilter(filter))) return { [relation]: both };
  // Such a filter also finds the parents without related rows, and to this caller that means without visible ones.
  return { or: [{ [relation]: { some: both } }, { [relation]: { none: rule } }] };
}

function whereFieldIsVisible(comparison: AnyFilter, rule: AnyFilter | undefined): AnyFilter {
  if (!rule) return comparison;
  return holdsForNulls(parseFilter(comparison)) ? { or: [comparison, { not: rule }] } : { and: [comparison, rule] };
}
