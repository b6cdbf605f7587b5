import { type PipeTransform, ValidationPipe } from '@nestjs/common';
import type { Class } from '../core.js';
import { checkedInput, involvesAppCode } from '../schema/checked-input.js';
import { withValidators } from '../schema/validators.js';
import type { ResolverNote } from './notes.js';
import type { Enhancers } from './options.js';

// Of arguments that are wholly generated, a stock `ValidationPipe` can only find what `checkedInput` finds in a
// fraction of the time. So it is asked only about arguments that fail, to report them in the app's own way.

export const areStockPipes = (pipes: PipeTransform[]): boolean =>
  pipes.every((pipe) => pipe.constructor === ValidationPipe);

export interface ValidationShortcut {
  /** The class that the app's pipes are told of. They leave an `Object` alone. */
  type(): Class<object>;
  pipe: PipeTransform<object>;
}

export function validationShortcut(note: ResolverNote, opts: Enhancers, args: () => Class<object>): ValidationShortcut {
  const hasOwnPipes = Boolean(opts.pipes?.length || opts.decorators?.length);
  const skipped = (): PipeTransform[] | undefined =>
    hasOwnPipes || involvesAppCode(args()) ? undefined : note.stockPipes;

  async function report(pipes: PipeTransform[], given: object): Promise<object> {
    let value = given;
    for (const pipe of pipes) value = await pipe.transform(value, { type: 'body', metatype: withValidators(args()) });
    return value;
  }
  return {
    type: () => (skipped() ? Object : withValidators(args())),
    pipe: {
      transform(given) {
        const pipes = skipped();
        try {
          return pipes?.length ? checkedInput(args(), given) : given;
        } catch {
          return report(pipes ?? [], given);
        }
      },
    },
  };
}
