import { RESOLVER_TYPE_METADATA } from '@nestjs/graphql';
import { getOrCreate, type Row } from '../core.js';
import type { Method } from '../resolvers/define.js';
import { resolverNotes } from '../resolvers/notes.js';

interface Claim {
  resolver: Row;
  method: string;
  isGenerated: boolean;
}

/**
 * Several resolvers of one DTO each bring its relations, and Nest 12 refuses two methods for one field. So of the
 * providers of one schema, generated methods give way: to an override, or else to the last of them, as in Nest 11.
 */
export function settleOverlaps(providers: unknown[]): void {
  const claims = new Map<string, Claim[]>();
  for (const resolver of new Set(providers as (Row | undefined)[])) {
    if (typeof resolver?.constructor !== 'function') continue;
    for (const { cls, model, fields } of resolverNotes.lineage(resolver.constructor)) {
      for (const [method, field] of fields) {
        const generated = cls.prototype[method] as Method;
        const type = (Reflect.getMetadata(RESOLVER_TYPE_METADATA, generated) as string | undefined) ?? model.name;
        const isGenerated = Object.getPrototypeOf(resolver)[method] === generated;
        getOrCreate(claims, `${type}.${field}`, () => []).push({ resolver, method, isGenerated });
      }
    }
  }
  for (const rivals of claims.values()) {
    const generated = rivals.filter(({ isGenerated }) => isGenerated);
    (generated.length < rivals.length ? generated : generated.slice(0, -1)).forEach(withdraw);
  }
}

/** Hides a method's decorators from Nest for this instance only, since other apps of the process share the class. */
function withdraw({ resolver, method }: Claim): void {
  const prototype = Object.getPrototypeOf(resolver) as Record<string, Method>;
  const value = (...args: unknown[]): unknown => prototype[method].apply(resolver, args);
  Object.setPrototypeOf(resolver, Object.create(prototype, { [method]: { value, writable: true } }));
}
