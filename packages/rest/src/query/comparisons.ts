import { type AnyFilter, BadRequestError, type Limits, requireWithin } from '../core.js';
import { customOperand } from './custom-operators.js';
import { all, any, escapePattern } from './filters.js';
import { type Sent, splitAtCommas } from './parameters.js';
import { wrongValue } from './refusals.js';
import type { Field } from './schema.js';
import { fits, flagOf, type Operand, operandOf, plainText } from './values.js';

/** How a dialect spells values. */
export interface Spelling {
  /** `13/07/1994` is a date. */
  readonly dayFirst?: boolean;
  /** The ends of a range are joined by a colon rather than a comma. */
  readonly colonRanges?: boolean;
}

export interface Reader extends Spelling {
  readonly limits: Limits;
  /** Notes one more condition, and refuses the request once it has too many. */
  count(): void;
}

/** The comparisons of one field. */
class Subject {
  constructor(
    readonly field: Field,
    readonly reader: Reader,
  ) {}

  has(operator: string, operand: unknown): AnyFilter {
    this.reader.count();
    return { [this.field.key]: { [operator]: operand } };
  }

  operand(value: unknown): Operand {
    return operandOf(this.field, value, this.reader.dayFirst);
  }

  from = ({ value }: Operand): AnyFilter => this.has('gte', value);
  before = ({ value }: Operand): AnyFilter => this.has('lt', value);
  after = ({ value, next }: Operand): AnyFilter => (next ? this.has('gte', next) : this.has('gt', value));
  until = ({ value, next }: Operand): AnyFilter => (next ? this.has('lt', next) : this.has('lte', value));

  inRange(lower: Operand, upper: Operand, negated: boolean): AnyFilter {
    if (!upper.next) return this.has(negated ? 'notBetween' : 'between', { lower: lower.value, upper: upper.value });
    return negated ? any([this.before(lower), this.after(upper)]) : all([this.from(lower), this.until(upper)]);
  }

  equals(operand: Operand, negated: boolean): AnyFilter {
    if (operand.next) return this.inRange(operand, operand, negated);
    if (this.field.kind === 'boolean') return this.has('is', operand.value !== negated);
    return this.has(negated ? 'neq' : 'eq', operand.value);
  }

  among(operands: readonly Operand[], negated: boolean): AnyFilter {
    const apart = ({ next }: Operand): boolean => next !== undefined || this.field.kind === 'boolean';
    const tests = operands.filter(apart).map((operand) => this.equals(operand, negated));
    const values = operands.filter((operand) => !apart(operand)).map(({ value }) => value);
    if (values.length > 0 || tests.length === 0) tests.push(this.has(negated ? 'notIn' : 'in', values));
    return negated ? all(tests) : any(tests);
  }

  /** The opposite of a test, which like any comparison leaves out the rows where the field is null. */
  unless(negated: boolean, test: AnyFilter): AnyFilter {
    return negated ? { not: test, ...this.has('isNot', null) } : test;
  }

  items({ values, listed }: Sent): unknown[] {
    const splits = !listed || this.field.kind !== 'string';
    const items = values.flatMap((value) => (splits && typeof value === 'string' ? splitAtCommas(value) : [value]));
    requireWithin(this.reader.limits, 'listValues', items.length);
    return items;
  }

  ends({ values }: Sent): [Operand, Operand] {
    const [first] = values;
    const ends = values.length === 1 && typeof first === 'string' ? this.splitRange(first) : values;
    if (ends.length !== 2) throw wrongValue(`A range of ${this.field.name}`, 'two values', values.length);
    return [this.operand(ends[0]), this.operand(ends[1])];
  }

  /** Times hold colons of their own, so the separator is the one that leaves a valid value on either side. */
  private splitRange(text: string): string[] {
    const [usual, other] = this.reader.colonRanges ? ':,' : ',:';
    const separator = text.includes(usual) ? usual : other;
    const cuts = [usual, other].map((each) => cutsOf(text, each));
    const valid = cuts
      .map((pairs) => pairs.filter((pair) => pair.every((end) => fits(this.field, end, this.reader.dayFirst === true))))
      .find((pairs) => pairs.length > 0);
    if (valid?.length === 1) return valid[0];
    // With one separator, converting the ends tells which of them is wrong.
    if (text.split(separator).length === 2) return cutsOf(text, separator)[0];
    throw wrongValue(`A range of ${this.field.name}`, `two values joined by "${usual}", or sent one by one`, text);
  }
}

/** Two times with seconds and offsets have six colons, and one more joins them. */
const MOST_SEPARATORS = 7;

function cutsOf(text: string, separator: string): string[][] {
  const parts = text.split(separator);
  if (parts.length > MOST_SEPARATORS + 1) return [];
  const joined = (from: number, to?: number): string => parts.slice(from, to).join(separator).trim();
  return parts.slice(1).map((_, index) => [joined(0, index + 1), joined(index + 1)]);
}

interface Meaning {
  suits(field: Field): boolean;
  /** One filter for each time that the client has used the operator. */
  filter(subject: Subject, sent: Sent, negated: boolean): AnyFilter | AnyFilter[];
}

const isSingle = ({ many }: Field): boolean => !many;
const isOrdered = ({ many, kind }: Field): boolean => !many && kind !== 'boolean';
const isText = ({ many, kind }: Field): boolean => !many && (kind === 'string' || kind === 'id' || kind === 'other');

/** An operator that takes one value. Given several times, it must hold for each. */
function each(
  suits: Meaning['suits'],
  filter: (subject: Subject, value: unknown, negated: boolean) => AnyFilter,
): Meaning {
  return {
    suits,
    filter(subject, { values }, negated) {
      if (values.length === 0) throw wrongValue(subject.field.name, 'a value', values);
      return values.map((value) => filter(subject, value, negated));
    },
  };
}

type Bound = 'from' | 'before' | 'after' | 'until';

const bound = (usual: Bound, opposite: Bound): Meaning =>
  each(isOrdered, (subject, value, negated) => subject[negated ? opposite : usual](subject.operand(value)));

const pattern = (usual: string, opposite: string, prepare = (text: string) => text): Meaning =>
  each(isText, (subject, value, negated) =>
    subject.has(negated ? opposite : usual, prepare(plainText(subject.field.name, value))),
  );

const text = (operator: string): Meaning =>
  each(isText, (subject, value, negated) =>
    subject.unless(negated, subject.has(operator, plainText(subject.field.name, value))),
  );

const MEANINGS = {
  eq: each(isSingle, (subject, value, negated) =>
    value === null ? subject.has(negated ? 'isNot' : 'is', null) : subject.equals(subject.operand(value), negated),
  ),
  gt: bound('after', 'until'),
  gte: bound('from', 'before'),
  lt: bound('before', 'from'),
  lte: bound('until', 'after'),
  in: {
    suits: isSingle,
    filter: (subject, sent, negated) =>
      subject.among(
        subject.items(sent).map((item) => subject.operand(item)),
        negated,
      ),
  },
  between: { suits: isOrdered, filter: (subject, sent, negated) => subject.inRange(...subject.ends(sent), negated) },
  isNull: each(
    () => true,
    (subject, value, negated) => subject.has(flagOf('A test for null', value) === negated ? 'isNot' : 'is', null),
  ),
  like: pattern('like', 'notLike'),
  iLike: pattern('iLike', 'notILike'),
  iEq: pattern('iLike', 'notILike', escapePattern),
  contains: text('contains'),
  iContains: text('iContains'),
  startsWith: text('startsWith'),
  iStartsWith: text('iStartsWith'),
  endsWith: text('endsWith'),
  iEndsWith: text('iEndsWith'),
  hasSome: {
    suits: ({ many }) => many,
    filter(subject, sent, negated) {
      const values = subject.items(sent).map((item) => subject.operand(item).value);
      return subject.unless(negated, subject.has('hasSome', values));
    },
  },
} satisfies Record<string, Meaning>;

function customMeaning(name: string, field: Field): Meaning {
  const operand = customOperand(name, field);
  return {
    suits: () => operand !== undefined,
    filter(subject, sent, negated) {
      const reader = new Subject(operand as Field, subject.reader);
      const items = (operand?.many ? reader.items(sent) : sent.values).map((item) => reader.operand(item).value);
      if (items.length === 0) throw wrongValue(field.name, 'a value', items);
      return (operand?.many ? [items] : items).map((value) => subject.unless(negated, subject.has(name, value)));
    },
  };
}

type Positive = keyof typeof MEANINGS | `custom:${string}`;

/** What the operators of all dialects come down to. A leading `!` asks for the opposite. */
export type Test = Positive | `!${Positive}`;

export const opposite = (test: Test): Test => (test.startsWith('!') ? test.slice(1) : `!${test}`) as Test;

/** The name under which a DTO allows a test, where that is not the test's own. */
const ALLOWED_AS: Partial<Record<Test, string>> = {
  '!eq': 'neq',
  '!gt': 'lte',
  '!gte': 'lt',
  '!lt': 'gte',
  '!lte': 'gt',
  '!in': 'notIn',
  '!between': 'notBetween',
  '!like': 'notLike',
  '!iLike': 'notILike',
  '!iEq': 'notILike',
  iEq: 'iLike',
  isNull: 'is',
  '!isNull': 'isNot',
};

export function comparisons(field: Field, test: Test, sent: Sent, reader: Reader): AnyFilter[] {
  const negated = test.startsWith('!');
  const name = test.replace(/^!?(custom:)?/, '');
  const isCustom = test.includes(':');
  const meaning: Meaning = isCustom ? customMeaning(name, field) : MEANINGS[name as keyof typeof MEANINGS];
  if (!meaning.suits(field)) {
    const type = field.many ? 'a list' : `of the type ${field.kind}`;
    throw new BadRequestError(`This operator cannot be used on ${field.name}, which is ${type}.`);
  }
  const isTruth = field.kind === 'boolean' && (name === 'eq' || name === 'in');
  requireAllowed(field, isTruth ? 'is' : (ALLOWED_AS[test] ?? name));
  return [meaning.filter(new Subject(field, reader), sent, negated)].flat();
}

function requireAllowed({ name, operators }: Field, operator: string): void {
  if (!operators || operators.includes(operator)) return;
  throw new BadRequestError(`${name} cannot be compared by ${operator}. It allows: ${operators.join(', ')}.`);
}
