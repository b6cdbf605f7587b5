import {
  type AnyFilter,
  BadRequestError,
  checkFilterSize,
  DEFAULT_LIMITS,
  type Limits,
  type Paging,
  quote,
  requireWithin,
  resolveLimits,
  type Row,
  SetupError,
} from '../core.js';
import { type Dialect, readEach, type Settings } from '../dialects/dialect.js';
import type { Dictionary } from '../dialects/dictionary.js';
import { type DialectName, dialectOf } from '../dialects/index.js';
import { Draft, type ParsedQuery } from './draft.js';
import { type Parameter, parametersOf, type QueryInput } from './parameters.js';
import { type Fields, isBranch, type Schema, schemaOfFields } from './schema.js';
import { Scope } from './scope.js';

/** How queries are read. */
export interface DialectOptions {
  /** `colon` by default. */
  dialect?: DialectName;
  /** The aliases of the `dictionary` dialect. */
  dictionary?: Dictionary;
  /** The page size where the client names none. By default that of the DTO, or else of the dialect. */
  defaultResultSize?: number;
  /** The largest page, or -1 for no bound. By default that of the DTO; without a DTO there is none. */
  maxResultsSize?: number;
  /** Parameters that are not part of the query. Any other unknown one is refused. */
  ignore?: readonly string[];
  /** Replaces the names that no query may use: password, mfaSecret, resetPasswordToken and confirmationToken. */
  sensitiveFields?: readonly string[];
  /** Sensitive names that queries may use all the same. */
  allowSensitive?: readonly string[];
}

export interface ParseQueryOptions extends DialectOptions {
  fields: Fields;
  limits?: Partial<Limits>;
}

/**
 * Turns what a client sent into a `Query`, or throws a `BadRequestError` that names the faulty parameter.
 *
 * @example
 * const query = parseQuery<User>('age:ge=18&sort=name', { fields: { name: 'string', age: 'number' } });
 * const adults = await users.query(query);
 */
export function parseQuery<T = Row>(input: QueryInput, options: ParseQueryOptions): ParsedQuery<T> {
  const parser = new Parser(schemaOfFields(options.fields), options);
  return parser.parse(parametersOf(input), resolveLimits(options.limits)) as ParsedQuery<T>;
}

const SENSITIVE_FIELDS = ['password', 'mfaSecret', 'resetPasswordToken', 'confirmationToken'];
const USUAL_PAGE_SIZE = 25;

/** Reads the queries for one type in one dialect. */
export class Parser {
  readonly dialect: Dialect;
  private readonly sensitive: Set<string>;

  constructor(
    readonly schema: Schema,
    private readonly options: DialectOptions,
  ) {
    const { dialect = 'colon', dictionary, sensitiveFields = SENSITIVE_FIELDS, allowSensitive = [] } = options;
    this.sensitive = new Set(sensitiveFields.map(bare));
    for (const name of allowSensitive) this.sensitive.delete(bare(name));
    this.dialect = dialectOf(dialect, dictionary, this.scope(DEFAULT_LIMITS));
    for (const name of ['defaultResultSize', 'maxResultsSize'] as const) {
      const size = options[name];
      if (size !== undefined && !(Number.isInteger(size) && (size > 0 || (size === -1 && name === 'maxResultsSize'))))
        throw new SetupError([`${name} must be a whole number above zero, but is ${quote(size)}.`]);
    }
  }

  filterable(): string[] {
    return this.scope(DEFAULT_LIMITS).names('filter by');
  }

  private scope(limits: Limits, { dayFirst, colonRanges, anyCase }: Partial<Dialect> = {}): Scope {
    let conditions = 0;
    const count = (): void => requireWithin(limits, 'filterConditions', ++conditions);
    const isSensitive = (name: string): boolean => this.sensitive.has(bare(name));
    return new Scope(this.schema, { limits, count, isSensitive, dayFirst, colonRanges, anyCase });
  }

  /** `more` are parameters that a route has besides those of the dialect. */
  draft(parameters: readonly Parameter[], limits: Limits, more: Settings = {}): Draft {
    const draft = new Draft(this.scope(limits, this.dialect));
    const others: Parameter[] = [];
    const wanted = parameters.filter(({ name }) => !this.options.ignore?.includes(name));
    readEach(wanted, draft, more, (parameter) => others.push(parameter));
    this.dialect.read(others, draft);
    return draft;
  }

  parse(parameters: readonly Parameter[], limits: Limits): ParsedQuery<Row> {
    return this.finish(this.draft(parameters, limits), 'paged');
  }

  /** A `whole` answer is cut into pages only where the client asks for that. */
  finish(draft: Draft, answer: 'paged' | 'whole'): ParsedQuery<Row> {
    const { page, limit, offset } = draft.paging;
    const query = draft.toQuery(answer === 'paged' || page || limit || offset ? this.pagingOf(draft) : {});
    checkFilterSize(query.filter, draft.scope.rules.limits);
    for (const member of this.schema.members.values()) {
      if (!isBranch(member) && member.required && !constrains(query.filter as AnyFilter, member.key))
        throw new BadRequestError(`A filter on ${quote(member.name)} is required.`);
    }
    return query;
  }

  private pagingOf({ paging }: Draft): Paging {
    const { maxResultsSize = -1, defaultResultSize = this.dialect.pageSize } = this.options;
    const most = maxResultsSize === -1 ? Infinity : maxResultsSize;
    const usual = Math.min(most, defaultResultSize ?? (paging.page ? USUAL_PAGE_SIZE : Infinity));
    const limit = (paging.all ?? paging.limit)?.value ?? usual;
    if (limit > most) throw refusal(paging.all ?? paging.limit, `A page holds at most ${most} rows.`);
    if (limit === Infinity && !paging.offset) return {};

    const offset = paging.page ? (paging.page.value - 1) * limit : (paging.offset?.value ?? 0);
    if (!Number.isSafeInteger(offset)) throw refusal(paging.page, 'The number is too large.');
    return { ...(limit < Infinity && { limit }), ...(offset > 0 && { offset }) };
  }
}

const refusal = (cause: { parameter: string } | undefined, message: string): BadRequestError =>
  new BadRequestError(`Parameter ${quote(cause?.parameter)}: ${message}`);

/** `reset_password_token` is as sensitive as `resetPasswordToken`. */
const bare = (name: string): string => name.replaceAll('_', '').toLowerCase();

/** Whether every row that matches has passed a test of that field. */
function constrains(filter: AnyFilter, key: string): boolean {
  const { and, or } = filter as { and?: AnyFilter[]; or?: AnyFilter[] };
  const holds = (member: AnyFilter): boolean => constrains(member, key);
  return Object.hasOwn(filter, key) || and?.some(holds) === true || or?.every(holds) === true;
}
