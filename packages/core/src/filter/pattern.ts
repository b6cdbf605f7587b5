import type { Pattern } from './condition.js';

/** Reads a SQL pattern. A backslash makes the next character plain; one at the very end stands for itself. */
export function parsePattern(source: string): Pattern {
  return Array.from(source.matchAll(/%+|_|\\([^]?)|[^%_\\]+/gu), ([token, escaped]) => {
    if (token[0] === '%') return 'anyRun';
    return token === '_' ? 'anyCharacter' : { text: escaped || token };
  });
}

/**
 * Builds a test of whole strings. The stretches between the `%` have a fixed length, so each is looked for
 * once, from where the last one ended, and nothing backtracks.
 */
export function patternMatcher(pattern: Pattern, ignoreCase: boolean): (text: string) => boolean {
  const stretches = [''];
  for (const part of pattern) {
    if (part === 'anyRun') stretches.push('');
    else stretches[stretches.length - 1] += part === 'anyCharacter' ? '[^]' : escapeRegExp(part.text);
  }
  stretches[stretches.length - 1] += '$';
  const flags = ignoreCase ? 'ui' : 'u';
  const searches = stretches.map((stretch, n) => new RegExp(stretch, flags + (n === 0 ? 'y' : 'g')));

  return (text) => {
    let position = 0;
    return searches.every((search) => {
      search.lastIndex = position;
      const found = search.test(text);
      position = search.lastIndex;
      return found;
    });
  };
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}
