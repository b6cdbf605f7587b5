import { Allow, IsOptional } from 'class-validator';
import {
  BadRequestError,
  type Class,
  type DtoModel,
  type InputFieldModel,
  type InputModel,
  inputModelOf,
  isRecord,
  quote,
  type Row,
} from '../core.js';
import { fieldOf } from '../query/dto-schema.js';
import { unknownName, wrongValue } from '../query/refusals.js';
import { operandOf } from '../query/values.js';

/** What a create or an update accepts. */
export interface Input {
  /** Carries the validators and the transforms. */
  readonly InputClass: Class<unknown>;
  readonly model: InputModel;
}

export const givenInput = (InputClass: Class<unknown>): Input => {
  const model = inputModelOf(InputClass);
  return { InputClass, model: withFields(model, model.name, initialValuesOptional(InputClass)) };
};

/** The DTO's own fields. The id may be left to the database. */
export function defaultCreateInput(model: DtoModel): Input {
  const { DTOClass, idProperty } = model;
  const InputClass = accepting(class extends (DTOClass as Class<object>) {}, model);
  IsOptional()(InputClass.prototype, idProperty);
  const optional = initialValuesOptional(DTOClass);
  const adapt: Adapt = (field) => (field.property === idProperty ? { optional: true } : optional(field));
  return { InputClass, model: withFields(model, `Create${model.name}`, adapt) };
}

/** The DTO's own fields, all optional, and without defaults, which would overwrite what is stored. */
export function defaultUpdateInput(model: DtoModel): Input {
  class Blank extends (model.DTOClass as Class<Row>) {
    constructor() {
      super();
      for (const key of Object.keys(this)) delete this[key];
    }
  }
  for (const { property } of model.fields) IsOptional()(Blank.prototype, property);
  const adapt: Adapt = () => ({ optional: true, defaultValue: undefined });
  return { InputClass: accepting(Blank, model), model: withFields(model, `Update${model.name}`, adapt) };
}

/** A `ValidationPipe` with `whitelist` would drop the fields that have no validator. */
function accepting(InputClass: Class<unknown>, { fields }: DtoModel): Class<unknown> {
  for (const { property } of fields) Allow()(InputClass.prototype, property);
  return InputClass;
}

/** A field that may be left out although it cannot be null. */
type InputField = InputFieldModel & { readonly optional?: boolean };
type Adapt = (field: InputFieldModel) => Partial<InputField>;

function initialValuesOptional(InputClass: Class<unknown>): Adapt {
  const blank = new InputClass() as Row;
  return ({ property }) => ({ optional: blank[property] !== undefined });
}

function withFields({ fields }: InputModel, name: string, adapt: Adapt): InputModel {
  return { name, fields: fields.filter(({ readable }) => readable).map((field) => ({ ...field, ...adapt(field) })) };
}

export const isRequired = ({ nullable, optional, defaultValue }: InputField): boolean =>
  !nullable && !optional && defaultValue === undefined;

const MOST_LEVELS = 100;

/** Checks a body as GraphQL checks an input, and gives its values by property. `place` names it in messages. */
export function valuesOf(model: InputModel, body: unknown, place: string, depth = 0): Row {
  if (!isRecord(body)) throw wrongValue(place || 'The body', 'a JSON object', body);
  if (depth > MOST_LEVELS) throw tooDeep();
  const fields = model.fields.filter(({ readable }) => readable);
  const prefix = place && `${place}.`;
  const unknown = Object.keys(body).find((key) => !fields.some(({ name }) => name === key));
  if (unknown !== undefined) {
    const { message } = unknownName(
      'field',
      unknown,
      fields.map(({ name }) => name),
    );
    throw new BadRequestError(place ? `${place}: ${message}` : message);
  }

  const entries = fields.flatMap((field) => {
    const value = Object.hasOwn(body, field.name) ? body[field.name] : undefined;
    const path = prefix + field.name;
    if (value === undefined && isRequired(field)) throw new BadRequestError(`The field ${quote(path)} is required.`);
    if (value === null && !field.nullable) throw new BadRequestError(`The field ${quote(path)} cannot be null.`);
    return value === undefined ? [] : [[field.property, value === null ? null : valueOf(field, value, path, depth)]];
  });
  return Object.fromEntries(entries) as Row;
}

function valueOf(field: InputFieldModel, value: unknown, path: string, depth: number): unknown {
  const { kind, list } = field.value();
  const embedded = field.embedded();
  const itemOf = (item: unknown, name: string): unknown => {
    if (embedded) return withDefaultValues(embedded, valuesOf(embedded, item, name, depth + 1));
    // A postcode that was sent as a number has lost its zeros already.
    if (kind === 'string' && typeof item !== 'string') throw wrongValue(name, 'text', item);
    return kind === 'json' ? shallow(item, depth) : operandOf({ ...fieldOf(field), name }, item).value;
  };
  if (!list) return itemOf(value, path);
  if (!Array.isArray(value)) throw wrongValue(path, 'a list', value);
  return value.map((item, index) => itemOf(item, `${path}[${index}]`));
}

export function withDefaultValues({ fields }: InputModel, values: Row): Row {
  const defaults = fields.filter(({ defaultValue }) => defaultValue !== undefined);
  return { ...Object.fromEntries(defaults.map(({ property, defaultValue }) => [property, defaultValue])), ...values };
}

/** Pipes and drivers walk a value by recursion, and would run out of stack. */
function shallow(value: unknown, depth: number): unknown {
  if (depth > MOST_LEVELS) throw tooDeep();
  if (typeof value === 'object' && value !== null) for (const inner of Object.values(value)) shallow(inner, depth + 1);
  return value;
}

const tooDeep = (): Error => new BadRequestError(`The body is nested more than ${MOST_LEVELS} levels deep.`);
