export interface Attachment<Value> {
  get(holder: object): Value | undefined;
  set(holder: object, value: Value): void;
}

/** Makes `this` in a subclass's constructor the given object, which so gets the subclass's private fields. */
class Given {
  constructor(holder: object) {
    return holder;
  }
}

/**
 * Like a `WeakMap`, for holders that live only as long as a request. V8's quick collections keep every value of a
 * `WeakMap` alive, so all of a request's rows would last until a full one. This keeps the value on its holder, in a
 * private field that no other code can see.
 */
export function attachment<Value>(): Attachment<Value> {
  class Attached extends Given {
    #value: Value | undefined;

    static get(holder: object): Value | undefined {
      return #value in holder ? holder.#value : undefined;
    }

    static set(holder: object, value: Value): void {
      (#value in holder ? holder : new Attached(holder)).#value = value;
    }
  }
  return Attached;
}
