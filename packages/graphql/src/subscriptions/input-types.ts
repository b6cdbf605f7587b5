import type { Class, Filter } from '../core.js';
import { SubscriptionFilterType } from '../filter/filter-types.js';
import { argsType, type GeneratedClass, inputType } from '../schema/declare.js';
import { declareInput } from '../schema/inputs.js';

export interface SubscriptionFilterInputType<DTO> {
  filter?: Filter<DTO>;
}

/**
 * An input with the required `filter` of a subscription.
 *
 * @example
 * @InputType()
 * class TrackEventsInput extends SubscriptionFilterInputType(TrackDto) {}
 */
export function SubscriptionFilterInputType<DTO>(DTOClass: Class<DTO>): Class<SubscriptionFilterInputType<DTO>> {
  return withSubscriptionFilter(inputType('SubscriptionFilterInput', { isAbstract: true }), DTOClass);
}

export function withSubscriptionFilter(type: GeneratedClass, DTOClass: Class<unknown>): GeneratedClass {
  const Filter = SubscriptionFilterType(DTOClass);
  declareInput(type, 'filter', () => Filter, { nested: true });
  return type;
}

export interface SubscriptionArgsType<Input> {
  input?: Input;
}

/**
 * Arguments with an optional `input`.
 *
 * @example
 * @ArgsType()
 * class TrackEventsArgs extends SubscriptionArgsType(TrackEventsInput) {}
 */
export function SubscriptionArgsType<Input>(InputClass: Class<Input>): Class<SubscriptionArgsType<Input>> {
  const args = argsType(`${InputClass.name}Args`);
  declareInput(args, 'input', () => InputClass, { nested: true, nullable: true, nullIsAbsent: true });
  return args;
}
