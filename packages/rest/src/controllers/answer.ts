import { isDeepStrictEqual } from 'node:util';
import {
  BadRequestError,
  type Caller,
  type DtoModel,
  type FieldModel,
  getOrCreate,
  provenMatches,
  type Query,
  type ReadOptions,
  type RelationModel,
  requireWithin,
  type Row,
  type SelectRelation,
  visibilityOf,
} from '../core.js';
import type { ParsedQuery } from '../query/draft.js';
import { jsonOf } from './json.js';
import { includedQuery } from './queries.js';
import type { Neighbours, Service } from './services.js';

type Shape = Pick<ParsedQuery<Row>, 'select' | 'relations'>;

/** Rows of one type at one place of the answer. */
interface Level {
  model: DtoModel;
  service(): Promise<Service | undefined>;
  /** Each row once, with how often it appears: many parents may share a related row. */
  rows: Map<Row, number>;
  /** The rows are no longer stored. */
  deleted?: boolean;
}

/**
 * Builds the body of one response, level by level, so that the number of statements does not grow with the rows.
 * It copies only the DTO's fields, and only those that the caller may read.
 */
export class Answer {
  private objects = 0;

  constructor(
    private readonly caller: Caller,
    private readonly neighbours: Neighbours,
  ) {}

  /** How many more rows a service may read. */
  get room(): { maxRows?: number } {
    const { resultObjects } = this.caller.limits;
    return resultObjects === Infinity ? {} : { maxRows: resultObjects - this.objects };
  }

  count(objects: number): void {
    requireWithin(this.caller.limits, 'resultObjects', (this.objects += objects));
  }

  async of(model: DtoModel, service: Service, rows: Row[], shape: Shape & { deleted?: boolean } = {}): Promise<Row[]> {
    this.count(rows.length);
    const level = { model, service: async () => service, rows: tally([[rows, 1]]), deleted: shape.deleted };
    const shown = await this.show(level, shape);
    return rows.map((row) => shown.get(row) as Row);
  }

  private async show(level: Level, { select, relations = [] }: Shape): Promise<Map<Row, Row>> {
    const shown = await this.fieldsOf(level, select);
    for (const included of relations) await this.include(level, included, shown);
    return shown;
  }

  private async fieldsOf(level: Level, select: readonly string[] | undefined): Promise<Map<Row, Row>> {
    const shown = new Map(Array.from(level.rows.keys(), (row) => [row, {} as Row]));
    for (const field of level.model.fields) {
      const inside = selectedInside(field, select);
      if (!field.readable || inside?.length === 0) continue;
      const visible = await this.rowsShowing(level, field);
      const valueOf = await this.valuesOf(field, visible, inside);
      for (const [row, json] of shown) json[field.name] = visible.has(row) ? valueOf(row[field.property]) : null;
    }
    return shown;
  }

  private async rowsShowing(level: Level, field: FieldModel): Promise<ReadonlyMap<Row, number>> {
    const rule = level.rows.size > 0 && (await visibilityOf(this.caller, level.model, field));
    if (typeof rule === 'boolean') return rule ? level.rows : new Map();
    const deleted = level.deleted ?? false;
    const matches = await provenMatches(await level.service(), [...level.rows.keys()], rule, { deleted });
    return new Map([...level.rows].filter((_, index) => matches[index]));
  }

  private async valuesOf(
    field: FieldModel,
    owners: ReadonlyMap<Row, number>,
    select: readonly string[] | undefined,
  ): Promise<(value: unknown) => unknown> {
    const model = field.embedded();
    if (!model) return (value) => jsonOf(field, value);
    const rows = tally(Array.from(owners, ([owner, copies]) => [listOf(owner[field.property]), copies]));
    // An embedded type may hold itself, so the descent ends with the data.
    const service = (): Promise<Service | undefined> => this.neighbours.serviceOf(model);
    const shown = rows.size > 0 ? await this.fieldsOf({ model, service, rows }, select) : new Map<Row, Row>();
    const one = (value: unknown): unknown => shown.get(value as Row) ?? null;
    return (value) => (Array.isArray(value) ? value.map(one) : one(value));
  }

  private async include(level: Level, included: SelectRelation<Row>, owners: Map<Row, Row>): Promise<void> {
    const { relation, query } = await includedQuery(this.caller, level.model, included);
    const { select, relations, ...rowQuery } = query;
    const related = await this.read(level, relation, rowQuery);

    const model = relation.target();
    const merged = merging(model);
    const lists = new Map<Row, Row[]>();
    for (const [owner, copies] of level.rows) {
      const list = listOf(related.get(owner));
      this.count(list.length * copies);
      lists.set(owner, list.map(merged));
    }
    const rows = tally(Array.from(level.rows, ([owner, copies]) => [lists.get(owner) ?? [], copies]));
    const shown = await this.show({ model, service: () => this.neighbours.serviceOf(model), rows }, query);
    for (const [owner, json] of owners) {
      const list = (lists.get(owner) ?? []).map((row) => shown.get(row));
      json[relation.fieldName] = relation.many ? list : (list[0] ?? null);
    }
  }

  private async read(level: Level, relation: RelationModel, query: Query<Row>): Promise<Map<Row, unknown>> {
    const service = await level.service();
    if (!service) {
      throw new BadRequestError(
        `It is not possible to include "${relation.fieldName}": ${level.model.name} has no service here.`,
      );
    }
    const owners = [...level.rows.keys()];
    if (owners.length === 0) return new Map();
    const { relationName, withDeleted, many } = relation;
    const RelationClass = relation.target().DTOClass as new () => Row;
    const opts: ReadOptions = { withDeleted };
    return many
      ? service.queryRelations(RelationClass, relationName, owners, query, { ...opts, ...this.room })
      : service.findRelation(RelationClass, relationName, owners, { ...opts, filter: query.filter });
  }
}

const listOf = (value: unknown): Row[] =>
  [value].flat().filter((row) => typeof row === 'object' && row !== null) as Row[];

/**
 * A service may give each parent its own copy of a row that they share. As parents of the next level, the copies
 * would multiply its work before any limit could tell, so equal ones are made one.
 */
function merging({ idProperty }: DtoModel): (row: Row) => Row {
  const firsts = new Map<string, Row>();
  return (row) => {
    const first = getOrCreate(firsts, String(row[idProperty]), () => row);
    return isDeepStrictEqual(first, row) ? first : row;
  };
}

function tally(lists: [rows: Row[], copies: number][]): Map<Row, number> {
  const counts = new Map<Row, number>();
  for (const [rows, copies] of lists) for (const row of rows) counts.set(row, (counts.get(row) ?? 0) + copies);
  return counts;
}

/** Undefined for the whole field, and otherwise the chosen paths inside it, of which there may be none. */
function selectedInside({ property }: FieldModel, select: readonly string[] | undefined): string[] | undefined {
  if (!select || select.includes(property)) return undefined;
  return select.filter((path) => path.startsWith(`${property}.`)).map((path) => path.slice(property.length + 1));
}
