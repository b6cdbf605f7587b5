import 'reflect-metadata';

/**
 * Something that a decorator notes about a class. It is kept on the class under a text key, so that the
 * CommonJS and the ES module copy of this package see the same notes.
 */
export class ClassRecord<T> {
  private readonly key: string;

  constructor(name: string) {
    this.key = `quernel:${name}`;
  }

  set(target: object, value: T): void {
    Reflect.defineMetadata(this.key, value, target);
  }

  /** The note on the class itself. */
  get(target: object): T | undefined {
    return Reflect.getOwnMetadata(this.key, target) as T | undefined;
  }

  /** The note on the class, or else on its nearest ancestor. */
  inherited(target: object): T | undefined {
    return Reflect.getMetadata(this.key, target) as T | undefined;
  }

  /** The notes on the class and its ancestors, the farthest ancestor first. */
  lineage(target: object): T[] {
    const parent = Object.getPrototypeOf(target) as object | null;
    const own = this.get(target);
    return [...(parent ? this.lineage(parent) : []), ...(own === undefined ? [] : [own])];
  }
}
