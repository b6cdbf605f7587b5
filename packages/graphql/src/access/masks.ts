import { TypeMetadataStorage } from '@nestjs/graphql';
import { defaultFieldResolver, type GraphQLObjectType, isNonNullType } from 'graphql';
import { type Class, fieldRules, getOrCreate, once, provenMatches, type Row, visibilityOf } from '../core.js';
import { RULES_EXTENSION } from '../dto/fields.js';
import { type Field, type Model, modelOf } from '../dto/model.js';
import { Batch } from '../execution/batch.js';
import { type Execution, executionOf } from '../execution/execution.js';
import type { Runtime } from '../runtime.js';
import { mark, marksOf } from '../schema/marks.js';
import { nestFieldsOf } from '../schema/nest.js';

const seen = new WeakSet<object>();

/** Marks the object types that have field rules, wherever they are used, before a schema is built from them. */
export function markRuledTypes(): void {
  for (const { target, isAbstract } of [...TypeMetadataStorage.getObjectTypesMetadata()]) {
    if (isAbstract || seen.has(target)) continue;
    seen.add(target);
    const cls = target as Class<unknown>;
    if (!fieldRules.inherited(cls) && !nestFieldsOf(cls).some(({ extensions }) => extensions?.[RULES_EXTENSION]))
      continue;
    const metadata = TypeMetadataStorage.getObjectTypeMetadataByTarget(cls) as { extensions?: Row };
    const model = modelOf(cls);
    metadata.extensions = { ...metadata.extensions, ...mark({ ruledBy: () => model, ...marksOf(metadata) }) };
  }
}

/** Makes the fields of a built type null wherever the caller may not read them. Gives the faults that it finds. */
export function maskFields(type: GraphQLObjectType, runtime: Runtime): string[] {
  const { ruledBy, isDeleted = false } = marksOf(type);
  const model = ruledBy?.();
  return (model?.fields ?? []).flatMap((field) => {
    const served = type.getFields()[field.name];
    if (!model || !served || !field.rules?.read) return [];
    if (isNonNullType(served.type)) return nonNullFault(model, field);

    const { resolve = defaultFieldResolver } = served;
    served.resolve = async (row, args, context, info) => {
      const execution = executionOf(runtime, context, info);
      const mask = getOrCreate(execution.memory.batches, served, () => maskOf(execution, model, field, isDeleted));
      return (await mask.load(row)) ? resolve(row, args, context, info) : null;
    };
    return [];
  });
}

export const nonNullFault = (model: Model, { property }: Field): string =>
  `${model.name}.${property} has a read rule, so it is null for some callers. Declare it with { nullable: true }.`;

function maskOf({ caller, runtime }: Execution, model: Model, field: Field, deleted: boolean): Batch<unknown> {
  const visibility = once(() => visibilityOf(caller, model, field));
  return new Batch<unknown>(async (rows) => {
    const rule = await visibility();
    if (typeof rule === 'boolean') return rows.map(() => rule);
    return provenMatches(await runtime.serviceOf(model, caller), rows, rule, { deleted });
  });
}
