import { escapeRegExp, type Pattern } from '../core.js';

/**
 * The `$regex` of a pattern. Each stretch between two `%` is found once, at its first place, by a lookahead that
 * the engine cannot go back into, so that no pattern takes more than one pass for each stretch.
 */
export function regexOf(pattern: Pattern, ignoreCase: boolean): { $regex: string; $options: string } {
  const stretches = [''];
  for (const part of pattern) {
    if (part === 'anyRun') stretches.push('');
    else stretches[stretches.length - 1] += part === 'anyCharacter' ? '.' : plain(part.text);
  }
  const [first, ...rest] = stretches;
  const last = rest.pop();
  const middle = rest.filter(Boolean);
  const $options = ignoreCase ? 'is' : 's';
  // After many steps from one starting point, the server reports no match. Without an anchor, each place is a new start.
  if (!first && !last && middle.length === 1) return { $regex: middle[0], $options };

  const between = middle.map((stretch, index) => `(?=(.*?${stretch}))(?:\\${index + 1})`).join('');
  const end = last === undefined ? END : last && `.*${last}${END}`;
  return { $regex: `^${first}${between}${end}`, $options };
}

/** The server's `$` would also match before a final line break. */
const END = '(?!.)';

const plain = (text: string): string => escapeRegExp(text).replaceAll('\0', '\\x00');
