import { processWide } from '../support/objects.js';
import type { Class } from '../support/types.js';
import { type FieldModel, modelOf } from './dto-model.js';

/** What a client may send to create or update a row. A DTO's model is one too. */
export interface InputModel {
  readonly name: string;
  readonly fields: readonly InputFieldModel[];
}

export interface InputFieldModel extends Pick<
  FieldModel,
  'property' | 'name' | 'nullable' | 'defaultValue' | 'readable' | 'value'
> {
  embedded(): InputModel | undefined;
}

type Describer = (InputClass: Class<unknown>) => InputModel;

const inputs = processWide<{ describe?: Describer }>('inputDescriber', () => ({}));

/** The package that has the decorators tells core how to read those of input classes. */
export function describeInputsWith(describer: Describer): void {
  inputs.describe ??= describer;
}

export function inputModelOf(InputClass: Class<unknown>): InputModel {
  return (inputs.describe ?? modelOf)(InputClass);
}
