import { GraphQLISODateTime, GraphQLTimestamp, SCALAR_NAME_METADATA } from '@nestjs/graphql';
import { GraphQLBoolean, GraphQLFloat, GraphQLID, GraphQLInt, GraphQLString, isScalarType } from 'graphql';
import type { Row, ValueKind, ValueModel } from '../core.js';
import { objectTypeNameOf } from '../schema/nest.js';

const KINDS = new Map<unknown, ValueKind>([
  [String, 'string'],
  [GraphQLString, 'string'],
  [GraphQLID, 'id'],
  [GraphQLInt, 'integer'],
  [Number, 'number'],
  [GraphQLFloat, 'number'],
  [Boolean, 'boolean'],
  [GraphQLBoolean, 'boolean'],
  [Date, 'date'],
  [GraphQLISODateTime, 'date'],
  [GraphQLTimestamp, 'date'],
]);

/** What a field holds, judged by its GraphQL type and then by its TypeScript type. */
export function valueModelOf(type: unknown, list: boolean, designType: unknown): ValueModel {
  const known = KINDS.get(type);
  if (known) return { kind: known, list };
  if (objectTypeNameOf(type)) return { kind: 'object', list };
  if (typeof type === 'object' && type !== null && !isScalarType(type)) {
    // A numeric enum also maps its numbers back to their names.
    const members = Object.entries(type).filter(([name]) => Number.isNaN(Number(name)));
    return { kind: 'enum', list, members: Object.fromEntries(members) as Row };
  }
  if (/^JSON(Object)?$/i.test(scalarNameOf(type) ?? '')) return { kind: 'json', list };
  return { kind: designType === Date ? 'date' : 'other', list };
}

function scalarNameOf(type: unknown): string | undefined {
  if (isScalarType(type)) return type.name;
  return typeof type === 'function' ? (Reflect.getMetadata(SCALAR_NAME_METADATA, type) as string) : undefined;
}
