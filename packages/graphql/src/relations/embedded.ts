import { Resolver } from '@nestjs/graphql';
import { defaultFieldResolver, type GraphQLObjectType } from 'graphql';
import { attachment, type Class, getOrCreate, isPromise, isRecord, type Row, storeOf } from '../core.js';
import type { Model } from '../dto/model.js';
import type { Execution } from '../execution/execution.js';
import { shellOf } from '../resolvers/define.js';
import { standsAlone } from '../resolvers/notes.js';
import { typeOfDto } from '../schema/declare.js';
import { addRelationReads } from './define.js';
import type { RelationResolver, RelationSource } from './relation-field.js';

/** Where an embedded object lies: in which row of which DTO, and under which path. */
interface Origin {
  model: Model;
  row: Row;
  prefix: string;
}

const origins = attachment<Origin>();

/** The object types that a DTO holds in its fields, at any depth, other than DTOs with resolvers of their own. */
export function embeddedIn(model: Model): Model[] {
  const found = new Set([model]);
  for (const { fields } of found) {
    for (const embedded of fields.map((field) => field.embedded())) {
      if (embedded && !standsAlone.get(embedded.DTOClass)) found.add(embedded);
    }
  }
  return [...found].slice(1);
}

/** Those of them that declare relations, or lead to one that does. */
export const embeddedWithRelations = (model: Model): Model[] =>
  embeddedIn(model).filter((embedded) =>
    [embedded, ...embeddedIn(embedded)].some(({ relations }) => relations.length > 0),
  );

/** Serves the relations of an embedded type through the services of the rows that hold it. */
export function embeddedResolverOf(model: Model): Class<unknown> {
  return typeOfDto(model.DTOClass, 'embedded resolver', () => {
    const shell = shellOf(model.DTOClass, EmbeddedParents);
    shell.isEmbedded = true;
    for (const relation of model.relations) addRelationReads(shell, relation, {});
    const resolver = Object.defineProperty(class extends shell.cls {}, 'name', {
      value: `${model.name}EmbeddedResolver`,
    });
    Resolver(() => model.DTOClass)(resolver);
    return resolver;
  });
}

class EmbeddedParents implements Pick<RelationResolver, 'bySource'> {
  async bySource<Answer>(
    { runtime, caller }: Execution,
    parents: Row[],
    read: (source: RelationSource, parents: Row[]) => Promise<Answer[]>,
  ): Promise<Answer[]> {
    const groups = new Map<string, Row[]>();
    for (const parent of parents) {
      const { model, prefix } = originOf(parent);
      getOrCreate(groups, `${model.name} ${prefix}`, () => []).push(parent);
    }
    const answers = new Map<Row, Answer>();
    for (const members of groups.values()) {
      const { model, prefix } = originOf(members[0]);
      const service = await runtime.serviceOf(model, caller);
      if (!service)
        throw new Error(`A relation inside ${model.name}.${prefix.slice(0, -1)} needs a resolver for ${model.name}.`);
      const asked = storeOf(service)?.hasEmbeddedParents ? members : members.map((member) => originOf(member).row);
      (await read({ service, prefix }, asked)).forEach((answer, index) => answers.set(members[index], answer));
    }
    return parents.map((parent) => answers.get(parent) as Answer);
  }
}

function originOf(embedded: Row): Origin {
  const origin = origins.get(embedded);
  if (origin) return origin;
  throw new Error('The relations of an embedded type can only be read through the row that holds it.');
}

/** Makes the fields of a built type note where the embedded objects that they give come from. */
export function trackEmbedded(type: GraphQLObjectType, model: Model, tracked: ReadonlySet<Model>): void {
  for (const field of model.fields) {
    const served = type.getFields()[field.name];
    if (!served || !tracked.has(field.embedded() as Model)) continue;
    const { resolve = defaultFieldResolver } = served;
    served.resolve = (holder: Row, ...rest) => {
      const outer = origins.get(holder) ?? { model, row: holder, prefix: '' };
      const note = (value: unknown): unknown => {
        for (const item of [value].flat()) {
          if (isRecord(item)) origins.set(item, { ...outer, prefix: `${outer.prefix}${field.property}.` });
        }
        return value;
      };
      const value = resolve(holder, ...rest);
      return isPromise(value) ? value.then(note) : note(value);
    };
  }
}
