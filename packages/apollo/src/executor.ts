import {
  type DocumentNode,
  execute,
  type ExecutionResult,
  getVariableValues,
  type GraphQLFieldResolver,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { compileOperation, type CompiledOperation } from './compile.js';

/** What Apollo hands to the executor of a gateway. The document has been validated. */
export interface OperationRequest {
  document: DocumentNode;
  queryHash: string;
  /** Absent where the request names none of the document's operations. */
  operation?: OperationDefinitionNode;
  request: { operationName?: string; variables?: Record<string, unknown> };
  context: unknown;
}

const CACHED_OPERATIONS = 500;

/** A map that forgets what was used longest ago. */
class Recent<Value> {
  private readonly entries = new Map<string, Value>();

  get(key: string): Value | undefined {
    const value = this.entries.get(key);
    if (value !== undefined) this.set(key, value);
    return value;
  }

  set(key: string, value: Value): void {
    this.entries.delete(key);
    this.entries.set(key, value);
    if (this.entries.size > CACHED_OPERATIONS) this.entries.delete(this.entries.keys().next().value as string);
  }
}

/** Runs operations compiled, and by graphql-js wherever the two could differ. */
export function compilingExecutor(
  schema: GraphQLSchema,
  fieldResolver: GraphQLFieldResolver<unknown, never> | undefined,
  compilesAtOnce: boolean,
): (request: OperationRequest, rootValue: unknown) => Promise<ExecutionResult> {
  const seen = new Recent<true>();
  const compiled = new Recent<CompiledOperation | null>();

  /** Compiling costs many runs, so an operation must come twice. Those that come once push none out. */
  function compiledFor(
    { document, queryHash }: OperationRequest,
    operation: OperationDefinitionNode,
    absent: string[],
  ): CompiledOperation | null {
    const key = `${queryHash} ${operation.name?.value} ${absent.join()}`;
    const known = compiled.get(key);
    if (known !== undefined) return known;
    if (!compilesAtOnce && !seen.get(key)) return (seen.set(key, true), null);
    const made = compileOperation(schema, document, operation, absent) ?? null;
    compiled.set(key, made);
    return made;
  }

  return async (asked, rootValue) => {
    const { document, operation, context, request } = asked;
    const definitions = operation?.variableDefinitions ?? [];
    const { coerced } = getVariableValues(schema, definitions, request.variables ?? {}, { maxErrors: 1 });
    const absent = definitions
      .map(({ variable }) => variable.name.value)
      .filter((name) => coerced && !Object.hasOwn(coerced, name));
    const run = operation && coerced && !fieldResolver ? compiledFor(asked, operation, absent) : undefined;
    if (coerced && run?.accepts(coerced)) return run.execute(rootValue, context, coerced);

    const { operationName, variables: variableValues } = request;
    return execute({
      schema,
      document,
      rootValue,
      contextValue: context,
      operationName,
      variableValues,
      fieldResolver: fieldResolver as never,
    });
  };
}
