import {
  type DocumentNode,
  type FragmentDefinitionNode,
  getNullableType,
  type GraphQLField,
  type GraphQLSchema,
  isListType,
  isNonNullType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
  TypeInfo,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { isPlainField } from '../../graphql/src/startup/plain-fields.js';

// Compiled code grows with the text and with every spread of a fragment, and all of it stays in the cache.
const MAX_SOURCE_LENGTH = 20_000;
const MAX_SELECTIONS = 500;

/** Whether graphql-jit runs an operation as graphql-js would, and with code of a modest size. */
export function isSafeToCompile(document: DocumentNode, operation: OperationDefinitionNode): boolean {
  if (operation.operation === 'subscription' || (document.loc?.end ?? 0) > MAX_SOURCE_LENGTH) return false;
  const fragments = document.definitions.filter(
    (node): node is FragmentDefinitionNode => node.kind === Kind.FRAGMENT_DEFINITION,
  );
  const paths = new Map<string, string>();
  let selections = 0;

  const isSafe = (set: SelectionSetNode | undefined, above: string[]): boolean =>
    (set?.selections ?? []).every((node) => {
      if (++selections > MAX_SELECTIONS) return false;
      if (node.kind === Kind.INLINE_FRAGMENT) return isSafe(node.selectionSet, above);
      if (node.kind === Kind.FRAGMENT_SPREAD) {
        return isSafe(fragments.find(({ name }) => name.value === node.name.value)?.selectionSet, above);
      }
      // It tells fields apart by their paths joined with "_", and writes their names into plain objects.
      const path = [...above, (node.alias ?? node.name).value];
      const [joined, exact] = [path.join('_'), path.join('.')];
      if (path.includes('__proto__') || (paths.get(joined) ?? exact) !== exact) return false;
      paths.set(joined, exact);
      return isSafe(node.selectionSet, path);
    });
  if (!isSafe(operation.selectionSet, [])) return false;

  // It goes on to the next mutation where graphql-js stops at a failed one.
  return operation.operation === 'query' || [...paths.values()].filter((path) => !path.includes('.')).length === 1;
}

interface Uses {
  /** Whether a variable stands inside the literal of a custom scalar. */
  insideScalars: boolean;
  /** The variables that stand where null is not allowed. */
  nonNull: string[];
  plainFields: Set<GraphQLField<unknown, unknown>>;
}

export function usesIn(schema: GraphQLSchema, document: DocumentNode): Uses {
  const types = new TypeInfo(schema);
  const uses: Uses = { insideScalars: false, nonNull: [], plainFields: new Set() };
  visit(
    document,
    visitWithTypeInfo(types, {
      Field() {
        const field = types.getFieldDef();
        if (field && isPlainField(field)) uses.plainFields.add(field);
      },
      VariableDefinition: () => false,
      Variable({ name }, key) {
        const type = types.getInputType();
        const isItemOfScalar = typeof key === 'number' && !isListType(getNullableType(types.getParentInputType()));
        if (!type || isItemOfScalar) uses.insideScalars = true;
        else if (isNonNullType(type)) uses.nonNull.push(name.value);
      },
    }),
  );
  return uses;
}
