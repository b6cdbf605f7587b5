import { plainToInstance } from 'class-transformer';
import {
  anchorDate,
  type Boundary,
  checkedSorting,
  type Filter,
  filterAfter,
  hasTransformerRules,
  invertSort,
  isDate,
  mergeFilter,
  nullsComeFirst,
  type Row,
  serviceFieldOf,
  SortDirection,
  type SortField,
  SortNulls,
  type SortStep,
  sortStepsOf,
} from '../core.js';
import type { Model } from '../dto/model.js';
import type { ListOptions } from '../dto/query-options.js';
import { keysetCursors, keysetEntriesIn } from './cursors.js';
import { cursorPage, EMPTY_CURSOR_PAGER, type ListQuery, type Pager, peeking, sizeOf } from './pager.js';
import { isGiven } from './paging-types.js';

/** One level of a keyset order. */
export interface Level {
  /** As the service gets it. */
  sort: SortField<Row>;
  /** Its way through the model. Empty for a field that only the service knows. */
  steps: SortStep[];
}

export interface KeysetSource {
  model: Model;
  /** The order as the client gave it, in the names of the model. */
  asked: readonly SortField<Row>[];
  /** Where the store puts nulls by itself, if that is known. */
  nullsAreSmallest: boolean | undefined;
  /** Loads the values that rows have at a level which leads through relations. */
  valuesAt?(level: Level, rows: Row[]): Promise<Map<Row, unknown>>;
}

export const leadsThroughRelation = (steps: readonly SortStep[] = []): boolean =>
  steps.some(({ kind }) => kind !== 'field');

/** A cursor holds no lists and no JSON, and a filter could not say what comes after them. */
export function endsInOneValue(steps: readonly SortStep[] = []): boolean {
  const last = steps.at(-1);
  const value = last?.kind === 'field' ? last.field.value() : undefined;
  return !value?.list && value?.kind !== 'json';
}

/** Pages by the values of the last row, so that no page depends on the rows before it. */
export function keysetPager({ paging, ...query }: ListQuery, options: ListOptions, source: KeysetSource): Pager {
  const isBackward = isGiven(paging?.last);
  const size = sizeOf(isBackward ? paging?.last : paging?.first, options);
  if (size === 0) return EMPTY_CURSOR_PAGER;

  const levels = levelsOf(query.sorting ?? [], source);
  const forward = levels.map(({ sort }) => sort);
  const sorting = isBackward ? invertSort(forward) : forward;
  const cursor = (isBackward ? paging?.before : paging?.after) || undefined;
  const boundaries = cursor === undefined ? undefined : boundariesIn(cursor, levels, sorting, source);
  const filter = mergeFilter(query.filter ?? {}, (boundaries ? filterAfter(boundaries) : {}) as Filter<Row>);

  const loaded = new Map<Level, Map<Row, unknown>>();
  const related = levels.filter(({ steps }) => leadsThroughRelation(steps));
  const readers = levels.map((level): ((row: Row) => unknown) => {
    const path = String(level.sort.field).split('.');
    if (related.includes(level)) return (row) => loaded.get(level)?.get(row);
    return (row) => path.reduce<unknown>((value, key) => (value as Row | undefined)?.[key], row);
  });
  const cursorOf = keysetCursors(forward.map(({ field }) => String(field)));

  return {
    query: { ...query, filter, sorting, paging: peeking(size) },
    async prepare(rows) {
      for (const level of related) loaded.set(level, (await source.valuesAt?.(level, rows)) ?? new Map());
    },
    page(rows, skipsCursors) {
      const edges = rows.slice(0, size).map((node, index, { length }) => {
        const isSkipped = skipsCursors && index > 0 && index < length - 1;
        return { node, cursor: isSkipped ? '' : cursorOf(readers.map((read) => read(node))) };
      });
      const [hasMore, cameFromPage] = [rows.length > size, cursor !== undefined];
      return isBackward
        ? cursorPage(edges.reverse(), { hasNextPage: cameFromPage, hasPreviousPage: hasMore })
        : cursorPage(edges, { hasNextPage: hasMore, hasPreviousPage: cameFromPage });
    },
  };
}

function levelsOf(sorting: SortField<Row>[], { model, asked, nullsAreSmallest }: KeysetSource): Level[] {
  const keys = (model.keySet ?? []).map((field) => ({ field, direction: SortDirection.ASC }));
  const paths = [...asked, ...keys]
    .map(({ field }) => sortStepsOf(model, field))
    .filter((steps) => steps !== undefined);
  return checkedSorting<Row>([...sorting, ...keys]).map((sort) => {
    const steps = paths.find((path) => serviceFieldOf(path) === sort.field) ?? [];
    if (sort.nulls || nullsAreSmallest !== undefined || !mayBeNull(model, { sort, steps })) return { sort, steps };
    // The next page must know on which side the nulls are.
    return {
      sort: { ...sort, nulls: nullsComeFirst(sort, false) ? SortNulls.NULLS_FIRST : SortNulls.NULLS_LAST },
      steps,
    };
  });
}

function mayBeNull({ keySet }: Model, { sort, steps: [first, ...further] }: Level): boolean {
  if (further.length > 0) return true;
  if (first?.kind === 'field' && first.field.readable) return first.field.nullable;
  // Nothing says that a field which clients never see is not null, unless it is a key.
  return first?.kind !== 'count' && !keySet?.includes(String(sort.field));
}

function boundariesIn(cursor: string, levels: Level[], sorting: SortField<Row>[], source: KeysetSource): Boundary[] {
  const { model, nullsAreSmallest = false } = source;
  const fields = sorting.map(({ field }) => String(field));
  const entries = keysetEntriesIn(cursor, fields);
  const held = Object.fromEntries(entries.map(({ field, value }) => [field, value ?? null]));
  const transformed = hasTransformerRules(model.DTOClass) ? (plainToInstance(model.DTOClass, held) as Row) : held;
  const values = fields.map((field, n) =>
    revived(held[field] === null ? null : (transformed[field] ?? held[field]), levels[n]),
  );
  const key = Object.fromEntries((model.keySet ?? []).map((field) => [field, values[fields.indexOf(field)]]));
  const anchorAt = (n: number): Row => {
    const last = levels[n].steps.findLast((step) => step.kind === 'relation');
    return last?.kind === 'relation' ? { [last.relation.target().idProperty]: entries[n].of } : key;
  };

  return sorting.map((sort, n) => ({
    field: fields[n],
    where: sort.where,
    direction: sort.direction,
    value: isDate(values[n]) ? anchorDate(values[n], anchorAt(n)) : values[n],
    nullsFollow: (values[n] === null || mayBeNull(model, levels[n])) && !nullsComeFirst(sort, nullsAreSmallest),
  }));
}

function revived(value: unknown, { steps }: Level): unknown {
  const last = steps.at(-1);
  const mayBeDate = !last || (last.kind === 'field' && last.field.value().kind === 'date');
  const isInstant = typeof value === 'string' && /^[+-]?\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/.test(value);
  return mayBeDate && isInstant ? new Date(value) : value;
}
