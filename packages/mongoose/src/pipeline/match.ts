import { allOf, ALWAYS, type Condition, holdsForNulls, type Row, type Some, unsupportedOperator } from '../core.js';
import type { Field } from '../schema/field.js';
import type { Level } from '../schema/level.js';
import { operatorsOf } from './comparison.js';
import { Scratch, type Stage } from './lookups.js';

/** A condition in two parts: what a document tells by itself, which an index can serve, and what needs lookups. */
export function splitCondition(level: Level, condition: Condition): { own: Condition; related: Condition } {
  const conjuncts = (part: Condition): readonly Condition[] =>
    part.kind === 'and' ? part.conditions.flatMap(conjuncts) : [part];
  const parts = conjuncts(condition);
  return {
    own: allOf(parts.filter((part) => !needsLookups(level, part))),
    related: allOf(parts.filter((part) => needsLookups(level, part))),
  };
}

function needsLookups(level: Level, condition: Condition): boolean {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return condition.conditions.some((member) => needsLookups(level, member));
    case 'not':
      return needsLookups(level, condition.condition);
    case 'some': {
      const { inner } = level.member(condition.field);
      return !inner || needsLookups(inner, condition.condition);
    }
    default:
      return false;
  }
}

/** The filter for `find` and its kin of a condition that needs no lookups. */
export function findFilter(level: Level, condition: Condition): Row {
  return matchOf({ scratch: new Scratch('f'), setters: false }, level, condition);
}

/** The stages that let through the documents for which a condition holds. */
export function matchStages(level: Level, condition: Condition): Stage[] {
  const { own, related } = splitCondition(level, condition);
  return [own, related].flatMap((part) => {
    if (part === ALWAYS) return [];
    const scratch = new Scratch('f');
    const $match = matchOf({ scratch, setters: true }, level, part);
    return [...scratch.stages, { $match }];
  });
}

interface Context {
  scratch: Scratch;
  setters: boolean;
}

function matchOf(context: Context, level: Level, condition: Condition): Row {
  switch (condition.kind) {
    case 'constant':
      return condition.value ? {} : { _id: { $in: [] } };
    case 'and':
    case 'or':
      return { [`$${condition.kind}`]: condition.conditions.map((member) => matchOf(context, level, member)) };
    case 'not':
      return { $nor: [matchOf(context, level, condition.condition)] };
    case 'some':
      return someOf(context, level, condition);
    case 'count':
      throw unsupportedOperator(`${condition.field}Count`, 'MongoDB');
    default: {
      const field = level.field(condition.field);
      return { [field.path]: operatorsOf(field, condition, context) };
    }
  }
}

const FIRST_ONLY = [{ $limit: 1 }, { $project: { _id: 1 } }];

function someOf(context: Context, level: Level, { field: name, condition }: Some): Row {
  const { field, link, inner, embeds } = level.member(name);
  const isFilled = (path: string): Row => ({ [`${path}.0`]: { $exists: true } });
  if (link)
    return isFilled(context.scratch.related(link, [...matchStages(link.target.root, condition), ...FIRST_ONLY]));

  const [embedded, within] = [field as Field, inner as Level];
  if (embeds === 'list') {
    if (condition === ALWAYS) return isFilled(embedded.path);
    if (!needsLookups(within, condition))
      return { [embedded.path]: { $elemMatch: matchOf(context, within, condition) } };
    return isFilled(context.scratch.items(level, embedded, [...matchStages(within, condition), ...FIRST_ONLY]));
  }
  const match = matchOf(context, within, condition);
  const mayBeAbsent = embeds === 'subdocument' && holdsForNulls(condition);
  return mayBeAbsent ? { $and: [{ [embedded.path]: { $ne: null } }, match] } : match;
}
