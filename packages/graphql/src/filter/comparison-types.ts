import { Float, GraphQLISODateTime, GraphQLTimestamp, Int } from '@nestjs/graphql';
import { ValidateIf } from 'class-validator';
import { GraphQLBoolean, GraphQLString, isScalarType } from 'graphql';
import { type CustomOperator, customOperators, didYouMean, SetupError, upperFirst } from '../core.js';
import { ObjectId } from '../dto/fields.js';
import type { Field, Model } from '../dto/model.js';
import { type GeneratedClass, inputType, sharedType, typeOfDto } from '../schema/declare.js';
import { deferred } from '../schema/deferred.js';
import { type Check, declareInput, hasAppDecorators, inputFields } from '../schema/inputs.js';
import { enumNameOf } from '../schema/nest.js';
import { withValidators } from '../schema/validators.js';
import { jsonPathComparison } from './json-comparison.js';
import { ARRAY, BUILT_IN, MEMBERSHIP, ORDER, PATTERN, RANGE, TAKES_LIST, TEXT, TRUTH } from './operator-sets.js';

/** How the values of one GraphQL type are compared. */
interface Family {
  name: string;
  operand: unknown;
  operators: string[];
  /** Equality and order take whole lists, and not their items. */
  comparesLists?: boolean;
  /** How class-validator names the operand's type. Where it is given, a null operand is refused. */
  expects?: [constraint: string, phrase: string];
}

const VALUES = [...TRUTH, ...ORDER, ...MEMBERSHIP];

const ranged = (name: string, operand: unknown, expects: Family['expects']): Family => ({
  name: `${name}FieldComparison`,
  operand,
  operators: [...VALUES, ...RANGE],
  expects,
});

const STRINGS: Family = {
  name: 'StringFieldComparison',
  operand: String,
  operators: [...VALUES, ...PATTERN, ...TEXT],
  expects: ['isString', 'a string'],
};
const BOOLEANS: Family = { name: 'BooleanFieldComparison', operand: Boolean, operators: TRUTH };
const A_NUMBER: Family['expects'] = ['isNumber', 'a number conforming to the specified constraints'];
const A_DATE: Family['expects'] = ['isDate', 'a Date instance'];
const DATES = ranged('Date', GraphQLISODateTime, A_DATE);

const FAMILIES = new Map<unknown, Family>([
  [String, STRINGS],
  [GraphQLString, STRINGS],
  [Boolean, BOOLEANS],
  [GraphQLBoolean, BOOLEANS],
  [Number, ranged('Number', Number, A_NUMBER)],
  [Int, ranged('Int', Int, ['isInt', 'an integer number'])],
  [Float, ranged('Float', Float, A_NUMBER)],
  [Date, DATES],
  [GraphQLISODateTime, DATES],
  [GraphQLTimestamp, ranged('Timestamp', GraphQLTimestamp, A_DATE)],
]);

/** The comparison type that all fields of a built-in scalar share. */
export function standardComparison(scalar: unknown): GeneratedClass {
  const family = FAMILIES.get(scalar) as Family;
  return sharedType(family.name, () => withOperators(inputType(family.name), family, family.operators));
}

/** The comparison type of a field. A shared one gains the operators that this field adds to those of its scalar. */
export function comparisonTypeOf(model: Model, field: Field): GeneratedClass {
  const family = familyOf(model, field);
  const { allowedComparisons, filterDecorators, overrideFilterTypeNamePrefix: prefix } = field.filterOptions;
  const { kind, list } = field.value();
  const added = [...(list ? ARRAY : []), ...(kind === 'json' ? ['at'] : [])];
  const custom = customOperatorsOf(model, field);

  if (!allowedComparisons && !filterDecorators && !prefix) {
    const key = FAMILIES.has(field.type()) ? family.name : field.type();
    const shared = sharedType(key, () => inputType(family.name));
    return withOperators(shared, family, [...family.operators, ...added], custom);
  }

  const name = `${prefix ?? upperFirst(model.name) + upperFirst(field.name)}FilterComparison`;
  const create = (): GeneratedClass => {
    requireKnownOperators(model, field);
    const possible = [...new Set([...VALUES, ...PATTERN, ...family.operators, ...added])];
    const operators = possible.filter((operator) => allowedComparisons?.includes(operator) ?? true);
    if (operators.length + custom.length === 0) {
      const cure = 'Use @Field, or add to allowedComparisons.';
      throw new SetupError([`${model.name}.${field.property} allows no operator that its type has. ${cure}`]);
    }
    const own = { name, operand: field.type(), operators, comparesLists: list };
    return decorated(withOperators(inputType(name), own, operators, custom), filterDecorators);
  };
  return prefix ? sharedType(name, create) : typeOfDto(model.DTOClass, name, create);
}

function familyOf(model: Model, field: Field): Family {
  const type = field.type();
  const known = FAMILIES.get(type);
  if (known) return known;
  const isScalar = isScalarType(type) || (typeof type === 'function' && type !== Object && type !== Array);
  const name = isScalar ? (type as { name: string }).name : enumNameOf(type);
  if (name) return { name: `${upperFirst(name)}FilterComparison`, operand: type, operators: [...VALUES, ...PATTERN] };
  throw new SetupError([
    `${model.name}.${field.property} needs a scalar, or an enum that is passed to registerEnumType, as its type. ` +
      `Unable to create filter comparison for ${JSON.stringify(type)}.`,
  ]);
}

function requireKnownOperators(model: Model, { property, allowedComparisons = [] }: Field): void {
  const known = [...BUILT_IN, ...customOperators().map(({ name }) => name)];
  const faults = allowedComparisons
    .filter((operator) => !known.includes(operator))
    .map((name) => `${model.name}.${property} allows "${name}", which is not an operator.${didYouMean(name, known)}`);
  if (faults.length > 0) throw new SetupError(faults);
}

function customOperatorsOf({ DTOClass }: Model, field: Field): CustomOperator[] {
  return customOperators().filter(
    (operator) =>
      (field.allowedComparisons?.includes(operator.name) ?? true) &&
      operator.appliesTo({ type: field.type(), DTOClass, property: field.property }),
  );
}

/** Fields share comparison types, so a type may offer a custom operator that is meant for another field. */
export function customOperatorCheck(model: Model, field: Field): Check {
  return {
    name: 'hasOperator',
    fault(comparison: object | null) {
      const used = customOperators().filter(({ name }) => comparison && name in comparison);
      const misplaced = used.find((operator) => !customOperatorsOf(model, field).includes(operator));
      return misplaced && `${field.name} does not have the operator ${misplaced.name}`;
    },
  };
}

function withOperators(
  type: GeneratedClass,
  family: Family,
  operators: string[],
  custom: CustomOperator[] = [],
): GeneratedClass {
  const isNew = (operator: string): boolean => !inputFields.get(type)?.has(operator);
  for (const operator of operators.filter(isNew)) declareOperator(type, family, operator);
  for (const { name, operand } of custom.filter(({ name }) => isNew(name))) {
    const given = operand();
    declareInput(type, name, () => [given].flat()[0], { nullable: true, list: Array.isArray(given) });
  }
  return type;
}

function declareOperator(type: GeneratedClass, family: Family, operator: string): void {
  if (TRUTH.includes(operator)) return declareInput(type, operator, () => Boolean, { nullable: true });
  if (operator === 'at')
    return declareInput(type, operator, deferred(jsonPathComparison), { nullable: true, nested: true });
  if (RANGE.includes(operator)) {
    const range = typeOfDto(type, 'Between', () => rangeType(family));
    return declareInput(type, operator, () => range, { nullable: true, nested: true });
  }
  const list = TAKES_LIST.includes(operator);
  const checks = family.expects ? [notNull(operator, list, family.expects)] : [];
  const takesWhole = family.comparesLists && [...ORDER, ...MEMBERSHIP].includes(operator);
  declareInput(type, operator, () => family.operand, {
    nullable: true,
    list: Number(list) + (takesWhole ? 1 : 0),
    checks,
  });
  // A custom scalar may parse its values into objects of any class.
  if (!FAMILIES.has(family.operand)) ObjectId()(type.prototype, operator);
}

function rangeType({ name, operand }: Family): GeneratedClass {
  const type = inputType(`${name}Between`, { description: 'Both ends belong to the range.' });
  for (const end of ['lower', 'upper']) declareInput(type, end, () => operand);
  return type;
}

function notNull(operator: string, list: boolean, [name, phrase]: [string, string]): Check {
  const message = `${list ? 'each value in ' : ''}${operator} must be ${phrase}`;
  return { name, isPedantic: true, fault: (operand: unknown) => operand === null && message };
}

function decorated(type: GeneratedClass, decorators: PropertyDecorator[] = []): GeneratedClass {
  if (decorators.length === 0) return type;
  hasAppDecorators.set(withValidators(type), true);
  for (const operator of inputFields.get(type)?.keys() ?? []) {
    if (TRUTH.includes(operator) || RANGE.includes(operator)) continue;
    for (const decorate of [whenGiven, ...decorators]) decorate(type.prototype, operator);
  }
  return type;
}

const whenGiven = ValidateIf((_, operand) => operand !== undefined);
