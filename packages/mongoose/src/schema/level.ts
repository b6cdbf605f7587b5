import type { Schema, SchemaType } from 'mongoose';
import { BadRequestError, isComparison, type Row, type Shape, unknownField } from '../core.js';
import type { Collection } from './collection.js';
import { Field } from './field.js';
import { type Link, linkOfRef, linkOfVirtual, type VirtualOptions } from './link.js';

/** What a name stands for. A `ref` path is both a field and a link, and a subdocument both a field and a level. */
export interface Member {
  field?: Field;
  link?: Link;
  inner?: Level;
  /** `nested` paths are always there, a `subdocument` may be absent, and a `list` holds any number of them. */
  embeds?: 'nested' | 'subdocument' | 'list';
}

/** Members of a schema that its type declarations leave out. */
type FullSchema = Schema & { nested: Row; aliases: Record<string, string> };

/** One level of a document: its top, a subdocument, or a nested path. Only names that its schema knows get through. */
export class Level implements Shape {
  constructor(
    readonly collection: Collection,
    readonly label: string,
    private readonly schema: Schema,
    /** Leads from the document, or from the item of a list, to the top of the schema. */
    private readonly base = '',
    /** Leads from the top of the schema to this level. */
    readonly prefix = '',
  ) {}

  /** The schema, and those of its discriminators, whose paths some documents have too. */
  private get schemas(): FullSchema[] {
    return [this.schema, ...Object.values(this.schema.discriminators ?? {})] as FullSchema[];
  }

  /** The names that the schema declares here. */
  get names(): string[] {
    const paths = this.schemas.flatMap(({ paths, virtuals }) => [...Object.keys(paths), ...Object.keys(virtuals)]);
    const below = paths.filter((path) => path.startsWith(this.prefix));
    return [...new Set(below.map((path) => path.slice(this.prefix.length).split('.')[0]))];
  }

  has(name: string): boolean {
    return this.names.includes(name);
  }

  enter(name: string, entry: Row): Shape | undefined {
    const { field, link, inner } = this.member(name);
    return field && isComparison(entry) ? undefined : (link?.target.root ?? inner);
  }

  isMany(name: string): boolean {
    const member = this.find(name, false);
    return member?.link?.many ?? member?.embeds === 'list';
  }

  /** A name, or a dotted one that leads through no list. */
  member(name: string): Member {
    const member = this.find(name, false);
    if (!member) throw unknownField(this.label, name, this.names);
    return member;
  }

  field(name: string): Field {
    const { field } = this.member(name);
    if (!field) throw new BadRequestError(`${this.label}.${name} is a virtual, which has no stored value.`);
    return field;
  }

  /** A relation here, or with a dotted name one in a subdocument. */
  link(name: string): Link {
    const link = this.find(name, true)?.link;
    if (!link) throw new BadRequestError(`Unable to find reference ${name} on ${this.label}`);
    return link;
  }

  /** A path as the schema's own options spell it. */
  fieldAt(path: string): Field {
    const type = this.schemas.map((schema) => schema.path(path) as SchemaType | undefined).find(Boolean);
    const label = path.startsWith(this.prefix) ? path.slice(this.prefix.length) : path;
    return new Field(`${this.label}.${label === '_id' ? 'id' : label}`, this.base + path, type);
  }

  find(dotted: string, throughLists: boolean): Member | undefined {
    const [name, ...rest] = dotted.split('.');
    const member = this.own(name);
    if (rest.length === 0) return member;
    if (member?.embeds === 'list' && !throughLists) return undefined;
    return member?.inner?.find(rest.join('.'), throughLists);
  }

  private own(name: string): Member | undefined {
    // An untyped path and a map take any key, and none may be read as an operator.
    if (!/^[^$\0][^\0]*$/.test(name) || name in Object.prototype) return undefined;
    for (const schema of this.schemas) {
      const path = schema.aliases[this.prefix + name] ?? this.prefix + name;
      const type = schema.path(path) as SchemaType | undefined;
      if (type || schema.nested[path]) return this.stored(name, path, type);
      const virtual = (schema.virtualpath(path) as { options?: VirtualOptions } | null)?.options;
      if (virtual?.foreignField && !virtual.count) return { link: linkOfVirtual(this, name, virtual) };
    }
    return name === 'id' && !this.prefix && this.schema.path('_id') ? { field: this.fieldAt('_id') } : undefined;
  }

  private stored(name: string, path: string, type: SchemaType | undefined): Member {
    const { collection } = this;
    const field = this.fieldAt(path);
    const label = `${this.label}.${name}`;
    if (type?.schema && type.instance !== 'Map') {
      const inner = new Level(collection, label, type.schema, field.isList ? '' : `${field.path}.`);
      return { field, inner, embeds: field.isList ? 'list' : 'subdocument' };
    }
    const link = linkOfRef(this, name, field);
    if (link || (type && type.instance !== 'Mixed' && type.instance !== 'Map')) return { field, link };
    return { field, inner: new Level(collection, label, this.schema, this.base, `${path}.`), embeds: 'nested' };
  }
}
