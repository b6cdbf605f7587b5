import { type AnyFilter, BadRequestError, quote } from '../core.js';
import { all, any } from '../query/filters.js';
import type { Scope } from '../query/scope.js';

/** Reads an expression such as `(a AND b) OR c`, in which AND binds tighter than OR. */
export function parseLogic(expression: string, outermost: Scope, filterOf: (alias: string) => AnyFilter): AnyFilter {
  const tokens = expression.match(/[()]|[^\s()]+/g) ?? [];
  let position = 0;

  const takes = (word: string): boolean => tokens[position]?.toUpperCase() === word && ++position > 0;

  const expected = (what: string): BadRequestError =>
    new BadRequestError(
      `Expected ${what}, but found ${position < tokens.length ? quote(tokens[position]) : 'the end'}.`,
    );

  function joinedBy(word: string, member: () => AnyFilter): AnyFilter[] {
    const members = [member()];
    while (takes(word)) members.push(member());
    return members;
  }

  const alternatives = (scope: Scope): AnyFilter => any(joinedBy('OR', () => all(joinedBy('AND', () => term(scope)))));

  function term(scope: Scope): AnyFilter {
    if (takes('(')) {
      const inner = alternatives(scope.enter());
      if (!takes(')')) throw expected('AND, OR or ")"');
      return inner;
    }
    if (position === tokens.length || /^(\)|AND|OR)$/i.test(tokens[position])) throw expected('an alias or "("');
    return filterOf(tokens[position++]);
  }

  const filter = alternatives(outermost);
  if (position < tokens.length) throw expected('AND, OR or the end');
  return filter;
}
