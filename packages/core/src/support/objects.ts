import type { MaybePromise, Row } from './types.js';

/** Whether a value is a bag of named properties, and not a list, a date or bytes. */
export function isRecord(value: unknown): value is Row {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Whether a value is a date, whichever realm made it. */
export { isDate } from 'node:util/types';

export function isPromise<T>(value: MaybePromise<T>): value is Promise<T> {
  return typeof (value as Promise<T> | undefined)?.then === 'function';
}

export function hasKeys(value: object | null | undefined): boolean {
  return value != null && Object.keys(value).length > 0;
}

/** Copies lists and plain objects at every depth. Instances of classes are kept as they are. */
export function copyOfData<T>(value: T): T {
  if (typeof value !== 'object') return value;
  if (Array.isArray(value)) return value.map(copyOfData) as T;
  const prototype = isRecord(value) && Object.getPrototypeOf(value);
  if (prototype === false || (prototype && Object.getPrototypeOf(prototype))) return value;
  return Object.fromEntries(Object.entries(value as Row).map(([key, item]) => [key, copyOfData(item)])) as T;
}

/** Merges option objects from left to right; an undefined value overrides nothing. */
export function mergeDefined<T extends object>(...layers: (Partial<T> | undefined)[]): T {
  const entries = layers.flatMap((layer) => Object.entries(layer ?? {}));
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined)) as T;
}

interface Cache<K, V> {
  get(key: K): V | undefined;
  set(key: K, value: V): unknown;
}

export function getOrCreate<K, V>(cache: Cache<K, V>, key: K, create: () => NoInfer<V>): V {
  let value = cache.get(key);
  if (value === undefined) cache.set(key, (value = create()));
  return value;
}

/** Computes a value at first use. A failure is not remembered. */
export function once<T>(compute: () => T): () => T {
  let known: { value: T } | undefined;
  return () => (known ??= { value: compute() }).value;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, n) => items.slice(n * size, (n + 1) * size));
}

/** Tells a class from a plain function. Its method may be a property of the instance, so the source counts too. */
export function isClassWith(candidate: unknown, method: string): boolean {
  if (typeof candidate !== 'function') return false;
  return typeof candidate.prototype?.[method] === 'function' || /^class\b/.test(String(candidate));
}

/** State that the CommonJS and the ES module copy of this package share. */
export function processWide<T>(name: string, create: () => T): T {
  return ((globalThis as Record<symbol, unknown>)[Symbol.for(`quernel.${name}`)] ??= create()) as T;
}

/** Maps lists of which many may be the very same one, as parents with one key share theirs. Each is mapped once. */
export function mapShared<From, To>(lists: readonly From[][], convert: (list: From[]) => To[]): To[][] {
  const converted = new Map<From[], To[]>();
  return lists.map((list) => getOrCreate(converted, list, () => convert(list)));
}

/** The items of such lists, each once. */
export function distinctItems<T>(lists: readonly T[][]): T[] {
  const items = new Set<T>();
  for (const list of new Set(lists)) for (const item of list) items.add(item);
  return [...items];
}
