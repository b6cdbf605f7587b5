import { BadRequestError } from '../errors.js';
import { quote } from '../support/text.js';
import { type Paging, SortDirection, type SortField, SortNulls } from './query.js';

/**
 * The opposite order.
 *
 * @example
 * invertSort([{ field: 'age', direction: SortDirection.ASC }]); // [{ field: 'age', direction: 'DESC' }]
 */
export function invertSort<T>(sortFields: SortField<T>[]): SortField<T>[] {
  return sortFields.map(({ direction, nulls, ...rest }) => ({
    ...rest,
    direction: direction === SortDirection.ASC ? SortDirection.DESC : SortDirection.ASC,
    ...(nulls && { nulls: nulls === SortNulls.NULLS_FIRST ? SortNulls.NULLS_LAST : SortNulls.NULLS_FIRST }),
  }));
}

/** Refuses directions that do not exist, and drops a field that was named before, which could decide nothing. */
export function checkedSorting<T>(sorting: readonly SortField<T>[] | undefined): SortField<T>[] {
  const seen = new Set<PropertyKey>();
  return (sorting ?? []).filter(({ field, direction, nulls, where }) => {
    if (direction !== SortDirection.ASC && direction !== SortDirection.DESC) {
      throw new BadRequestError(`A sort direction must be ASC or DESC, but got ${quote(direction)}.`);
    }
    if (nulls != null && nulls !== SortNulls.NULLS_FIRST && nulls !== SortNulls.NULLS_LAST) {
      throw new BadRequestError(`A null order must be NULLS FIRST or NULLS LAST, but got ${quote(nulls)}.`);
    }
    return where !== undefined || (!seen.has(field) && seen.add(field));
  });
}

/** Whether nulls lead a sort field, in a store that by default treats them as the smallest or the largest value. */
export function nullsComeFirst<T>({ direction, nulls }: SortField<T>, nullsAreSmallest: boolean): boolean {
  return nulls ? nulls === SortNulls.NULLS_FIRST : (direction === SortDirection.ASC) === nullsAreSmallest;
}

/** Refuses anything but whole numbers from zero up. They may be digits, as apps pass them on from a URL. */
export function checkedPaging(paging: Paging | undefined): { limit: number | undefined; offset: number } {
  const checked = (name: keyof Paging): number | undefined => {
    const given: unknown = paging?.[name];
    const value = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
    if (value == null) return undefined;
    if (Number.isSafeInteger(value) && (value as number) >= 0) return value as number;
    throw new BadRequestError(`paging.${name} must be a whole number from 0 up, but got ${quote(given)}.`);
  };
  return { limit: checked('limit'), offset: checked('offset') ?? 0 };
}
