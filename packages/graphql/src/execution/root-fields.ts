import {
  defaultFieldResolver,
  getArgumentValues,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  locatedError,
  responsePathAsArray,
} from 'graphql';
import type { CallInfo } from '../access/grant.js';
import { attachment, type Class, getOrCreate, isPromise, type Row, withTransaction } from '../core.js';
import { preload } from '../relations/preload.js';
import type { Runtime } from '../runtime.js';
import { checkedInput } from '../schema/checked-input.js';
import { checkArgumentSizes } from './argument-sizes.js';
import { throwWithStableCode } from './errors.js';
import { type Execution, executionOf, Memory } from './execution.js';
import { selectedIn } from './selection.js';

type Field = GraphQLField<unknown, unknown>;
type Resolve = GraphQLFieldResolver<unknown, unknown>;

export interface Serving {
  runtime: Runtime;
  /** The arguments of the lists whose page sizes no pipe may check, by the names of their queries. */
  uncheckedLists: ReadonlyMap<string, Class<object>>;
}

/** Refuses arguments beyond the limits before any pipe reads them, and gives errors their stable codes. */
export function guardedResolve(field: Field, resolve: Resolve, { runtime, uncheckedLists }: Serving): Resolve {
  return (source, args: Row, context, info) => {
    try {
      checkArgumentSizes(field, args, runtime.callers.limits);
      const argsClass = info.parentType === info.schema.getQueryType() && uncheckedLists.get(field.name);
      if (argsClass) checkedInput(argsClass, { paging: args.paging });
      const result = resolve(source, args, context, info);
      return isPromise(result) ? result.then(undefined, throwWithStableCode) : result;
    } catch (error) {
      return throwWithStableCode(error);
    }
  };
}

/** Loads the relations that are selected below a root field before it answers. */
export function preloadingResolve(field: Field, resolve: Resolve, runtime: Runtime): Resolve {
  // An app that has tuned its dataloaders gets them.
  if (runtime.options.dataLoader) return resolve;
  return (source, args, context, info) => {
    if (runtime.asBuilt.isWrapped) return resolve(source, args, context, info);
    const withRelations = (value: unknown): unknown =>
      preload(executionOf(runtime, context, info), { field, nodes: info.fieldNodes }, info, [value])?.then(
        () => value,
        throwWithStableCode,
      ) ?? value;
    const result = resolve(source, args, context, info);
    return isPromise(result) ? result.then(withRelations) : withRelations(result);
  };
}

interface Outcome {
  value: unknown;
  memory: Memory;
}

const outcomes = attachment<Promise<Map<string, Outcome>>>();

/** Makes each mutation read afresh and, if the app asks for it, all those of a request share one transaction. */
export function serveMutations(fields: Field[], runtime: Runtime): void {
  const resolvers = new Map(fields.map((field) => [field, field.resolve ?? defaultFieldResolver]));
  const run = (field: Field, ...[source, args, context, info]: Parameters<Resolve>): unknown => {
    if (!(info as CallInfo).nestedWrite) executionOf(runtime, context, info).memory = new Memory();
    return resolvers.get(field)?.(source, args, context, info);
  };

  /** An executor tells nobody when the last mutation is done. So the first runs them all, and the others replay. */
  const runAll = (execution: Execution, source: unknown, first: GraphQLResolveInfo): Promise<Map<string, Outcome>> =>
    withTransaction(async () => {
      const results = new Map<string, Outcome>();
      for (const { field, nodes } of selectedIn(first.parentType, [first.operation], first)) {
        const path = { ...first.path, key: (nodes[0].alias ?? nodes[0].name).value };
        const info = { ...first, fieldName: field.name, fieldNodes: nodes, returnType: field.type, path };
        try {
          const value = await run(
            field,
            source,
            getArgumentValues(field, nodes[0], info.variableValues),
            execution.context,
            info,
          );
          if (value instanceof Error) throw value;
          results.set(path.key, { value, memory: execution.memory });
        } catch (error) {
          throw locatedError(error, nodes, responsePathAsArray(path));
        }
      }
      return results;
    }).catch(throwWithStableCode);

  for (const field of fields) {
    field.resolve = (source, args, context, info) => {
      if (!runtime.options.transactionalMutations || (info as CallInfo).nestedWrite)
        return run(field, source, args, context, info);
      const execution = executionOf(runtime, context, info);
      return getOrCreate(outcomes, execution, () => runAll(execution, source, info)).then((results) => {
        const { value, memory } = results.get(String(info.path.key)) as Outcome;
        execution.memory = memory;
        return value;
      });
    };
  }
}
