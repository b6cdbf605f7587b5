import { BadRequestError, customOperator, type CustomOperator, customOperators } from '../core.js';
import type { Test } from './comparisons.js';
import { entryOf } from './refusals.js';
import type { Field } from './schema.js';

/** The test for an operator's name: one of the dialect's own, or one that the app has defined. */
export function testNamed(own: Record<string, Test>, kind: string, name: string, sigil = ''): Test {
  if (Object.hasOwn(own, name)) return own[name];
  const custom = customOperators().map((operator) => [sigil + operator.name, `custom:${operator.name}`]);
  return entryOf<Test>({ ...Object.fromEntries(custom), ...own }, kind, name);
}

const TYPES: Partial<Record<Field['kind'], unknown>> = {
  string: String,
  number: Number,
  integer: Number,
  boolean: Boolean,
  date: Date,
  day: Date,
};

/** By the name of a constructor or of a GraphQL scalar. */
const OPERAND_KINDS = new Map<unknown, Field['kind']>([
  ['String', 'string'],
  ['ID', 'id'],
  ['Number', 'number'],
  ['Float', 'number'],
  ['Int', 'integer'],
  ['Boolean', 'boolean'],
  ['Date', 'date'],
  ['DateTime', 'date'],
]);

/** The operand of a custom operator, described as if it were a field. Undefined if it does not apply to `field`. */
export function customOperand(name: string, field: Field): Field | undefined {
  const operator = customOperator(name) as CustomOperator;
  const declared = field.declared ?? { DTOClass: Object, type: TYPES[field.kind] };
  if (!operator.appliesTo({ ...declared, property: field.key })) return undefined;
  const operand = operator.operand();
  const kind = OPERAND_KINDS.get(([operand].flat()[0] as { name?: string } | undefined)?.name);
  if (!kind) throw new BadRequestError(`The operator ${name} takes a value that cannot be written in this dialect.`);
  return { ...field, kind, many: Array.isArray(operand), choices: undefined };
}
