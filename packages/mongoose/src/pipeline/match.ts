import {
  allOf,
  ALWAYS,
  type Comparison,
  type Condition,
  type Count,
  holdsForNulls,
  type Row,
  type Some,
} from '../core.js';
import type { Field } from '../schema/field.js';
import type { Level } from '../schema/level.js';
import { comparisonMatch, type Context } from './comparison.js';
import { Scratch, type Stage } from './lookups.js';

/** A condition in two parts: what a plain filter can say, which an index can serve, and what needs stages first. */
export function splitCondition(level: Level, condition: Condition): { plain: Condition; staged: Condition } {
  const conjuncts = (part: Condition): readonly Condition[] =>
    part.kind === 'and' ? part.conditions.flatMap(conjuncts) : [part];
  const parts = conjuncts(condition);
  return {
    plain: allOf(parts.filter((part) => !needsStages(level, part))),
    staged: allOf(parts.filter((part) => needsStages(level, part))),
  };
}

function needsStages(level: Level, condition: Condition): boolean {
  if ('conditions' in condition) return condition.conditions.some((member) => needsStages(level, member));
  if (condition.kind === 'not') return needsStages(level, condition.condition);
  if (condition.kind !== 'some') return condition.kind === 'count' || condition.kind === 'json';
  const { inner } = level.member(condition.field);
  return !inner || needsStages(inner, condition.condition);
}

/** The filter for `find` and its kin of a condition that needs no stages. */
export function findFilter(level: Level, condition: Condition): Row {
  return matchOf({ scratch: new Scratch('f'), setters: false }, level, condition);
}

/** The stages that let through the documents for which a condition holds, with its plain part first. */
function matchStages(level: Level, condition: Condition): Stage[] {
  return Object.values(splitCondition(level, condition)).flatMap((part) => partStages(level, part));
}

/** The stages of one part of a split condition. */
export function partStages(level: Level, part: Condition): Stage[] {
  if (part === ALWAYS) return [];
  const scratch = new Scratch('f');
  const $match = matchOf({ scratch, setters: true }, level, part);
  return [...scratch.stages, { $match }];
}

/** Spells the groups and complements of a condition, and asks for the filter of the rest. */
export function logicMatch(condition: Condition, leafMatch: (leaf: Some | Count | Comparison) => Row): Row {
  const spell = (part: Condition): Row => logicMatch(part, leafMatch);
  if (condition.kind === 'constant') return condition.value ? {} : { _id: { $in: [] } };
  if ('conditions' in condition) return { [`$${condition.kind}`]: condition.conditions.map(spell) };
  return condition.kind === 'not' ? { $nor: [spell(condition.condition)] } : leafMatch(condition);
}

function matchOf(context: Context, level: Level, condition: Condition): Row {
  return logicMatch(condition, (leaf) => {
    if (leaf.kind === 'some') return someMatch(context, level, leaf);
    if (leaf.kind !== 'count') return comparisonMatch(context, level.field(leaf.field), leaf);
    const path = context.scratch.set(countOf(context.scratch, level, leaf.field, leaf.where));
    const count = level.collection.figure(`${leaf.field}Count`, path);
    return logicMatch(leaf.test, (test) => comparisonMatch(context, count, test as Comparison));
  });
}

function someMatch(context: Context, level: Level, { field: name, condition }: Some): Row {
  const { field, inner, embeds } = level.member(name);
  const isFilled = (path: string): Row => ({ [`${path}.0`]: { $exists: true } });
  if (!inner || (embeds === 'list' && needsStages(inner, condition))) {
    return isFilled(among(context.scratch, level, name, condition, [{ $limit: 1 }, { $project: { _id: 1 } }]));
  }
  const { path } = field as Field;
  const match = matchOf(context, inner, condition);
  if (embeds === 'list') return condition === ALWAYS ? isFilled(path) : { [path]: { $elemMatch: match } };
  return embeds === 'subdocument' && holdsForNulls(condition) ? { $and: [{ [path]: { $ne: null } }, match] } : match;
}

/** An expression for how many of the related documents or of the subdocuments meet a condition. */
export function countOf(scratch: Scratch, level: Level, name: string, condition: Condition): Row {
  return { $sum: `$${among(scratch, level, name, condition, [{ $count: 'n' }])}.n` };
}

/** The path of what a pipeline makes of the related documents, or embedded ones, that meet a condition. */
export function among(scratch: Scratch, level: Level, name: string, condition: Condition, pipeline: Stage[]): string {
  const { field, link, inner, embeds } = level.member(name);
  if (link) return scratch.related(link, [...matchStages(link.target.root, condition), ...pipeline]);
  // The paths inside a single object lead from the document around it.
  const items = embeds === 'list' ? `$${field?.path}` : '$$ROOT';
  return scratch.items(level, items, [...matchStages(inner as Level, condition), ...pipeline]);
}
