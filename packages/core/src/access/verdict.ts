import { holdsForNulls } from '../filter/condition.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { isGroupKey } from '../filter/helpers.js';
import { isComparison, parseFilter } from '../filter/parse.js';
import { QUANTIFIERS } from '../model/filter-walk.js';
import { applyFilter } from '../query/in-memory.js';
import { type QueryService, storeOf } from '../services/query-service.js';
import type { Row } from '../support/types.js';

/** Whether a row matches a rule; undefined if what is known of the row does not decide it. */
export type Verdict = boolean | undefined;

type Evidence = (key: string, entry: AnyFilter) => Verdict;

function verdictOn(filter: AnyFilter, evidence: Evidence): Verdict {
  const verdicts = Object.entries(filter).map(([key, entry]) => {
    if (entry === undefined) return true;
    if (key === 'not' && !isComparison(entry as AnyFilter)) return opposite(verdictOn(entry as AnyFilter, evidence));
    if (!isGroupKey(key)) return evidence(key, entry as AnyFilter);
    const members = (entry as AnyFilter[]).map((member) => verdictOn(member, evidence));
    return key === 'and' || members.length === 0 ? combine(members, false) : combine(members, true);
  });
  return combine(verdicts, false);
}

const opposite = (verdict: Verdict): Verdict => (verdict === undefined ? undefined : !verdict);

function combine(verdicts: Verdict[], decisive: boolean): Verdict {
  if (verdicts.includes(decisive)) return decisive;
  return verdicts.includes(undefined) ? undefined : !decisive;
}

function ownValues(row: Row): Evidence {
  // Related rows that hang on the object may be incomplete or out of date, so they prove nothing.
  return (key, entry) =>
    isComparison(entry) && row[key] !== undefined ? applyFilter(row, { [key]: entry }) : undefined;
}

/** Judges by the values that the object itself has. */
export function verdictFromValues(row: Row, rule: AnyFilter): Verdict {
  return verdictOn(rule, ownValues(row));
}

/**
 * For each row, whether it can be shown to match a rule. Where its own values do not tell, the service is asked,
 * in a number of calls that does not grow with the rows.
 */
export async function provenMatches(
  service: QueryService<unknown> | undefined,
  rows: Row[],
  rule: AnyFilter,
  { deleted }: { deleted: boolean },
): Promise<boolean[]> {
  const verdicts = rows.map((row) => verdictFromValues(row, rule));
  const open = rows.filter((_, index) => verdicts[index] === undefined);
  if (!service || open.length === 0) return verdicts.map(Boolean);

  const store = deleted ? undefined : storeOf(service);
  const answers = store ? await (await store.track(open)).match(rule) : await throughRelations(service, open, rule);
  let next = 0;
  return verdicts.map((verdict) => verdict ?? answers[next++]);
}

/** A row that is no longer stored still holds its foreign keys, so its relations can be followed. */
async function throughRelations(service: QueryService<unknown>, rows: Row[], rule: AnyFilter): Promise<boolean[]> {
  const relations: [key: string, entry: AnyFilter, filter: AnyFilter][] = [];
  verdictOn(rule, (key, entry) => {
    // Only a related row that is found proves anything: the others may have gone with the deleted row.
    const filter = Object.keys(entry).join() === 'some' ? (entry.some as AnyFilter) : entry;
    const isPlain = !QUANTIFIERS.some((quantifier) => quantifier in filter);
    if (isPlain && !isComparison(entry) && !holdsForNulls(parseFilter({ [key]: entry })))
      relations.push([key, entry, filter]);
    return undefined;
  });
  const counts = new Map<AnyFilter, Map<string, Map<unknown, number>>>();
  for (const [key, entry, filter] of relations) {
    const isEmbedded = storeOf(service)?.names?.relations.includes(key) === false;
    const found = isEmbedded
      ? new Map(rows.map((row) => [row, Number(applyFilter(row, { [key]: entry }))]))
      : await service.countRelations(Object, key, rows, filter as Filter<object>, { fromPrimary: true });
    counts.set(entry, (counts.get(entry) ?? new Map()).set(key, found));
  }
  return rows.map((row) => {
    const values = ownValues(row);
    return (
      verdictOn(
        rule,
        (key, entry) => values(key, entry) ?? (counts.get(entry)?.get(key)?.get(row) ? true : undefined),
      ) === true
    );
  });
}
