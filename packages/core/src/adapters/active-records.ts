import { type AssemblerSerializer, deserializers, serializers } from '../assemblers/serializers.js';

// Assemblers copy properties, which does not work on the instances of an ORM that keeps their values inside.

const sources = new WeakMap<object, object>();

/** Tells assemblers how to read the instances of a class and its subclasses, unless the app has done so. */
export function readRecordsWith<T extends object>(RecordClass: object, toPlain: (record: T) => object): void {
  if (serializers.inherited(RecordClass)) return;
  serializers.set(RecordClass, (record: T) => {
    const plain = toPlain(record);
    sources.set(plain, record);
    return plain;
  });
}

/**
 * Makes assemblers give plain values where an instance of the class is asked for, since an instance would add its
 * defaults to an update and run its setters a second time. A record that is its own DTO stays the record.
 */
export function passValuesFor(EntityClass: object): void {
  if (deserializers.inherited(EntityClass)) return;
  deserializers.set(EntityClass, (plain: object) => sources.get(plain) ?? { ...plain });
}

/** What an assembler would read from a record. */
export const plainValuesOf = (record: object): object =>
  (serializers.inherited(record.constructor) as AssemblerSerializer<object>)(record);

/** The record that plain values were read from, if they were. */
export const recordBehind = (plain: unknown): object | undefined => sources.get(plain as object);
