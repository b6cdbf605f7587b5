import { GraphQLError, GraphQLScalarType, valueFromASTUntyped } from 'graphql';
import { type GeneratedClass, inputType, sharedType } from '../schema/declare.js';
import { declareInput } from '../schema/inputs.js';
import { MEMBERSHIP, ORDER, PATTERN, TEXT, TRUTH } from './operator-sets.js';

function primitive(value: unknown): unknown {
  if (['string', 'number', 'boolean'].includes(typeof value)) return value;
  throw new GraphQLError('A JSONPrimitive is a string, a number or a boolean.');
}

/** The operand of `at`: a path into a JSON value, and the comparisons of what is there. */
export function jsonPathComparison(): GeneratedClass {
  return sharedType('JSONPathComparison', () => {
    const operand = new GraphQLScalarType({
      name: 'JSONPrimitive',
      description: 'A string, a number or a boolean.',
      parseValue: primitive,
      parseLiteral: (node, variables) => primitive(valueFromASTUntyped(node, variables)),
    });
    const type = inputType('JSONPathComparison');
    const description = 'The way to the value: a string is a key of an object, and a number a position in a list.';
    declareInput(type, 'path', () => operand, { list: true, description });
    for (const name of TRUTH) declareInput(type, name, () => Boolean, { nullable: true });
    for (const name of ORDER) declareInput(type, name, () => operand, { nullable: true });
    for (const name of MEMBERSHIP) declareInput(type, name, () => operand, { nullable: true, list: true });
    for (const name of [...PATTERN, ...TEXT]) declareInput(type, name, () => String, { nullable: true });
    return type;
  });
}
