import { isDeepStrictEqual } from 'node:util';
import type { FieldNode, GraphQLFieldResolver, GraphQLResolveInfo } from 'graphql';
import { getOrCreate, once, type Row } from '../core.js';
import { checkArgumentSizes } from '../execution/argument-sizes.js';
import { Batch } from '../execution/batch.js';
import { throwWithStableCode } from '../execution/errors.js';
import { type Execution, executionOf } from '../execution/execution.js';
import { copiesOfRows, type Request, type Selected, selectionOf } from '../execution/selection.js';
import { runtimeOf, type Service } from '../runtime.js';

/** One use of a relation field in a request. Its arguments, rules and selection are the same for all parents. */
export interface RelationUse {
  execution: Execution;
  args: Row;
  /** Absent where code calls the resolver by hand. */
  selection?: Selected;
  request?: Request;
  /** Nothing stands between the field and the executor, so what the client did not select is never seen. */
  isDirect: boolean;
}

/** How a generated field of a DTO gets its answers. */
export interface RelationField<Answer = unknown> {
  /** Does all that does not depend on the parents, and gives the function that answers for them. */
  prepare(use: RelationUse): Promise<(source: RelationSource, parents: Row[]) => Promise<Answer[]>>;
  /** The number of rows in an answer. */
  sizeOf(answer: Answer): number;
}

/** Where the related rows come from. */
export interface RelationSource {
  service: Service;
  /** Leads to the embedded object that declares the relation, as in `address.`. */
  prefix: string;
}

export interface RelationResolver {
  service: Service;
  /** Takes the place of `service` for parents that are embedded in the rows of other DTOs. */
  bySource?<Answer>(
    execution: Execution,
    parents: Row[],
    read: (source: RelationSource, parents: Row[]) => Promise<Answer[]>,
  ): Promise<Answer[]>;
}

export interface RelationLoad {
  field: RelationField;
  nodes: readonly FieldNode[];
  args: Row;
  batch: Batch<unknown>;
  /** The number of objects that an answer adds to the response. */
  weightOf(answer: unknown): number;
}

/** A relation field that Nest has put nothing around: no guard, pipe, interceptor, middleware or override. */
export interface DirectField {
  resolver: RelationResolver;
  field: RelationField;
}

const directFields = new WeakMap<object, DirectField>();

/** What a field of a built schema was found to be at start-up. Apollo wraps every resolver later, to watch it. */
export const directFieldOf = (field: object): DirectField | undefined => directFields.get(field);

/** Notes whether a field of a built schema is direct. */
export function recognizeDirect(field: { resolve?: object }): boolean {
  const direct = field.resolve && directFields.get(field.resolve);
  if (direct) directFields.set(field, direct);
  return direct !== undefined;
}

/** The resolver method of a relation field. */
export function relationMethod(field: RelationField): GraphQLFieldResolver<Row, unknown> {
  function method(
    this: RelationResolver,
    ...[parent, args, context, info]: Parameters<GraphQLFieldResolver<Row, unknown>>
  ): unknown {
    return answer({ resolver: this, field }, false, parent, args ?? {}, context, info);
  }
  // Nest binds a method and hands it to the executor as it is only where it has nothing to run around it.
  method.bind = (resolver: RelationResolver): GraphQLFieldResolver<Row, unknown> => {
    const direct = { resolver, field };
    const resolve: GraphQLFieldResolver<Row, unknown> = (parent, args, context, info) =>
      answer(direct, true, parent, args, context, info);
    directFields.set(resolve, direct);
    // The tools that build the schema bind it once more.
    return Object.assign(resolve, { bind: () => resolve });
  };
  return method;
}

function answer(
  target: DirectField,
  isBare: boolean,
  parent: Row,
  args: Row,
  context: unknown,
  info: GraphQLResolveInfo | undefined,
): unknown {
  const execution = executionOf(runtimeOf(target.resolver), context, info);
  const isDirect = isBare && !execution.runtime.asBuilt.isWrapped;
  const nodes = info?.fieldNodes ?? [];
  const load =
    knownLoad(execution, target.field, nodes, isDirect ? undefined : args) ??
    newLoad(target, { execution, args, isDirect, request: info, selection: info?.parentType && selectionOf(info) });

  const known = load.batch.peek(parent);
  if (known !== undefined) return known;
  const counted = (async () => {
    const loaded = await load.batch.load(parent);
    execution.answer(load.weightOf(loaded));
    return loaded;
  })();
  return isBare ? counted.catch(throwWithStableCode) : counted;
}

/** Where app code stands before the field, it may change the arguments from parent to parent. */
export function knownLoad(
  { memory }: Execution,
  field: RelationField,
  nodes: readonly FieldNode[],
  args?: Row,
): RelationLoad | undefined {
  for (const load of memory.loads.get(nodes[0]) ?? []) {
    const sameNodes =
      load.nodes.length === nodes.length && (nodes.length === 1 || load.nodes.every((node, n) => node === nodes[n]));
    if (load.field === field && sameNodes && (!args || isDeepStrictEqual(load.args, args))) return load;
  }
  return undefined;
}

export function newLoad({ resolver, field }: DirectField, use: RelationUse): RelationLoad {
  const { execution, args, selection, request } = use;
  const prepared = once(async () => {
    if (selection) checkArgumentSizes(selection.field, args, execution.caller.limits);
    return field.prepare(use);
  });
  const read = async (parents: Row[]): Promise<unknown[]> => {
    const answerFor = await prepared();
    return (
      resolver.bySource?.(execution, parents, answerFor) ??
      answerFor({ service: resolver.service, prefix: '' }, parents)
    );
  };
  const copies = selection && request ? copiesOfRows(selection, request) : 1;
  const load: RelationLoad = {
    field,
    nodes: selection?.nodes ?? [],
    args,
    batch: new Batch(read, execution.runtime.options.dataLoader),
    weightOf: (loaded) => field.sizeOf(loaded) * copies,
  };
  getOrCreate(execution.memory.loads, load.nodes[0], () => []).push(load);
  return load;
}
