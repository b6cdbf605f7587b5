import { isDeepStrictEqual } from 'node:util';
import { ForbiddenError } from '../errors.js';
import type { AnyFilter, Filter } from '../filter/filter.js';
import { restrictsNothing } from '../filter/parse.js';
import type { DtoModel, FieldModel } from '../model/dto-model.js';
import { ClassRecord } from '../support/class-record.js';
import { getOrCreate, isClassWith, isRecord } from '../support/objects.js';
import { upperFirst } from '../support/text.js';
import type { Class, MaybePromise, Row } from '../support/types.js';
import { type AuthorizationContext, operation, OperationGroup } from './authorizer.js';
import { type Caller, usableRule } from './caller.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- each app has its own type of context */

/** A field rule as an injectable class. */
export interface FieldAuthorizer<Answer = boolean> {
  authorize(context: any, authorizationContext: AuthorizationContext): MaybePromise<Answer>;
}

type FieldRule<Answer> = FieldAuthorizer<Answer>['authorize'] | Class<FieldAuthorizer<Answer>>;

export interface FieldRules<DTO = any> {
  /** True, false, or a filter for the rows on which the field is visible. */
  read?: FieldRule<boolean | Filter<DTO>>;
  /** Whether an input may set the field. */
  write?: FieldRule<boolean>;
}

export const fieldRules = new ClassRecord<Map<string, FieldRules>>('field-rules');

export function recordFieldRules(DTOClass: object, property: string, rules: FieldRules): void {
  getOrCreate(fieldRules, DTOClass, () => new Map()).set(property, rules);
}

export function isRuleClass(rule: unknown): rule is Class<FieldAuthorizer<unknown>> {
  return isClassWith(rule, 'authorize');
}

async function ask(caller: Caller, rule: FieldRule<unknown>, asked: AuthorizationContext): Promise<unknown> {
  if (isRuleClass(rule)) return (await caller.instanceOf(rule)).authorize(caller.context, asked);
  return rule(caller.context, asked);
}

/** Where the caller may read a field: everywhere, nowhere, or on the rows that match a filter. */
export async function visibilityOf(caller: Caller, model: DtoModel, field: FieldModel): Promise<boolean | AnyFilter> {
  if (!field.rules?.read) return true;
  // The question is the same on every path, so that no path can show more than another.
  const answer = await ask(
    caller,
    field.rules.read,
    operation(`read${upperFirst(field.name)}`, OperationGroup.READ, false),
  );
  if (!isRecord(answer)) return answer === true;
  const rule = usableRule(model, answer);
  return restrictsNothing(rule) || rule;
}

/** Refuses a use that would reveal a field, unless the caller may read it on every row. */
export async function requireVisible(
  caller: Caller,
  model: DtoModel,
  properties: readonly PropertyKey[],
  use: string,
): Promise<void> {
  for (const field of model.fields) {
    if (!field.rules?.read || !properties.includes(field.property)) continue;
    if ((await visibilityOf(caller, model, field)) !== true) throw forbiddenField(model, field, use);
  }
}

export function forbiddenField(model: DtoModel, field: FieldModel, use: string): ForbiddenError {
  return new ForbiddenError(`You may not ${use} ${model.name}.${field.name}.`);
}

/** Refuses inputs that set a field which the caller may not write, also inside embedded objects. */
export async function requireWritable(
  caller: Caller,
  model: DtoModel,
  inputs: readonly Row[],
  asked: AuthorizationContext,
): Promise<void> {
  const isCreate = asked.operationGroup === OperationGroup.CREATE;
  for (const field of model.fields) {
    const embedded = field.embedded();
    if (!field.rules?.write && !embedded) continue;
    const values = inputs
      .flatMap((input) => [input[field.property], input[field.name]])
      // GraphQL fills in a default before anybody can tell whether the client sent it.
      .filter((value) => value !== undefined && !(isCreate && isDeepStrictEqual(value, field.defaultValue)));
    if (values.length === 0) continue;
    if (field.rules?.write && (await ask(caller, field.rules.write, asked)) !== true)
      throw forbiddenField(model, field, 'write');
    // Setting the object to null sets each of its fields.
    const cleared = Object.fromEntries(
      embedded?.fields.filter(({ rules }) => rules).map(({ property }) => [property, null]) ?? [],
    );
    if (embedded)
      await requireWritable(
        caller,
        embedded,
        values.flat().map((value) => (value ?? cleared) as Row),
        asked,
      );
  }
}
