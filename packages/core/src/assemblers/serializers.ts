import { ClassRecord } from '../support/class-record.js';
import type { Class } from '../support/types.js';

/** Turns an instance into plain values. */
export type AssemblerSerializer<T> = (instance: T) => object;

/** Makes an instance from plain values. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- apps type the plain form as they like
export type AssemblerDeserializer<T> = (plain: any) => T;

export const serializers = new ClassRecord<AssemblerSerializer<never>>('serializer');
export const deserializers = new ClassRecord<AssemblerDeserializer<unknown>>('deserializer');

function registerOnce<Value>(record: ClassRecord<Value>, role: string, value: Value) {
  return (target: Class<unknown>): void => {
    if (record.get(target)) throw new Error(`Assembler ${role} already registered for ${target.name}`);
    record.set(target, value);
  };
}

/**
 * Tells `ClassTransformerAssembler` how to read instances of a class and its subclasses.
 *
 * @example
 * @AssemblerSerializer((user: User) => user.toJSON())
 * class User {}
 */
export function AssemblerSerializer<T>(serialize: AssemblerSerializer<T>): (target: Class<T>) => void {
  return registerOnce(serializers, 'Serializer', serialize);
}

/**
 * Tells `ClassTransformerAssembler` how to make instances of a class and its subclasses.
 *
 * @example
 * @AssemblerDeserializer((plain) => User.build(plain))
 * class User {}
 */
export function AssemblerDeserializer<T>(deserialize: AssemblerDeserializer<T>): (target: Class<T>) => void {
  return registerOnce(deserializers, 'Deserializer', deserialize);
}
