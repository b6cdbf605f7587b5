// All that is needed of @nestjs/graphql beyond its public exports.
import { TypeMetadataStorage } from '@nestjs/graphql';
import { LazyMetadataStorage } from '@nestjs/graphql/dist/schema-builder/storages/lazy-metadata.storage.js';
import { getFieldsAndDecoratorForType } from '@nestjs/graphql/dist/schema-builder/utils/get-fields-and-decorator.util.js';
import type { Class, Row } from '../core.js';

/** A `@Field` as Nest has recorded it. */
export interface NestField {
  name: string;
  schemaName: string;
  typeFn(): unknown;
  options: { nullable?: boolean | 'items' | 'itemsAndList'; isArray?: boolean; defaultValue?: unknown };
  description?: string;
  deprecationReason?: string;
  extensions?: Row;
}

/** The fields of a GraphQL class, those of its ancestors first. */
export function nestFieldsOf(cls: Class<unknown>): NestField[] {
  const { fields } = getFieldsAndDecoratorForType(cls);
  return [...new Map(fields.map((field) => [field.name, field as NestField])).values()];
}

export function objectTypeNameOf(type: unknown): string | undefined {
  if (typeof type !== 'function') return undefined;
  return TypeMetadataStorage.getObjectTypeMetadataByTarget(type as Class<unknown>)?.name;
}

export function enumNameOf(type: unknown): string | undefined {
  const find = (): string | undefined => TypeMetadataStorage.getEnumsMetadata().find(({ ref }) => ref === type)?.name;
  return find() ?? (LazyMetadataStorage.load([], { skipFieldLazyMetadata: true }), find());
}

/** For each query that one of these resolvers serves, its name and each class that it takes arguments from. */
export function argsOfQueries(resolvers: unknown[]): [name: string, cls: Class<object>][] {
  return TypeMetadataStorage.getQueriesMetadata()
    .filter(({ target }) => resolvers.some((resolver) => resolver instanceof target))
    .flatMap(({ schemaName, methodArgs = [] }) =>
      methodArgs
        .filter(({ kind }) => kind === 'args')
        .map(({ typeFn }): [string, Class<object>] => [schemaName, typeFn() as Class<object>]),
    );
}

/** Makes Nest act on the decorators that it has only noted so far. */
export function applyNotedDecorators(): void {
  LazyMetadataStorage.load();
}

/** Runs once, when Nest is about to build its next schema. */
export function beforeNextSchema(work: () => void): void {
  LazyMetadataStorage.store(class {}, work, { isField: true });
}
