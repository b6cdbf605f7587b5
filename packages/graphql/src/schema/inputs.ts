import { Type } from 'class-transformer';
import {
  Allow,
  IsOptional,
  registerDecorator,
  ValidateNested,
  type ValidationArguments,
  ValidatorConstraint,
} from 'class-validator';
import { type Class, ClassRecord, getOrCreate, type Row } from '../core.js';
import { declareField, type FieldOptions } from './declare.js';
import { addValidators, withValidators } from './validators.js';

/**
 * A rule for a value that was given. It is declared once and enforced twice: by an app's `ValidationPipe`, so that
 * the app's way of reporting applies, and by `checkedInput`, so that it holds without one.
 */
export interface Check {
  /** Its key in class-validator's errors. */
  name: string;
  /** What it refuses has a harmless meaning, which root operations give it unless the app has a `ValidationPipe`. */
  isPedantic?: boolean;
  fault(value: never, owner: Row): string | false | undefined;
}

export interface InputFieldOptions extends FieldOptions {
  /** The type is an input class whose own fields are checked too. */
  nested?: boolean;
  nullIsAbsent?: boolean;
  checks?: readonly Check[];
}

export interface InputField {
  property: string;
  nested: (() => Class<object>) | undefined;
  nullIsAbsent: boolean;
  checks: readonly Check[];
}

/** On a generated class: its fields, by property and by the name for clients. */
export const inputFields = new ClassRecord<Map<string, InputField>>('input-fields');

/** On a generated class that carries decorators of the app's. */
export const hasAppDecorators = new ClassRecord<true>('app-decorators');

/** Declares a field of an input or of arguments, for the schema, class-transformer and class-validator alike. */
export function declareInput(
  target: Class<object>,
  property: string,
  type: () => unknown,
  { nested, nullIsAbsent = false, checks = [], ...options }: InputFieldOptions = {},
): void {
  declareField(target, property, type, options);
  const { prototype } = target;
  const field = { property, nested: nested ? (type as () => Class<object>) : undefined, nullIsAbsent, checks };
  const fields = getOrCreate(inputFields, target, () => new Map());

  for (const key of new Set([property, options.name ?? property])) {
    if (key !== property) forwardProperty(target, key, property);
    if (nested) Type(() => withValidators(type() as Class<object>))(prototype, key);
    fields.set(key, field);
  }
  addValidators(target, () => {
    if (nullIsAbsent) IsOptional()(prototype, property);
    if (nested) ValidateNested()(prototype, property);
    else if (checks.length === 0) Allow()(prototype, property);
    for (const check of checks) {
      registerDecorator({
        target,
        propertyName: property,
        constraints: [check],
        validator: constraintNamed(check.name),
      });
    }
  });
}

/** Nest 13 hands over a renamed input field under the name that the client used. */
export function forwardProperty({ prototype }: Class<object>, name: string, property: string): void {
  Object.defineProperty(prototype, name, {
    configurable: true,
    get(this: Row) {
      return this[property];
    },
    set(this: Row, value: unknown) {
      this[property] = value;
    },
  });
}

const constraints = new Map<string, Class<unknown>>();

function constraintNamed(name: string): Class<unknown> {
  const faultOf = ({ value, object, constraints: [check] }: ValidationArguments): string | false | undefined =>
    value !== undefined && (check as Check).fault(value as never, object as Row);
  return getOrCreate(constraints, name, () => {
    class Constraint {
      validate = (_: unknown, args: ValidationArguments): boolean => !faultOf(args);
      defaultMessage = faultOf;
    }
    ValidatorConstraint({ name })(Constraint);
    return Constraint;
  });
}

export const notEmpty = (property: string): Check => ({
  name: 'isNotEmpty',
  isPedantic: true,
  fault: (value: unknown) =>
    (value === '' || value === null || (Array.isArray(value) && value.length === 0)) &&
    `${property} should not be empty`,
});
