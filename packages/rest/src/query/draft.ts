import {
  type AggregateQuery,
  type AnyFilter,
  BadRequestError,
  getOrCreate,
  hasKeys,
  type Paging,
  type Query,
  type Row,
  SortDirection,
  type SortField,
} from '../core.js';
import { all } from './filters.js';
import { entryOf } from './refusals.js';
import { type Branch, isBranch } from './schema.js';
import type { Scope } from './scope.js';
import { plainText } from './values.js';

/**
 * A `Query`, and what else a client can ask for. A `QueryService` takes it as it is.
 *
 * @example
 * const query: ParsedQuery<User> = { filter: { age: { gte: 18 } }, select: ['name'] };
 */
export interface ParsedQuery<T> extends Query<T> {
  /** The fields to answer with, if the client chose some. */
  select?: string[];
  /** Present if the client asked for groups. Run it with `service.aggregate(query.filter, query.aggregate)`. */
  aggregate?: AggregateQuery<T>;
}

const DIRECTIONS = {
  asc: SortDirection.ASC,
  desc: SortDirection.DESC,
  '1': SortDirection.ASC,
  '-1': SortDirection.DESC,
};

/** The query for one type while a dialect fills it in. An included relation has a draft of its own. */
export class Draft {
  /** As the client asked: by page, by offset, or for all rows. */
  readonly paging: Partial<Record<'page' | 'offset' | 'limit' | 'all', { parameter: string; value: number }>> = {};
  private readonly filters: AnyFilter[] = [];
  private readonly sorting = new Map<string, SortField<Row>>();
  /** Undefined for all fields. */
  private selected: Set<string> | undefined;
  private readonly included = new Map<Branch, Draft>();
  private readonly required = new Set<Branch>();
  private readonly aggregate: AggregateQuery<Row> = {};

  constructor(readonly scope: Scope) {}

  where(filter: AnyFilter): void {
    if (hasKeys(filter)) this.filters.push(filter);
  }

  /** Keeps only the rows for which an included relation has something to show. */
  require(relation: Branch): void {
    this.scope.passThrough(relation, this.follow([relation]).scope);
    this.required.add(relation);
  }

  private get filter(): AnyFilter {
    const related = Array.from(this.required, (relation) => ({
      [relation.key]: { some: this.follow([relation]).filter },
    }));
    return all([...this.filters, ...related]);
  }

  sortBy(path: string, direction: unknown = ''): void {
    const { branches, field } = this.scope.field(path, 'sort by');
    const steps = [...branches, field];
    const list = steps.find(({ many }) => many);
    if (list) throw new BadRequestError(`It is not possible to sort by ${list.name}, since a row can have many.`);
    const key = steps.map((step) => step.key).join('.');
    const way = entryOf(DIRECTIONS, 'direction', plainText('A direction', direction) || 'asc');
    if (!this.sorting.has(key)) this.sorting.set(key, { field: key, direction: way });
  }

  /** Adds a relation to the answer, with those on the way to it, and gives the draft of its rows. */
  include(path: string): Draft {
    const { branches, member } = this.scope.path(path, 'read');
    const steps = [...branches, member];
    const other = steps.find(({ kind }) => kind !== 'relation');
    if (other) throw new BadRequestError(`${other.name} is not a relation, so it cannot be included.`);
    return this.follow(steps as Branch[]);
  }

  /** Narrows the answer to chosen fields. Choosing a relation, or a field of one, includes it. */
  select(path: string): void {
    const { branches, member } = this.scope.path(path, 'read');
    const steps = [...branches, member];
    const relations = steps.filter((step): step is Branch => isBranch(step) && step.kind === 'relation');
    const within = steps.slice(relations.length).map(({ key }) => key);
    relations.forEach((_, depth) => (this.follow(relations.slice(0, depth)).selected ??= new Set()));
    const draft = this.follow(relations);
    if (within.length > 0) (draft.selected ??= new Set()).add(within.join('.'));
  }

  private follow(relations: readonly Branch[]): Draft {
    return relations.reduce<Draft>(
      (draft, relation) => getOrCreate(draft.included, relation, () => new Draft(draft.scope.included(relation))),
      this,
    );
  }

  measure(part: keyof AggregateQuery<Row>, name: string, args?: object): void {
    const { branches, field } = this.scope.field(name, 'aggregate');
    if (branches.length > 0 || field.many) throw new BadRequestError(`It is not possible to aggregate ${name}.`);
    if ((part === 'sum' || part === 'avg') && field.kind !== 'number' && field.kind !== 'integer')
      throw new BadRequestError(`${field.name} is not a number, so it has no ${part}.`);
    if (args && field.kind !== 'date' && field.kind !== 'day')
      throw new BadRequestError(`${field.name} is not a date, so it cannot be grouped by period.`);
    const measures = (this.aggregate[part] ??= []);
    if (!measures.some((known) => known.field === field.key))
      measures.push({ field: field.key, ...(args && { args }) });
  }

  toQuery(paging: Paging | undefined = this.ownPaging()): ParsedQuery<Row> {
    const relations = Array.from(this.included, ([{ name }, draft]) => ({ name, query: draft.toQuery() }));
    return {
      filter: this.filter,
      ...(this.sorting.size > 0 && { sorting: [...this.sorting.values()] }),
      ...(hasKeys(paging) && { paging }),
      ...(relations.length > 0 && { relations }),
      ...(this.selected && { select: [...this.selected] }),
      ...(hasKeys(this.aggregate) && { aggregate: this.aggregate }),
    };
  }

  private ownPaging(): Paging {
    const { limit, offset } = this.paging;
    return { ...(limit && { limit: limit.value }), ...(offset && { offset: offset.value }) };
  }
}
