import { accessOf, deferralOf } from '../access/grant.js';
import type { AnyFilter, Class, WriteOperation } from '../core.js';
import { withNestedWrites } from '../mutations/nested-writes.js';
import { type GeneratedClass, inputType, typeOfDto } from '../schema/declare.js';
import type { ResolverInstance, Shell } from './define.js';
import type { WriteResolverOpts } from './options.js';

/** The input of a mutation: the app's own class, or else one that is generated once under a name. */
export function inputOf(
  { model }: Shell,
  given: Class<object> | undefined,
  name: string,
  declareFields: (type: GeneratedClass) => unknown,
): () => Class<object> {
  return () =>
    given ??
    typeOfDto(model.DTOClass, name, () => {
      const type = inputType(name);
      declareFields(type);
      return type;
    });
}

export function writeOperation(
  { service }: ResolverInstance,
  { model }: Shell,
  rule: AnyFilter | undefined,
  { checkAfterWrite = true }: WriteResolverOpts,
  InputClass?: Class<unknown>,
): WriteOperation {
  return {
    ...accessOf(model, rule),
    service: withNestedWrites(service, model, rule),
    checkAfterWrite,
    InputClass,
    deferCheck: deferralOf(rule),
  };
}
