import type { DataSource, EntityMetadata } from 'typeorm';
import {
  BadRequestError,
  type Class,
  getOrCreate,
  isComparison,
  once,
  type Row,
  type Shape,
  unknownField,
} from '../core.js';
import type { Dialect } from '../dialects/dialect.js';
import { dialectOf } from '../dialects/index.js';
import { Column, type ColumnMetadata } from './column.js';
import { Link } from './link.js';

const tables = new WeakMap<EntityMetadata, Table>();

export function tableOf(metadata: EntityMetadata): Table {
  return getOrCreate(tables, metadata, () => new Table(metadata));
}

/** TypeORM 1 says `dataSource` where 0.3 says `connection`. */
export function dataSourceOf(holder: object): DataSource {
  const names = holder as { dataSource?: DataSource; connection: DataSource };
  return names.dataSource ?? names.connection;
}

/** What the statements need to know of an entity, worked out once from TypeORM's metadata. */
export class Table {
  readonly name: string;
  readonly dataSource: DataSource;
  readonly dialect: Dialect;
  /** The table's name in SQL. */
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly key: readonly Column[];
  readonly deleteDate: Column | undefined;
  readonly version: Column | undefined;
  readonly shape: Shape = this.shapeAt('');
  private readonly byPath = new Map<string, Column>();
  /** Names that queries may use although no column has them as its property. */
  private readonly foreignKeys = new Map<string, Column>();
  private readonly links = new Map<string, Link>();

  constructor(readonly metadata: EntityMetadata) {
    this.name = metadata.targetName || metadata.name;
    this.dataSource = dataSourceOf(metadata);
    const { driver } = this.dataSource;
    this.dialect = dialectOf(this.dataSource);
    this.sql = metadata.tablePath
      .split('.')
      .map((part) => part && driver.escape(part))
      .join('.');
    this.columns = metadata.columns.map((column) => new Column(column, driver, this.name));
    for (const column of this.columns) this.byPath.set(column.path, column);
    // A relation's name stands for its foreign key, if that is one column.
    for (const { propertyPath, joinColumns, isWithJoinColumn } of metadata.relations) {
      if (isWithJoinColumn && joinColumns.length === 1) this.byPath.set(propertyPath, this.columnFor(joinColumns[0]));
    }
    for (const column of this.columns) {
      if (column.metadata.isVirtual) this.foreignKeys.set(column.metadata.databaseName, column);
    }
    for (const { propertyName, relation } of metadata.relationIds) {
      const column = this.byPath.get(relation.propertyPath);
      if (column) this.foreignKeys.set(propertyName, column);
    }
    this.version = metadata.versionColumn && this.columnFor(metadata.versionColumn);
    this.key = metadata.primaryColumns.map((column) => this.columnFor(column));
    this.deleteDate = metadata.deleteDateColumn && this.columnFor(metadata.deleteDateColumn);
  }

  get EntityClass(): Class<Row> {
    return (typeof this.metadata.target === 'function' ? this.metadata.target : Object) as Class<Row>;
  }

  findColumn(path: string): Column | undefined {
    return this.byPath.get(path) ?? this.foreignKeys.get(path);
  }

  column(path: string): Column {
    const column = this.findColumn(path);
    if (column) return column;
    if (!this.metadata.findEmbeddedWithPropertyPath(path)) throw unknownField(this.name, path, this.namesAt(''));
    throw new BadRequestError(`${this.name}.${path} is an embedded object. Name one of its fields instead.`);
  }

  /** Describes a value that a statement works out, so that it can be compared like a column. */
  computed(type: 'bigint' | 'decimal' | 'text' | 'boolean', path: string): Column {
    const metadata = {
      type: type === 'boolean' ? Boolean : type,
      propertyPath: path,
      databaseName: path,
      isNullable: true,
    };
    return new Column(metadata as ColumnMetadata, this.dataSource.driver, this.name);
  }

  columnFor(metadata: ColumnMetadata): Column {
    // Under single-table inheritance, a relation may name the column of a parent or a child.
    const own = this.columns.find((column) => column.metadata === metadata);
    return own ?? new Column(metadata, this.dataSource.driver, this.name);
  }

  findLink(path: string): Link | undefined {
    const known = this.links.get(path);
    if (known) return known;
    const relation = this.metadata.findRelationWithPropertyPath(path);
    return relation && getOrCreate(this.links, path, () => new Link(this, relation, tableOf));
  }

  link(path: string): Link {
    const link = this.findLink(path);
    if (!link) throw new BadRequestError(`Unable to find relation ${path} on ${this.name}`);
    return link;
  }

  /** The names at the top of the entity, or inside the embedded object that a prefix such as `address.` leads to. */
  namesAt(prefix: string): string[] {
    const paths = [
      ...this.byPath.keys(),
      ...this.foreignKeys.keys(),
      ...this.metadata.relations.map(({ propertyPath }) => propertyPath),
    ];
    return [
      ...new Set(
        paths.filter((path) => path.startsWith(prefix)).map((path) => path.slice(prefix.length).split('.')[0]),
      ),
    ];
  }

  private shapeAt(prefix: string): Shape {
    const names = once(() => new Set(this.namesAt(prefix)));
    return {
      has: (field) => names().has(field),
      isMany: (field) => this.findLink(prefix + field)?.many ?? false,
      enter: (field, entry) => {
        const path = prefix + field;
        const link = this.findLink(path);
        if (link) {
          const comparesKey =
            this.byPath.has(path) && isComparison(entry) && !Object.keys(entry).some(link.target.shape.has);
          return comparesKey ? undefined : link.target.shape;
        }
        if (this.findColumn(path)) return undefined;
        if (this.metadata.findEmbeddedWithPropertyPath(path)) return this.shapeAt(`${path}.`);
        throw unknownField(
          this.name,
          path,
          this.namesAt(prefix).map((name) => prefix + name),
        );
      },
    };
  }
}
