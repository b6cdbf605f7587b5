import type { AnyFilter } from '../filter/filter.js';
import { isGroupKey } from '../filter/helpers.js';
import { isRecord } from '../support/objects.js';
import type { DtoModel, FieldModel, RelationModel } from './dto-model.js';

export const QUANTIFIERS = ['some', 'every', 'none'] as const;

/** What a key of a filter or a step of a sort stands for. */
export type Member =
  | { kind: 'field'; field: FieldModel }
  | { kind: 'relation'; relation: RelationModel }
  | { kind: 'count'; relation: RelationModel };

/** Looks a key up by its name in code or for clients. A DTO's own members win over the names made for counts. */
export function memberNamed({ fields, relations }: DtoModel, key: string): Member | undefined {
  const relation = relations.find(({ name, filterable }) => filterable && name === key);
  if (relation) return { kind: 'relation', relation };
  const field = fields.find(({ property }) => property === key) ?? fields.find(({ name }) => name === key);
  if (field?.filterable) return { kind: 'field', field };
  const counted = relations.find(({ name, filterable, many }) => filterable && many && `${name}Count` === key);
  return field ? { kind: 'field', field } : counted && { kind: 'count', relation: counted };
}

/** Whether a key in the filter of a related DTO is a quantifier, and not one of that DTO's members. */
export function isQuantifier(related: DtoModel, key: string): boolean {
  return (QUANTIFIERS as readonly string[]).includes(key) && !memberNamed(related, key);
}

/** Gives the filter that takes the place of one entry. Entries that lead further have been rewritten already. */
export interface FilterRewriter {
  field?(field: FieldModel, entry: AnyFilter, owner: DtoModel): AnyFilter;
  relation?(relation: RelationModel, entry: AnyFilter, owner: DtoModel): AnyFilter;
  count?(relation: RelationModel, comparison: AnyFilter, owner: DtoModel): AnyFilter;
  /** Parts to leave as they are. */
  skips?(filter: AnyFilter): boolean;
}

/** Copies a filter of a DTO, at every depth, with its fields and relations rewritten. Unknown keys are kept. */
export function rewriteFilter(model: DtoModel, filter: AnyFilter, rewriter: FilterRewriter): AnyFilter {
  if (!isRecord(filter) || rewriter.skips?.(filter)) return filter;
  return joinFilters(Object.entries(filter).map(([key, entry]) => rewriteEntry(model, key, entry, rewriter)));
}

/** One filter that holds where all the parts do. Parts may share a key, and none may be lost. */
export function joinFilters(parts: AnyFilter[]): AnyFilter {
  const entries = parts.flatMap((part) => Object.entries(part));
  const joined = Object.fromEntries(entries);
  return Object.keys(joined).length === entries.length ? joined : { and: parts };
}

function rewriteEntry(model: DtoModel, key: string, entry: unknown, rewriter: FilterRewriter): AnyFilter {
  if (isGroupKey(key) && Array.isArray(entry)) {
    return { [key]: entry.map((member: AnyFilter) => rewriteFilter(model, member, rewriter)) };
  }
  if (!isRecord(entry)) return { [key]: entry };

  const member = memberNamed(model, key);
  switch (member?.kind) {
    case 'relation': {
      const inner = rewriteRelated(member.relation.target(), entry, rewriter);
      return rewriter.relation?.(member.relation, inner, model) ?? { [key]: inner };
    }
    case 'count':
      return rewriter.count?.(member.relation, entry, model) ?? { [key]: entry };
    case 'field': {
      const embedded = member.field.embedded();
      const inner = embedded ? rewriteRelated(embedded, entry, rewriter) : entry;
      return rewriter.field?.(member.field, inner, model) ?? { [key]: inner };
    }
    case undefined:
      return { [key]: key === 'not' ? rewriteFilter(model, entry, rewriter) : entry };
  }
}

/** Quantifiers stay at the top of the entry, where they have their meaning. */
function rewriteRelated(related: DtoModel, entry: AnyFilter, rewriter: FilterRewriter): AnyFilter {
  const { plain, quantified } = splitQuantifiers(related, entry);
  const rewritten = quantified.map(([key, filter]) => [key, rewriteFilter(related, filter, rewriter)]);
  return { ...rewriteFilter(related, plain, rewriter), ...Object.fromEntries(rewritten) };
}

export function splitQuantifiers(
  related: DtoModel,
  entry: AnyFilter,
): { plain: AnyFilter; quantified: [quantifier: string, filter: AnyFilter][] } {
  const entries = Object.entries(entry).filter(([, filter]) => filter !== undefined) as [string, AnyFilter][];
  const quantified = entries.filter(([key]) => isQuantifier(related, key));
  if (quantified.length === 0) return { plain: entry, quantified };
  return { plain: Object.fromEntries(entries.filter(([key]) => !isQuantifier(related, key))), quantified };
}

/** Puts the names that services know in the place of all others. */
export function withServiceNames(model: DtoModel, filter: AnyFilter): AnyFilter {
  return rewriteFilter(model, filter, {
    field: ({ property }, entry) => ({ [property]: entry }),
    relation: ({ relationName }, entry) => ({ [relationName]: entry }),
    count: ({ relationName }, comparison) => ({ [`${relationName}Count`]: comparison }),
  });
}
