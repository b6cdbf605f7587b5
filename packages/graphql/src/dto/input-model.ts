import { TypeMetadataStorage } from '@nestjs/graphql';
import { type Class, ClassRecord, describeInputsWith, getOrCreate, type InputModel, once } from '../core.js';
import { nestFieldsOf } from '../schema/nest.js';
import { modelOf } from './model.js';
import { valueModelOf } from './value-kinds.js';

const models = new ClassRecord<InputModel>('input-model');

const inputNameOf = (type: unknown): string | undefined =>
  typeof type === 'function'
    ? TypeMetadataStorage.getInputTypeMetadataByTarget(type as Class<unknown>)?.name
    : undefined;

/** The fields of an input class, for the doors that have no GraphQL schema to check an input against. */
function inputModelOf(InputClass: Class<unknown>): InputModel {
  const name = inputNameOf(InputClass);
  if (!name) return modelOf(InputClass);
  return getOrCreate(models, InputClass, () => ({
    name,
    fields: nestFieldsOf(InputClass).map(({ name: property, schemaName, typeFn, options }) => {
      const type = once(() => [typeFn()].flat(Infinity)[0]);
      const designType: unknown = Reflect.getMetadata('design:type', InputClass.prototype, property);
      return {
        property,
        name: schemaName,
        nullable: Boolean(options.nullable) && options.nullable !== 'items',
        defaultValue: options.defaultValue,
        readable: true,
        value: once(() => valueModelOf(type(), Boolean(options.isArray), designType)),
        embedded: () => (inputNameOf(type()) ? inputModelOf(type() as Class<unknown>) : undefined),
      };
    }),
  }));
}

describeInputsWith(inputModelOf);
