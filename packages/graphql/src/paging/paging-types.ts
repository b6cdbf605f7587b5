import { Int } from '@nestjs/graphql';
import { GraphQLScalarType, GraphQLString } from 'graphql';
import type { Row } from '../core.js';
import { type ListOptions, PagingStrategies } from '../dto/query-options.js';
import { type GeneratedClass, inputType, sharedType } from '../schema/declare.js';
import { type Check, declareInput } from '../schema/inputs.js';
import type { CursorPagingType } from './shapes.js';

/**
 * The scalar of cursors.
 *
 * @example
 * @Field(() => ConnectionCursorScalar)
 * cursor!: string;
 */
export const ConnectionCursorScalar: GraphQLScalarType = sharedType('ConnectionCursor', () => {
  const { serialize, parseValue, parseLiteral } = GraphQLString;
  const description = 'A place in a list. Clients should not look inside it.';
  return new GraphQLScalarType({ name: 'ConnectionCursor', description, serialize, parseValue, parseLiteral });
});

/** Clients such as Relay send null for the members that they do not use. */
export const isGiven = (value: unknown): boolean => value != null && value !== '';

const needs = (other: string): Check => ({
  name: 'CannotUseWithout',
  fault: (value, paging) => isGiven(value) && !isGiven(paging[other]) && `Cannot be used without \`${other}\`.`,
});

const excludes = (cursor: string, size: string): Check => ({
  name: 'CannotUseWith',
  fault: (value, paging) =>
    isGiven(value) &&
    (isGiven(paging[cursor]) || isGiven(paging[size])) &&
    `Cannot be used with \`${cursor}\` , \`${size}\`.`,
});

export function cursorPagingType(): GeneratedClass {
  return sharedType('CursorPaging', () => {
    const type = inputType('CursorPaging');
    const [forward, backward] = [excludes('before', 'last'), excludes('after', 'first')];
    const cursor = (): unknown => ConnectionCursorScalar;
    declareInput(type, 'before', cursor, { nullable: true, checks: [backward, needs('last')] });
    declareInput(type, 'after', cursor, { nullable: true, checks: [forward, needs('first')] });
    declareInput(type, 'first', () => Int, { nullable: true, checks: [forward] });
    declareInput(type, 'last', () => Int, { nullable: true, checks: [backward] });
    return type;
  });
}

export function offsetPagingType(): GeneratedClass {
  return sharedType('OffsetPaging', () => {
    const type = inputType('OffsetPaging');
    for (const member of ['limit', 'offset']) declareInput(type, member, () => Int, { nullable: true });
    return type;
  });
}

/** The bounds of one list's page size. They stand on its `paging` argument, since all lists share the input types. */
export function pageSizeChecks({ pagingStrategy, maxResultsSize, enableFetchAllWithNegative }: ListOptions): Check[] {
  const isOffset = pagingStrategy === PagingStrategies.OFFSET;
  const isBounded = maxResultsSize !== -1 && (isOffset || !enableFetchAllWithNegative);
  const atMost = (...sizes: string[]): Check => ({
    name: 'PropertyMax',
    fault(paging: Row | null) {
      const size = sizes.find((name) => (paging?.[name] as number) > maxResultsSize);
      return size && `Field paging.${size} max allowed value is \`${maxResultsSize}\`.`;
    },
  });
  if (isOffset) return isBounded ? [atMost('limit')] : [];

  const least = enableFetchAllWithNegative ? -1 : 1;
  const tooSmall = (name: string, demand: string): Check => ({
    name,
    fault(paging: CursorPagingType | null) {
      const size = paging?.last != null || paging?.first === undefined ? 'last' : 'first';
      return paging?.[size] !== undefined && !(paging[size] >= least) && `paging.${size} must ${demand}`;
    },
  });
  return [
    ...(isBounded ? [atMost('first', 'last')] : []),
    tooSmall('min', `not be less than ${least}`),
    ...(least > 0 ? [tooSmall('isPositive', 'be a positive number')] : []),
  ];
}
