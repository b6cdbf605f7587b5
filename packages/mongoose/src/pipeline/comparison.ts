import {
  type Comparison,
  type JsonPath,
  type JsonType,
  type Row,
  unsupportedOperator,
  type ValueTest,
  wrongField,
} from '../core.js';
import { unsupported } from '../errors.js';
import { Field } from '../schema/field.js';
import type { Scratch } from './lookups.js';
import { regexOf } from './regex.js';

/** What a part of a filter is spelled with. */
export interface Context {
  scratch: Scratch;
  /** Whether the operands have yet to pass the schema's setters. */
  setters: boolean;
}

/** No document has a value in an empty list. */
const NOTHING = { $in: [] };

/**
 * The MongoDB filter of a comparison. An operand only ever stands behind an operator, where it is read as a value.
 * MongoDB's negations match null and missing values, so each excludes null by name.
 */
export function comparisonMatch(context: Context, field: Field, comparison: Comparison | ValueTest): Row {
  const on = (operators: Row): Row => ({ [field.path]: operators });
  const castAll = (values: readonly unknown[]): unknown[] =>
    values.map((value) => field.cast(value, context)).filter((value) => value !== undefined);

  switch (comparison.kind) {
    case 'null':
      return on({ $eq: null });
    case 'truth':
      if (field.isNumeric) return on({ $eq: Number(comparison.value) });
      return on(field.admits('Boolean') ? { $eq: comparison.value } : NOTHING);
    case 'order': {
      const { operator, operand } = comparison;
      if (operator === 'neq') return on({ $nin: [...castAll([operand]), null] });
      if (operator !== 'eq') return on({ [`$${operator}`]: field.strictly(operand, context) });
      const [value] = castAll([operand]);
      return on(value === undefined ? NOTHING : { $eq: value });
    }
    case 'list': {
      const values = castAll(comparison.operands);
      return on(comparison.negated ? { $nin: [...values, null] } : { $in: values });
    }
    case 'pattern': {
      if (!field.admits('String')) throw unsupported(`match a pattern on ${field.label}, which is not text`);
      const regex = regexOf(comparison.pattern, comparison.ignoreCase);
      return on(comparison.negated ? { $not: regex, $ne: null } : regex);
    }
    case 'items': {
      if (!field.isList && field.kind !== 'Mixed')
        throw wrongField('Each of has, hasSome and hasEvery', 'a list', field.label);
      const groups = comparison.every ? comparison.operands.map((operand) => [operand]) : [comparison.operands];
      return { $and: groups.map((operands) => on({ $elemMatch: { $in: castAll(operands) } })) };
    }
    case 'json': {
      if (!field.holdsJson) throw wrongField('at', 'JSON', field.label);
      const { path, type, test } = comparison;
      const found = context.scratch.set(valueAtPath(field, path, type));
      return test
        ? comparisonMatch(context, new Field(field.label, found, undefined), test)
        : { [found]: { $ne: null } };
    }
    case 'custom':
      throw unsupportedOperator(comparison.operator.name, 'MongoDB');
    default:
      throw unsupported(`apply the ${(comparison as Comparison).kind} comparison to ${field.label}`);
  }
}

const BSON_TYPES = {
  string: ['string'],
  number: ['int', 'long', 'double', 'decimal'],
  boolean: ['bool'],
  list: ['array'],
};

/** From `$$value`, the item or the member that `$$this` names. Before 7.2, `$getField` takes no variable name. */
const STEP = {
  $switch: {
    branches: [
      {
        case: { $and: [{ $isArray: '$$value' }, { $isNumber: '$$this' }] },
        then: { $arrayElemAt: ['$$value', '$$this'] },
      },
      {
        case: { $eq: [{ $type: '$$value' }, 'object'] },
        then: {
          $reduce: {
            input: { $filter: { input: { $objectToArray: '$$value' }, as: 'm', cond: { $eq: ['$$m.k', '$$this'] } } },
            initialValue: null,
            in: '$$this.v',
          },
        },
      },
    ],
    default: null,
  },
};

/**
 * An expression for the value at a path, or `true` if that is a list or an object, and null unless it has the type.
 * A dotted path would not do: it looks into each item of a list, and has no spelling for a key with a dot. Nor would
 * an expression nested once for each step: every level doubles the time that the server takes to plan it.
 */
function valueAtPath({ path: start }: Field, path: JsonPath, type: JsonType): unknown {
  const found = { $reduce: { input: { $literal: path }, initialValue: `$${start}`, in: STEP } };
  if (type === 'any') return { $cond: [{ $eq: [{ $ifNull: [found, null] }, null] }, null, true] };
  const isOfType = { $in: [{ $type: '$$found' }, BSON_TYPES[type]] };
  return { $let: { vars: { found }, in: { $cond: [isOfType, type === 'list' ? true : '$$found', null] } } };
}
