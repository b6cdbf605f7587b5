import { Model, type Sequelize } from 'sequelize';
import {
  BadRequestError,
  type Class,
  getOrCreate,
  isRecord,
  passValuesFor,
  plainValuesOf,
  readRecordsWith,
  type Row,
  type Shape,
  unknownField,
} from '../core.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import { Column } from './column.js';
import { type AnyModel, generatorOf, internalsOf, settingsOf } from './internals.js';
import { type Link, linkOf } from './link.js';

/** The values of a key's columns. */
export type Key = readonly unknown[];

const tables = new WeakMap<AnyModel, Table>();

export const tableOf = (model: AnyModel): Table => getOrCreate(tables, model, () => new Table(model));

/** What the statements need to know of a model. */
export class Table implements Shape {
  readonly name: string;
  readonly sequelize: Sequelize;
  readonly dialect: Dialect;
  /** The table's name in SQL. */
  readonly sql: string;
  readonly columns = new Map<string, Column>();
  readonly key: readonly Column[];
  /** Of a paranoid model. */
  readonly deletedAt: Column | undefined;
  readonly version: Column | undefined;

  constructor(readonly model: AnyModel) {
    this.name = model.name;
    this.sequelize = model.sequelize as Sequelize;
    this.dialect = dialectOf(this.sequelize);
    this.sql = generatorOf(this.sequelize).quoteTable(model.getTableName());
    for (const [name, attribute] of Object.entries(model.getAttributes())) {
      const column = new Column(this, name, attribute);
      if (column.type !== 'VIRTUAL') this.columns.set(name, column);
    }
    const { _timestampAttributes, _versionAttribute } = internalsOf(model);
    this.key = model.primaryKeyAttributes.map((name) => this.column(name));
    this.deletedAt = this.columns.get(_timestampAttributes.deletedAt as string);
    this.version = this.columns.get(_versionAttribute as string);
    readRecordsWith(Model, toPlain);
    passValuesFor(model);
  }

  /** The app's own class. Scopes and the repository mode work with subclasses of it. */
  get EntityClass(): Class<unknown> {
    const registered = this.sequelize.models[this.name] ?? this.model;
    return settingsOf(this.sequelize).repositoryMode ? Object.getPrototypeOf(registered) : registered;
  }

  get relations(): string[] {
    return Object.keys(this.model.associations);
  }

  /** The attributes of the primary key and of each unique one. */
  get uniqueKeys(): string[][] {
    const { uniqueKeys, _indexes } = internalsOf(this.model);
    const declared = [...Object.values(uniqueKeys), ..._indexes.filter(({ unique }) => unique)];
    const fields = declared.map(({ fields = [] }) =>
      fields.map((field) => (typeof field === 'string' ? field : String(field.name ?? field.attribute))),
    );
    return [
      this.key.map(({ name }) => name),
      ...fields.map((each) => each.map((field) => this.nameOf(field) ?? field)),
    ];
  }

  /** The attribute that the database knows by this name. */
  nameOf(field: string): string | undefined {
    return [...this.columns.values()].find((column) => column.field === field)?.name;
  }

  column(name: string): Column {
    const column = this.columns.get(name);
    if (!column) throw unknownField(this.name, name, [...this.columns.keys(), ...this.relations]);
    return column;
  }

  /** Describes a value that a statement computes. */
  computed(name: string, type: string): Column {
    return new Column(this, name, { type });
  }

  findLink(name: string): Link | undefined {
    const { associations } = this.model;
    return Object.hasOwn(associations, name) ? linkOf(this, associations[name], tableOf) : undefined;
  }

  link(name: string): Link {
    const link = this.findLink(name);
    if (!link) throw new BadRequestError(`Unable to find relation ${name} on ${this.name}`);
    return link;
  }

  has(name: string): boolean {
    return this.columns.has(name) || Object.hasOwn(this.model.associations, name);
  }

  enter(name: string): Shape | undefined {
    return this.findLink(name)?.target ?? void this.column(name);
  }

  isMany(name: string): boolean {
    return this.findLink(name)?.many ?? false;
  }

  requireKey(): void {
    if (this.key.length === 0) throw new BadRequestError(`${this.name} has no primary key to find a row by.`);
  }

  /** Reads an id: one value, or an object with the attributes of a primary key of several columns. */
  keyOfId(id: unknown): Key {
    this.requireKey();
    if (isRecord(id) && this.key[0].name in id) return keyIn(this.key, id);
    if (this.key.length === 1) return [id];
    const names = this.key.map(({ name }) => name).join(' and ');
    throw new BadRequestError(`The id of a ${this.name} must be an object with ${names}.`);
  }
}

/** What an instance or a plain object holds in some columns. */
export const keyIn = (columns: readonly Column[], row: object): Key =>
  columns.map(({ name }) => (row instanceof Model ? (row.dataValues as Row) : (row as Row))[name]);

export const isComplete = (key: Key): boolean => key.every((value) => value != null);

export const identityOf = (columns: readonly Column[], key: Key): string =>
  JSON.stringify(columns.map((column, index) => (key[index] == null ? null : column.identityOf(key[index]))));

function toPlain(instance: Model): object {
  const nested = (value: unknown): unknown => (value instanceof Model ? plainValuesOf(value) : value);
  const values = { ...instance.get() } as Row;
  for (const name of Object.keys((instance.constructor as AnyModel).associations)) {
    const value = values[name];
    if (value) values[name] = Array.isArray(value) ? value.map(nested) : nested(value);
  }
  return values;
}
