import type { PipeTransform } from '@nestjs/common';
import { validateSync } from 'class-validator';
import { BadRequestError, type Class, copyOfData, getOrCreate, instantiate, isRecord, type Row } from '../core.js';
import { isWhollyGenerated } from './declare.js';
import { hasAppDecorators, type InputField, inputFields } from './inputs.js';

/** Makes arguments an instance of their class, and refuses them unless they pass its checks. */
export function checkedInput<T extends object>(cls: Class<T>, given: object, isLenient = false): T {
  const input = instanceOfInput(cls, given) as T;
  const faults: string[] = [];
  // An instance comes from a `ValidationPipe`, which has run the app's validators.
  collectFaults(input, '', { faults, isLenient, runsValidators: input !== given });
  if (faults.length === 0) return input;
  const error = new BadRequestError(faults);
  // Only Nest's Apollo driver would add the messages by itself.
  Object.assign(error.extensions, { originalError: error.getResponse() });
  throw error;
}

/** Runs `checkedInput` for the given class. */
export function checkingPipe(argsClass: () => Class<object>, isLenient?: boolean): PipeTransform<object> {
  return { transform: (args) => checkedInput(argsClass(), args, isLenient) };
}

interface Layout {
  fields: Map<string, InputField>;
  /** Whether the class is wholly generated, so that class-transformer is not needed to fill it. */
  isPlain: boolean;
  hasAppDecorators: boolean;
}

const layouts = new WeakMap<object, Layout>();

function layoutOf(cls: object): Layout {
  return getOrCreate(layouts, cls, () => {
    const lineage = inputFields.lineage(cls);
    const isDecorated = hasAppDecorators.get(cls) ?? false;
    return {
      // A lone map is not copied, since shared comparisons gain operators as DTOs load.
      fields: lineage.length === 1 ? lineage[0] : new Map(lineage.flatMap((fields) => [...fields])),
      isPlain: isWhollyGenerated(cls) && !isDecorated,
      hasAppDecorators: isDecorated,
    };
  });
}

const appCodeIn = new WeakMap<object, boolean>();

/** Whether a class of the app's, or a decorator of the app's, lies anywhere inside an input. */
export function involvesAppCode(cls: Class<object>): boolean {
  return getOrCreate(appCodeIn, cls, () => {
    const reached = new Set([cls]);
    for (const each of reached) {
      if (!isWhollyGenerated(each) || hasAppDecorators.get(each)) return true;
      for (const { nested } of inputFields.get(each)?.values() ?? []) if (nested) reached.add(nested());
    }
    return false;
  });
}

/** Makes arguments an instance of their class, at every depth. It shares nothing with defaults, since hooks edit it. */
export function instanceOfInput(cls: Class<object>, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => instanceOfInput(cls, item));
  if (!isRecord(value) || value instanceof cls) return value;
  const { fields, isPlain } = layoutOf(cls);
  if (!isPlain) return instantiate(cls, copyOfData(value));

  const instance = new cls() as Row;
  for (const [key, given] of Object.entries(value as Row)) {
    const field = fields.get(key);
    if (field) instance[field.property] = field.nested ? instanceOfInput(field.nested(), given) : copyOfData(given);
  }
  return instance;
}

interface Inspection {
  faults: string[];
  /** Skips the checks that are pedantic. */
  isLenient: boolean;
  runsValidators: boolean;
}

function collectFaults(input: unknown, path: string, inspection: Inspection): void {
  const { faults, isLenient, runsValidators } = inspection;
  if (Array.isArray(input)) {
    input.forEach((item, index) => collectFaults(item, `${path}${index}.`, inspection));
    return;
  }
  if (!isRecord(input) || !input.constructor) return;
  const layout = layoutOf(input.constructor);
  if (layout.fields.size === 0) return;
  if (layout.hasAppDecorators && runsValidators) {
    const messages = validateSync(input).flatMap(({ constraints = {} }) => Object.values(constraints));
    if (messages.length > 0) return void faults.push(...messages.map((message) => path + message));
  }

  for (const [property, value] of Object.entries(input)) {
    const field = layout.fields.get(property);
    if (!field || value === undefined || (value === null && field.nullIsAbsent)) continue;
    for (const check of field.checks) {
      const fault = !(isLenient && check.isPedantic) && check.fault(value as never, input);
      if (fault) faults.push(path + fault);
    }
    if (!field.nested) continue;
    if (value === null) faults.push(`${path}nested property ${property} must be either object or array`);
    else collectFaults(value, `${path}${property}.`, inspection);
  }
}
