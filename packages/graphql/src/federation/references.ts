import { ResolveField, ResolveReference, type ReturnTypeFunc } from '@nestjs/graphql';
import type { GraphQLResolveInfo } from 'graphql';
import {
  authorizedFilter,
  BadRequestError,
  chunks,
  getOrCreate,
  isRecord,
  lowerFirst,
  operation,
  OperationGroup,
  ownRule,
  quote,
  type Row,
  upperFirst,
} from '../core.js';
import type { Model } from '../dto/model.js';
import type { ReferenceNote } from '../dto/relations.js';
import { Batch } from '../execution/batch.js';
import { type Execution, executionOf } from '../execution/execution.js';
import { defineMethod, enhancerDecorators, type ResolverInstance, type Shell } from '../resolvers/define.js';
import { type Enhancers, enhancersOf } from '../resolvers/options.js';
import { runtimeOf, type Service } from '../runtime.js';
import { objectTypeNameOf } from '../schema/nest.js';

/** How one subgraph names a row to another. */
export interface RepresentationType {
  __typename: string;
  [key: string]: unknown;
}

export interface ReferenceResolverOpts {
  /** The field by which other subgraphs refer to rows. */
  key?: string;
}

const KEYS_PER_QUERY = 1000;
const RESOLVING = operation('resolveReference', OperationGroup.READ, false);

/** Adds `resolveReference`, which finds the rows that other subgraphs refer to. */
export function addReferenceResolution(shell: Shell, { key }: ReferenceResolverOpts): void {
  if (!key) return;
  const { model } = shell;
  const type = upperFirst(model.name);

  async function resolveReference(
    this: ResolverInstance,
    representation: RepresentationType,
    context: unknown,
    info?: GraphQLResolveInfo,
  ): Promise<Row> {
    const value = representation[key as string];
    if (value == null)
      throw new BadRequestError(`Unable to resolve reference, missing required key ${key} for ${type}`);
    if (typeof value === 'object') throw new BadRequestError(`The key ${key} of a ${type} cannot be ${quote(value)}.`);
    const execution = executionOf(runtimeOf(this), context, info);
    const batch = getOrCreate(execution.memory.batches, shell, () =>
      rowsByKey(execution, this.service, model, key as string),
    );
    const row = await batch.load(representation);
    if (!isRecord(row)) throw new BadRequestError(`Unable to find ${type} with ${key}: ${String(value)}`);
    execution.answer(1);
    return row;
  }
  defineMethod(shell, 'resolveReference', resolveReference, [ResolveReference()]);
  shell.fields.set('resolveReference', '__resolveReference');
}

function rowsByKey({ caller, runtime }: Execution, service: Service, model: Model, key: string): Batch<unknown> {
  const property = model.fields.find(({ name }) => name === key)?.property ?? key;
  return new Batch<unknown>(async (representations) => {
    const access = { model, caller, rule: await ownRule(caller, model, RESOLVING) };
    const found = new Map<string, Row>();
    const values = [...new Set(representations.map((representation) => representation[key]))];
    for (const some of chunks(values, Math.min(KEYS_PER_QUERY, caller.limits.listValues))) {
      const rows = await service.query({ filter: await authorizedFilter(access, { [property]: { in: some } }) });
      for (const row of rows) found.set(String(row[property]), row);
    }
    return representations.map((representation) => found.get(String(representation[key])) ?? null);
  }, runtime.options.dataLoader);
}

/** Adds the field of a `@Reference`. */
export function addReferenceField(shell: Shell, { name, typeFn, keys, options }: ReferenceNote, opts: Enhancers): void {
  if (options.disabled) return;
  const field = lowerFirst(options.dtoName ?? name);
  const { nullable, complexity } = options;

  function represent(owner: Row): RepresentationType | null {
    const entries = Object.entries(keys).map(([key, property]) => [key, owner[property]]);
    if (entries.every(([, value]) => value == null)) return null;
    return { __typename: objectTypeNameOf(typeFn()) ?? upperFirst(field), ...Object.fromEntries(entries) };
  }
  defineMethod(shell, `${field}Reference`, represent, [
    ResolveField(field, typeFn as ReturnTypeFunc, { nullable, complexity }),
    ...enhancerDecorators(enhancersOf(opts, options)),
  ]);
  shell.fields.set(`${field}Reference`, field);
}
