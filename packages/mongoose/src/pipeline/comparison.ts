import type { Comparison, Row } from '../core.js';
import { unsupported } from '../errors.js';
import type { Field } from '../schema/field.js';
import { regexOf } from './regex.js';

/** No document has a value in an empty list. */
const NOTHING = { $in: [] };

/**
 * The operators that test a field. An operand only ever stands behind an operator, where MongoDB reads it as a
 * value. MongoDB's negations match null and missing values, so each excludes null by name.
 */
export function operatorsOf(field: Field, comparison: Comparison, casting: { setters: boolean }): Row {
  const castAll = (values: readonly unknown[]): unknown[] =>
    values.map((value) => field.cast(value, casting)).filter((value) => value !== undefined);

  switch (comparison.kind) {
    case 'null':
      return { $eq: null };
    case 'truth':
      if (field.isNumeric) return { $eq: Number(comparison.value) };
      return field.admits('Boolean') ? { $eq: comparison.value } : NOTHING;
    case 'order': {
      const { operator, operand } = comparison;
      if (operator === 'neq') return { $nin: [...castAll([operand]), null] };
      if (operator !== 'eq') return { [`$${operator}`]: field.strictly(operand, casting) };
      const [value] = castAll([operand]);
      return value === undefined ? NOTHING : { $eq: value };
    }
    case 'list': {
      const values = castAll(comparison.operands);
      return comparison.negated ? { $nin: [...values, null] } : { $in: values };
    }
    case 'pattern': {
      if (!field.admits('String')) throw unsupported(`match a pattern on ${field.label}, which is not text`);
      const regex = regexOf(comparison.pattern, comparison.ignoreCase);
      return comparison.negated ? { $not: regex, $ne: null } : regex;
    }
    default:
      throw unsupported(`apply the ${(comparison as Comparison).kind} comparison to ${field.label}`);
  }
}
