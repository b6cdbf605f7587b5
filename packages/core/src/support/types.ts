/* eslint-disable @typescript-eslint/no-explicit-any -- a constructor's parameters are the app's business */

/** Any constructor of `T`. */
export interface Class<T> {
  new (...args: any[]): T;
}

/** `T` with every property optional, at any depth. */
export type DeepPartial<T> =
  T | (T extends (infer Item)[] ? DeepPartial<Item>[] : T extends object ? { [K in keyof T]?: DeepPartial<T[K]> } : T);

/** A primary key value. */
export type Id = string | number;

export type MaybePromise<T> = T | Promise<T>;

/** An object whose property names are only known at run time. */
export type Row = Record<string, unknown>;
