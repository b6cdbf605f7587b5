import { InputType, ObjectType, OmitType, PartialType } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import type { Class, Row } from '../core.js';
import type { Model } from '../dto/model.js';
import { declareField, type GeneratedClass, inputType, objectType, typeOfDto } from '../schema/declare.js';
import { forwardProperty } from '../schema/inputs.js';
import { mark } from '../schema/marks.js';

/** The input that creates a row: the DTO's own fields, with its validators and transforms. */
export function defaultCreateInput(model: Model, name: string): GeneratedClass {
  return typeOfDto(model.DTOClass, name, () => {
    const Base = OmitType(model.DTOClass as Class<Row>, [], InputType);
    return acceptingFields(inputType(name, { Base }), model);
  });
}

/** The input that updates a row. It has no default values, which would overwrite what is stored. */
export function defaultUpdateInput(model: Model, name: string): GeneratedClass {
  return typeOfDto(model.DTOClass, name, () => {
    const type = inputType(name, { Base: withoutInitialValues(PartialType(model.DTOClass as Class<Row>, InputType)) });
    const blank = new model.DTOClass() as Row;
    for (const { property, name, readable, defaultValue, value, type: fieldType } of model.fields) {
      const hasDefault = defaultValue !== undefined || blank[property] !== undefined;
      if (readable && hasDefault) declareField(type, property, fieldType, { name, nullable: true, list: value().list });
    }
    return acceptingFields(type, model);
  });
}

function withoutInitialValues(Base: Class<object>): Class<object> {
  const Blank = class extends Base {
    constructor() {
      super();
      for (const key of Object.keys(this)) delete (this as Row)[key];
    }
  };
  // Nest inherits fields only along an unbroken line of input types.
  InputType({ isAbstract: true })(Blank);
  return Blank;
}

/** A `ValidationPipe` with `whitelist` would drop the fields that have no validator. */
function acceptingFields(type: GeneratedClass, model: Model): GeneratedClass {
  for (const { property, name } of model.fields.filter(({ readable }) => readable)) {
    Allow()(type.prototype, property);
    if (!model.fields.some((field) => field.property === name)) forwardProperty(type, name, property);
  }
  return type;
}

/** What a delete gives back: the DTO's own fields, all nullable. */
export function deleteResponseType(model: Model, name: string): GeneratedClass {
  return typeOfDto(model.DTOClass, name, () =>
    objectType(name, {
      Base: PartialType(model.DTOClass as Class<Row>, ObjectType),
      extensions: mark({ ruledBy: () => model, isDeleted: true }),
    }),
  );
}
