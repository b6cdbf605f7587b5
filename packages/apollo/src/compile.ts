import {
  type DocumentNode,
  type ExecutionResult,
  GraphQLError,
  type GraphQLField,
  GraphQLScalarType,
  type GraphQLSchema,
  Kind,
  locatedError,
  type OperationDefinitionNode,
  print,
  type VariableDefinitionNode,
  visit,
} from 'graphql';
import { compileQuery, isCompiledQuery } from 'graphql-jit';
import { isSafeToCompile, usesIn } from './inspect.js';

type Variables = Record<string, unknown>;

export interface CompiledOperation {
  /** Whether it would treat these variables as graphql-js does. */
  accepts(variables: Variables): boolean;
  /** Takes the variables as graphql-js has coerced them. */
  execute(rootValue: unknown, context: unknown, variables: Variables): Promise<ExecutionResult>;
}

const COERCED = new GraphQLScalarType({ name: 'QuernelCoerced' });

/** Compiles an operation for requests that leave the `absent` variables out. Undefined if that cannot be done. */
export function compileOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
  original: OperationDefinitionNode,
  absent: readonly string[],
): CompiledOperation | undefined {
  if (!isSafeToCompile(document, original)) return undefined;
  const { insideScalars, nonNull, plainFields } = usesIn(schema, document);
  if (insideScalars) return undefined;

  // graphql-jit puts null where an input field is given an absent variable, and an update would store that.
  const { definitions } = visit(document, {
    OperationDefinition: (node) => (node === original ? undefined : null),
    ObjectField: ({ value }) => (value.kind === Kind.VARIABLE && absent.includes(value.name.value) ? null : undefined),
  });
  const operation = definitions.find(({ kind }) => kind === Kind.OPERATION_DEFINITION) as OperationDefinitionNode;
  const passing = { ...operation, variableDefinitions: operation.variableDefinitions?.map(passingThrough) };
  const withCoerced = Object.create(schema, {
    getType: { value: (name: string) => (name === COERCED.name ? COERCED : schema.getType(name)) },
  }) as GraphQLSchema;

  const compiled = withoutPlainResolvers(plainFields, () =>
    compileQuery(
      withCoerced,
      { ...document, definitions: definitions.map((definition) => (definition === operation ? passing : definition)) },
      undefined,
      { useExperimentalPathBasedSkipInclude: true, resolverInfoEnricher: () => ({ schema, operation }) },
    ),
  );
  if (!isCompiledQuery(compiled)) return undefined;
  return {
    accepts: (variables) => nonNull.every((name) => variables[name] !== null),
    async execute(rootValue, context, variables) {
      const result = await compiled.query(rootValue, context, variables);
      return result.errors ? { errors: result.errors.map(located), data: result.data } : result;
    },
  };
}

/** For a field without a resolver, graphql-jit writes a property read, and builds no arguments or info for each row. */
function withoutPlainResolvers<Result>(fields: Set<GraphQLField<unknown, unknown>>, compile: () => Result): Result {
  const resolvers = [...fields].map((field) => [field, field.resolve] as const);
  for (const field of fields) field.resolve = undefined;
  try {
    return compile();
  } finally {
    for (const [field, resolve] of resolvers) field.resolve = resolve;
  }
}

/** Booleans keep their type, which `@skip` and `@include` need. */
function passingThrough(definition: VariableDefinitionNode): VariableDefinitionNode {
  if (/^Boolean!?$/.test(print(definition.type))) return definition;
  const type = { kind: Kind.NAMED_TYPE, name: { kind: Kind.NAME, value: COERCED.name } } as const;
  return { ...definition, type, defaultValue: undefined };
}

/** Apollo needs a real `GraphQLError` to find the code and the exception behind it. */
function located({ message, locations, path, originalError }: GraphQLError): GraphQLError {
  if (originalError instanceof GraphQLError && originalError.path) return originalError;
  // Anything can be thrown, and graphql-js has its own words for what is no error.
  if (originalError != null && !(originalError instanceof Error))
    return Object.assign(locatedError(originalError, undefined, path), { locations });
  return Object.assign(new GraphQLError(message, { path, originalError }), { locations });
}
