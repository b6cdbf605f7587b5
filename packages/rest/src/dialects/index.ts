import { didYouMean, quote, SetupError } from '../core.js';
import type { Scope } from '../query/scope.js';
import { colon } from './colon.js';
import type { Dialect } from './dialect.js';
import { type Dictionary, dictionaryDialect } from './dictionary.js';
import { json } from './json.js';
import { lookup } from './lookup.js';
import { prefix } from './prefix.js';
import { typed } from './typed.js';

const FIXED = { colon, lookup, prefix, typed, json };

/** The syntaxes that a query can be written in. */
export type DialectName = keyof typeof FIXED | 'dictionary';

export function dialectOf(name: DialectName, dictionary: Dictionary | undefined, scope: Scope): Dialect {
  if (name === 'dictionary') return dictionaryDialect(dictionary, scope);
  if (dictionary) throw new SetupError([`The option dictionary needs the dialect "dictionary", but it is "${name}".`]);
  if (Object.hasOwn(FIXED, name)) return FIXED[name];
  throw new SetupError([`${quote(name)} is not a dialect.${didYouMean(name, [...Object.keys(FIXED), 'dictionary'])}`]);
}
