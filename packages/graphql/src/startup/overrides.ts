import { PARAM_ARGS_METADATA } from '@nestjs/graphql';
import type { ServedResolver } from '../runtime.js';

type Parameters = Record<string, { index: number }>;

const parametersOf = (cls: object, method: string): Parameters =>
  (Reflect.getMetadata(PARAM_ARGS_METADATA, cls, method) as Parameters | undefined) ?? {};

/**
 * Nest 11 fills an override's parameter both as it declares it and as the generated method did, and the slower
 * value wins. So the inherited one moves to the end, where an authorizer can still refuse the call.
 */
export function separateParameters({ cls, notes }: ServedResolver): void {
  for (const { cls: Generated, fields } of notes) {
    for (const method of fields.keys()) {
      const [all, inherited] = [parametersOf(cls, method), parametersOf(Generated, method)];
      const entries = Object.entries(all);
      const declared = entries.filter(([key, parameter]) => parameter !== inherited[key]).map(([, { index }]) => index);
      let end = Math.max(...entries.map(([, { index }]) => index));
      for (const [key, parameter] of entries) {
        if (parameter === inherited[key] && declared.includes(parameter.index))
          all[key] = { ...parameter, index: ++end };
      }
    }
  }
}
