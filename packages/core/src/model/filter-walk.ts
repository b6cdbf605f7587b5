import type { AnyFilter } from '../filter/filter.js';
import { isGroupKey } from '../filter/helpers.js';
import { isRecord } from '../support/objects.js';
import type { DtoModel, FieldModel, RelationModel } from './dto-model.js';

/** Gives the filter that takes the place of one entry. Entries that lead further have been rewritten already. */
export interface FilterRewriter {
  field?(field: FieldModel, entry: AnyFilter, owner: DtoModel): AnyFilter;
  relation?(relation: RelationModel, entry: AnyFilter, owner: DtoModel): AnyFilter;
  /** Parts to leave as they are. */
  skips?(filter: AnyFilter): boolean;
}

/** Copies a filter of a DTO, at every depth, with its fields and relations rewritten. Unknown keys are kept. */
export function rewriteFilter(model: DtoModel, filter: AnyFilter, rewriter: FilterRewriter): AnyFilter {
  if (!isRecord(filter) || rewriter.skips?.(filter)) return filter;
  const parts = Object.entries(filter).map(([key, entry]) => rewriteEntry(model, key, entry, rewriter));
  const entries = parts.flatMap((part) => Object.entries(part));
  const joined = Object.fromEntries(entries);
  // Rewritten entries may have come to share a key, and none may be lost.
  return Object.keys(joined).length === entries.length ? joined : { and: parts };
}

function rewriteEntry(model: DtoModel, key: string, entry: unknown, rewriter: FilterRewriter): AnyFilter {
  if (isGroupKey(key) && Array.isArray(entry)) {
    return { [key]: entry.map((member: AnyFilter) => rewriteFilter(model, member, rewriter)) };
  }
  if (!isRecord(entry)) return { [key]: entry };

  const relation = model.relations.find(({ name, filterable }) => filterable && name === key);
  if (relation) {
    const inner = rewriteFilter(relation.target(), entry, rewriter);
    return rewriter.relation?.(relation, inner, model) ?? { [key]: inner };
  }
  const field = fieldNamed(model, key);
  if (!field) return { [key]: entry };
  const embedded = field.embedded();
  const inner = embedded ? rewriteFilter(embedded, entry, rewriter) : entry;
  return rewriter.field?.(field, inner, model) ?? { [key]: inner };
}

function fieldNamed({ fields }: DtoModel, key: string): FieldModel | undefined {
  return fields.find(({ property }) => property === key) ?? fields.find(({ name }) => name === key);
}

/** Puts property names in the place of the names that clients use. */
export function withPropertyNames(model: DtoModel, filter: AnyFilter): AnyFilter {
  return rewriteFilter(model, filter, { field: ({ property }, entry) => ({ [property]: entry }) });
}

/** Puts the names that services know in the place of all others. */
export function withServiceNames(model: DtoModel, filter: AnyFilter): AnyFilter {
  return rewriteFilter(model, filter, {
    field: ({ property }, entry) => ({ [property]: entry }),
    relation: ({ relationName }, entry) => ({ [relationName]: entry }),
  });
}
