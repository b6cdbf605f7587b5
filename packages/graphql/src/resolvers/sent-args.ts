import { createParamDecorator, type ExecutionContext, type PipeTransform } from '@nestjs/common';
import { Args } from '@nestjs/graphql';
import { currentScope } from '../access/scope.js';
import { type Class, type Row, runBeforeHooks } from '../core.js';
import { checkingPipe, instanceOfInput } from '../schema/checked-input.js';

const SentArgs = createParamDecorator((type: () => Class<object>, host: ExecutionContext) =>
  instanceOfInput(type(), host.getArgByIndex(1)),
);

/** Runs the hooks of the current scope, once, on all arguments or on `input`. */
export function hookPipe(subject: 'args' | 'input', waitsForValidation = false): PipeTransform<Row> {
  return {
    async transform(args) {
      const scope = currentScope();
      if (!scope?.hooks.length) return args;
      const hooks = scope.hooks.splice(0);
      if (waitsForValidation && !scope.isValid) await new Promise<void>((resolve) => (scope.onValid = resolve));
      if (subject === 'args') return runBeforeHooks(scope.caller, hooks, args);
      return Object.assign(args, { input: await runBeforeHooks(scope.caller, hooks, args.input) });
    },
  };
}

const validityPipe: PipeTransform = {
  transform() {
    const scope = currentScope();
    if (scope) scope.isValid = true;
    scope?.onValid?.();
  },
};

/**
 * A parameter for the arguments as the client sent them, as an instance of its class and after the hooks. Validation
 * gets a copy of its own, in a spare parameter: a `ValidationPipe` with `whitelist` would drop fields that the schema
 * offers, and without `transform` it runs each `@Transform` twice.
 */
export function sentArgs(
  subject: 'args' | 'input',
  given?: () => Class<object>,
  ...pipes: PipeTransform[]
): ParameterDecorator {
  return (prototype, method, index) => {
    const types = Reflect.getMetadata('design:paramtypes', prototype, method as string) as Class<object>[];
    const declared = (): Class<object> => types[index];
    const [type, spare] = [given ?? declared, types.length];
    Object.defineProperty(types, spare, { get: declared, enumerable: true });
    Args({ type }, ...pipes, checkingPipe(type, true), validityPipe)(prototype, method, spare);
    SentArgs(type, hookPipe(subject, true))(prototype, method, index);
  };
}
