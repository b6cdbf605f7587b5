import {
  type FieldNode,
  type FragmentDefinitionNode,
  getArgumentValues,
  getDirectiveValues,
  getNamedType,
  type GraphQLField,
  GraphQLIncludeDirective,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  GraphQLSkipDirective,
  type InlineFragmentNode,
  isAbstractType,
  isObjectType,
  Kind,
  type SelectionNode,
  type SelectionSetNode,
} from 'graphql';
import { getOrCreate, once, type QueryResolveTree, type Row } from '../core.js';
import { marksOf } from '../schema/marks.js';

/** A field of a request, with all the places that select it under one name. */
export interface Selected {
  field: GraphQLField<unknown, unknown>;
  nodes: readonly FieldNode[];
}

export type Request = Pick<GraphQLResolveInfo, 'schema' | 'fragments' | 'variableValues'>;

export function selectionOf({ parentType, fieldName, fieldNodes }: GraphQLResolveInfo): Selected {
  return { field: parentType.getFields()[fieldName], nodes: fieldNodes };
}

/** The fields that are selected inside a field of an object type. */
export function selectedBelow({ field, nodes }: Selected, request: Request): Selected[] {
  const type = getNamedType(field.type);
  return isObjectType(type) ? selectedIn(type, nodes, request) : [];
}

/** Collects fields as an executor does: through fragments, and minding `@skip` and `@include`. */
export function selectedIn(
  type: GraphQLObjectType,
  owners: readonly { selectionSet?: SelectionSetNode }[],
  request: Request,
): Selected[] {
  const byName = new Map<string, FieldNode[]>();
  const spread = new Set<FragmentDefinitionNode | InlineFragmentNode>();
  const collect = ({ selectionSet }: (typeof owners)[number]): void => {
    for (const node of selectionSet?.selections ?? []) {
      if (!isIncluded(node, request)) continue;
      if (node.kind === Kind.FIELD) {
        getOrCreate(byName, (node.alias ?? node.name).value, () => []).push(node);
        continue;
      }
      const fragment = node.kind === Kind.INLINE_FRAGMENT ? node : request.fragments[node.name.value];
      if (spread.has(fragment) || !appliesTo(type, fragment, request)) continue;
      spread.add(fragment);
      collect(fragment);
    }
  };
  owners.forEach(collect);
  const fields = type.getFields();
  return [...byName.values()]
    .map((nodes) => ({ field: fields[nodes[0].name.value], nodes }))
    .filter(({ field }) => field);
}

function isIncluded(node: SelectionNode, { variableValues }: Request): boolean {
  if (!node.directives?.length) return true;
  return (
    getDirectiveValues(GraphQLSkipDirective, node, variableValues)?.if !== true &&
    getDirectiveValues(GraphQLIncludeDirective, node, variableValues)?.if !== false
  );
}

function appliesTo(
  type: GraphQLObjectType,
  fragment: FragmentDefinitionNode | InlineFragmentNode,
  { schema }: Request,
): boolean {
  const condition = fragment.typeCondition ? schema.getType(fragment.typeCondition.name.value) : type;
  return condition === type || (isAbstractType(condition) && schema.isSubType(condition, type));
}

/** Whether a field gives a connection or an edge, and so holds its rows further down. */
export const holdsRows = ({ field }: Selected): boolean => marksOf(getNamedType(field.type)).holdsRows ?? false;

const NOT_OF_ROWS = ['pageInfo', 'totalCount', 'cursor'];

/** The fields that are selected of the rows, whether a field gives them plainly or in a connection. */
export function selectedOfRows(selection: Selected, request: Request): Selected[] {
  const below = selectedBelow(selection, request);
  if (!holdsRows(selection)) return below;
  return below.flatMap((inner) => (NOT_OF_ROWS.includes(inner.field.name) ? [] : selectedOfRows(inner, request)));
}

/** The selection as services get it. Each level is worked out when it is read, and most services read none. */
export function resolveTreeOf(selection: Selected, request: Request): QueryResolveTree<Row> {
  const { field, nodes } = selection;
  const fields = once(() => {
    const trees = selectedBelow(selection, request).map((inner) => resolveTreeOf(inner, request));
    return Object.fromEntries(trees.map((tree) => [tree.alias, tree]));
  });
  return {
    name: field.name,
    alias: (nodes[0].alias ?? nodes[0].name).value,
    get args() {
      return getArgumentValues(field, nodes[0], request.variableValues);
    },
    get fields() {
      return fields() as never;
    },
  };
}

/** How often each row of a field appears in the answer, as aliases can repeat the parts of a connection. */
export function copiesOfRows(selection: Selected, request: Request): number {
  if (!holdsRows(selection)) return 1;
  const holders = selectedBelow(selection, request).filter(({ field }) =>
    ['edges', 'node', 'nodes'].includes(field.name),
  );
  return Math.max(
    holders.reduce((copies, inner) => copies + copiesOfRows(inner, request), 0),
    1,
  );
}

/** Whether the cursor of each edge of a connection is selected. */
export function selectsCursors(connection: Selected, request: Request): boolean {
  return selectedBelow(connection, request).some((inner) =>
    selectedBelow(inner, request).some(({ field }) => field.name === 'cursor'),
  );
}
