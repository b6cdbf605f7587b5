import { Aggregator } from 'mingo/aggregator';
import { Context, evalExpr, ProcessingMode } from 'mingo/core';
import * as accumulator from 'mingo/operators/accumulator';
import * as expression from 'mingo/operators/expression';
import * as stages from 'mingo/operators/pipeline';
import * as query from 'mingo/operators/query';
import { Query } from 'mingo/query';
import { compare, resolve } from 'mingo/util';
import { mongo } from 'mongoose';
import type { Json } from './wire.js';

export const serverError = (code: number, errmsg: string, more: Json = {}) =>
  Object.assign(new Error(errmsg), { reply: { ok: 0, code, errmsg, ...more } });

/** What the tests may send. mingo knows more, so only operators that MongoDB 6.0 has are listed. */
const DOCUMENTED = new Set(
  `match lookup set unset project replaceWith unwind group sort skip limit count
   and or nor not eq ne gt gte lt lte in nin exists size type elemMatch regex options
   literal cond ifNull isArray map reduce setUnion setDifference indexOfArray arrayElemAt convert dateTrunc first let
   switch isNumber filter objectToArray
   sum avg min max push addToSet firstN`.split(/\s+/),
);

/** Refuses what a server refuses and mingo lets pass, and reads patterns as Unicode, as a server does. */
export function checked<T>(value: T): T {
  if (Array.isArray(value)) return value.map(checked) as T;
  if (value?.constructor !== Object) return value;
  const entries = Object.entries(value as Json).map(([key, operand]) => {
    if (key.startsWith('$') && !DOCUMENTED.has(key.slice(1))) throw serverError(168, `Unrecognized operator ${key}`);
    if (['$and', '$or', '$nor'].includes(key) && operand.length === 0) throw serverError(2, `${key} must not be empty`);
    if (key === '$limit' && operand <= 0) throw serverError(15958, 'the limit must be positive');
    if (key === '$options') return [key, `${operand}u`];
    return [key, ['$literal', '$eq', '$nin'].includes(key) ? operand : checked(operand)];
  });
  return Object.fromEntries(entries);
}

export function matcherOf(filter: Json = {}): (doc: Json) => boolean {
  const compiled = new Query(checked(filter), { context: CONTEXT });
  return (doc) => compiled.test(doc);
}

type Step = (docs: Json[]) => Json[];
type Collections = (name: string) => Json[];

/** mingo runs the stages, except those in which it departs from MongoDB. */
export function compile(pipeline: Json[], collections: Collections, variables?: Json): Step {
  const steps = pipeline.map((stage): Step => {
    if (stage.$lookup) return lookup(stage.$lookup, collections);
    if (stage.$sort) return sort(stage.$sort);
    const changesInput = stage.$set || stage.$unset || stage.$unwind;
    const processingMode = changesInput ? ProcessingMode.CLONE_INPUT : ProcessingMode.CLONE_OFF;
    const aggregator = new Aggregator([checked(stage)], { variables, processingMode, context: CONTEXT });
    return (docs) => aggregator.run(docs);
  });
  return (docs) => steps.reduce((current, step) => step(current), docs);
}

/** mingo ignores the join's fields once there is a pipeline. */
function lookup(
  { from, localField, foreignField, let: bound, pipeline = [], as }: Json,
  collections: Collections,
): Step {
  const keysOf = (doc: Json, path: string) => {
    const keys = [resolve(doc, path) ?? null].flat(Infinity);
    return (keys.length > 0 ? keys : [null]).map((key) => `${(key as object | null)?.constructor.name} ${key}`);
  };
  const others = collections(from).map((doc) => ({ doc, keys: localField ? keysOf(doc, foreignField) : [] }));
  const shared = bound ? undefined : compile(pipeline, collections);
  const bind = bound && compile([{ $replaceWith: bound }], collections);
  return (docs) =>
    docs.map((doc) => {
      const own = localField && keysOf(doc, localField);
      const joined = others.filter(({ keys }) => !own || keys.some((key) => own.includes(key)));
      const run = shared ?? compile(pipeline, collections, { ...mapValues(bound, () => null), ...bind([doc])[0] });
      return withValue(doc, as.split('.'), run(joined.map((other) => other.doc)));
    });
}

function withValue(doc: Json | undefined, [name, ...rest]: string[], value: unknown): Json {
  return { ...doc, [name]: rest.length > 0 ? withValue(doc?.[name], rest, value) : value };
}

const mapValues = (object: Json, map: (value: unknown) => unknown) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

/** To MongoDB a missing value ties with null. Ties come in no promised order, so here they come reversed. */
function sort(keys: Json): Step {
  return (docs) =>
    docs.toReversed().sort((a, b) => {
      for (const [path, direction] of Object.entries(keys)) {
        const difference = compare(resolve(a, path) ?? null, resolve(b, path) ?? null);
        if (difference) return direction * difference;
      }
      return 0;
    });
}

/** mingo has no ObjectIds to convert to. */
const CONTEXT = Context.init({
  accumulator,
  query,
  pipeline: stages,
  expression: {
    ...expression,
    $convert(doc: Json, { input, to, onError }: Json, options: never) {
      const value = evalExpr(doc, input, options);
      if (value == null) return null;
      if (to === 'string') return String(value);
      return /^[\da-f]{24}$/i.test(String(value)) ? new mongo.ObjectId(String(value)) : onError;
    },
  },
} as never);
