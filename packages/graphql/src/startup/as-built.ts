import { type GraphQLSchema, isObjectType } from 'graphql';

type Field = { resolve?: unknown };

/** Tells whether an app has put resolvers of its own into a built schema, as tracing and shields do. */
export class AsBuilt {
  private readonly resolvers = new Map<Field, unknown>();
  /** Such code may read any row and any argument, so no shortcut is taken. */
  isWrapped = false;

  /** Takes the resolvers of a schema as they are now. */
  note(schema: GraphQLSchema): void {
    for (const type of Object.values(schema.getTypeMap()).filter(isObjectType)) {
      for (const field of Object.values(type.getFields())) this.resolvers.set(field, field.resolve);
    }
  }

  /** Compares them with what has been noted, and forgets that. */
  compare(): void {
    if (this.resolvers.size === 0) return;
    for (const [field, resolve] of this.resolvers) this.isWrapped ||= field.resolve !== resolve;
    this.resolvers.clear();
  }
}
