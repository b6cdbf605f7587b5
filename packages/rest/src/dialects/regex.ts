import { BadRequestError, quote } from '../core.js';
import { escapePattern } from '../query/filters.js';

/*
 * A client's regular expression is never run. It is spelled out as the `like` patterns that match the same texts,
 * which every database tests without backtracking. What has no such spelling, or too long a one, is refused.
 */

const MOST_CHARACTERS = 200;
const MOST_PATTERNS = 100;

/** One way to match, as a row of parts: an escaped character, `_`, `%`, or an anchor. */
type Way = readonly string[];

const START = 'start';
const END = 'end';
const DIGITS = [...'0123456789'];

/** The patterns of which a text matches one exactly if the expression finds something in it. */
export function patternsOf(source: string): { patterns: string[]; ignoreCase: boolean } {
  if (source.length > MOST_CHARACTERS) throw tooLong();
  const ignoreCase = source.startsWith('(?i)');
  const ways = new Expression([...source.slice(ignoreCase ? 4 : 0)]).all();
  return { patterns: ways.map(patternOf), ignoreCase };
}

function patternOf(way: Way): string {
  const parts = [...(way[0] === START ? way.slice(1) : ['%', ...way])];
  if (parts.at(-1) === END) parts.pop();
  else parts.push('%');
  if (parts.includes(START) || parts.includes(END)) throw unsupported('^ or $ in the middle');
  return parts.filter((part, index) => part !== '%' || parts[index - 1] !== '%').join('');
}

class Expression {
  private position = 0;

  constructor(private readonly characters: readonly string[]) {}

  all(): Way[] {
    const ways = this.alternatives();
    if (this.next !== undefined) throw malformed('a ")" has no "("');
    return ways;
  }

  private get next(): string | undefined {
    return this.characters[this.position];
  }

  private take(): string | undefined {
    return this.characters[this.position++];
  }

  /** Moves past what a pattern finds right here. */
  private takes(pattern: RegExp): RegExpExecArray | null {
    const found = pattern.exec(this.characters.slice(this.position, this.position + 12).join(''));
    this.position += found?.[0].length ?? 0;
    return found;
  }

  private alternatives(): Way[] {
    let ways = this.sequence();
    while (this.takes(/^\|/)) ways = bounded([...ways, ...this.sequence()]);
    return ways;
  }

  private sequence(): Way[] {
    let ways: Way[] = [[]];
    while (this.next !== undefined && this.next !== '|' && this.next !== ')') {
      const anchor = this.takes(/^[$^]/)?.[0];
      ways = followed(ways, anchor ? [[anchor === '^' ? START : END]] : this.repeated(this.atom()));
    }
    return ways;
  }

  private atom(): Way[] {
    const character = this.take() as string;
    if (character === '.') return [['_']];
    if (character === '(') return this.group();
    if (character === '[') return oneOf(this.characterClass());
    if ('*+?{'.includes(character)) throw malformed(`${quote(character)} has nothing to repeat`);
    return oneOf(character === '\\' ? this.escaped() : [character]);
  }

  private group(): Way[] {
    if (!this.takes(/^\?:/) && this.next === '?') throw unsupported('"(?"');
    const ways = this.alternatives();
    if (this.take() !== ')') throw malformed('a "(" has no ")"');
    return ways;
  }

  private escaped(): string[] {
    const character = this.take();
    if (character === undefined) throw malformed('it ends in a backslash');
    if (character === 'd') return DIGITS;
    if (/\w/.test(character)) throw unsupported(`\\${character}`);
    return [character];
  }

  private characterClass(): string[] {
    if (this.next === '^' || this.next === ']') throw unsupported(`"[${this.next}"`);
    const members: string[] = [];
    while (!this.takes(/^\]/)) {
      const first = this.classMember();
      members.push(...(this.takes(/^-(?!\])/) ? range(first, this.classMember()) : first));
    }
    return members;
  }

  private classMember(): string[] {
    const character = this.take();
    if (character === undefined) throw malformed('a "[" has no "]"');
    if (character === '[') throw unsupported('"[" inside a class');
    return character === '\\' ? this.escaped() : [character];
  }

  private repeated(ways: Way[]): Way[] {
    // A lazy repeat finds something in the same texts as a greedy one.
    const found = this.takes(/^(?:([?*+])|\{(\d{1,3})(,?)(\d{0,3})\})\??/);
    if (!found) return ways;
    const [, sign, from, comma, to] = found;
    const least = sign ? Number(sign === '+') : Number(from);
    const most = sign === '?' ? 1 : sign || (comma && !to) ? Infinity : Number(to || from);
    if (most < least) throw malformed('the numbers of a repeat are out of order');
    // These two would cost work without ever reaching a bound.
    if (most === 0) throw unsupported('a repeat of zero times');
    if (ways.some((way) => way.length === 0)) throw unsupported('a repeat of something optional');

    let counted: Way[] = [[]];
    for (let count = 0; count < least; count++) counted = followed(counted, ways);
    if (most === Infinity) {
      if (ways.length > 1 || ways[0].join() !== '_') throw unsupported('an endless repeat of anything but "."');
      return followed(counted, [['%']]);
    }
    let result = counted;
    for (let count = least; count < most; count++)
      result = bounded([...result, ...(counted = followed(counted, ways))]);
    return result;
  }
}

function range([first, ...moreFirst]: string[], [last, ...moreLast]: string[]): string[] {
  const [from, to] = [first, last].map((character) => character.codePointAt(0) as number);
  if (from > to || moreFirst.length + moreLast.length > 0) throw malformed('a range is out of order');
  if (to - from >= MOST_PATTERNS) throw tooMany();
  return Array.from({ length: to - from + 1 }, (_, offset) => String.fromCodePoint(from + offset));
}

const oneOf = (characters: string[]): Way[] => bounded([...new Set(characters)].map((each) => [escapePattern(each)]));

function followed(heads: readonly Way[], tails: readonly Way[]): Way[] {
  if (heads.length * tails.length > MOST_PATTERNS) throw tooMany();
  const ways = heads.flatMap((head) => tails.map((tail) => head.concat(tail)));
  if (ways.some(({ length }) => length > MOST_CHARACTERS)) throw tooLong();
  return ways;
}

function bounded(ways: Way[]): Way[] {
  if (ways.length > MOST_PATTERNS) throw tooMany();
  return ways;
}

const tooLong = (): Error =>
  new BadRequestError(`The regular expression is longer than ${MOST_CHARACTERS} characters, with its repeats.`);

const tooMany = (): Error =>
  new BadRequestError(`The regular expression can match in more than ${MOST_PATTERNS} ways. Offer fewer choices.`);

const malformed = (fault: string): Error => new BadRequestError(`The regular expression is not valid: ${fault}.`);

const unsupported = (part: string): Error =>
  new BadRequestError(
    `The regular expression has ${part}, which is not supported. Use text, . .* .+ ^ $ | (groups) [classes] \\d ? {n,m} and a leading (?i).`,
  );
