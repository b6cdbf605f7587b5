import { type AnyFilter, BadRequestError, LimitExceededError, quote } from '../core.js';
import { comparisons, type Reader, type Test } from './comparisons.js';
import { all } from './filters.js';
import type { Sent } from './parameters.js';
import { unknownName } from './refusals.js';
import { type Branch, type Field, isBranch, type Member, type Schema } from './schema.js';

/** What holds for a whole request. */
export interface Rules extends Reader {
  /** `Name` and `NAME` find the field `name`. */
  readonly anyCase?: boolean;
  isSensitive(name: string): boolean;
}

/** What a client wants to do with a name, as a message says it. */
export type Use = 'filter by' | 'sort by' | 'aggregate' | 'read';

/** How many levels of relations the filters and orders of one list may go through, and how many they have. */
interface Reach {
  readonly most: number;
  farthest: number;
}

/** One type as a request may see it. Every name that a client sends is looked up here. */
export class Scope {
  constructor(
    readonly schema: Schema,
    readonly rules: Rules,
    private readonly depth = 1,
    private readonly reach: Reach = { most: schema.filterDepth ?? Infinity, farthest: 0 },
    private readonly hops = 0,
  ) {}

  /** One level down: into a group of conditions, or into a relation or an embedded object. */
  enter(branch?: Branch): Scope {
    const hops = this.hops + Number(branch?.kind === 'relation');
    return new Scope(branch?.target() ?? this.schema, this.rules, this.deeper(), this.reach, hops);
  }

  /** The scope of an included relation, whose filters and orders start afresh from its own type. */
  included(relation: Branch): Scope {
    return new Scope(relation.target(), this.rules, this.deeper());
  }

  private deeper(): number {
    const { filterDepth } = this.rules.limits;
    if (this.depth >= filterDepth) throw new LimitExceededError('The depth of the query', 'filterDepth', filterDepth);
    return this.depth + 1;
  }

  /** Notes that a filter or an order goes through a relation, and from there as far as `beyond` went. */
  passThrough({ name }: Branch, beyond?: Scope): void {
    const { reach } = this;
    reach.farthest = Math.max(reach.farthest, this.hops + 1 + (beyond?.reach.farthest ?? 0));
    if (reach.farthest > reach.most)
      throw new BadRequestError(
        `${name} leads too far: filters and orders may pass ${reach.most} level(s) of relations.`,
      );
  }

  find(name: string): Member | undefined {
    const { members } = this.schema;
    const lowered = name.toLowerCase();
    const inAnyCase = (): Member | undefined => [...members.values()].find((it) => it.name.toLowerCase() === lowered);
    return members.get(name) ?? (this.rules.anyCase ? inAnyCase() : undefined);
  }

  member(name: string, use: Use): Member {
    const member = this.find(name);
    if (!member) throw unknownName('field', name, this.names(use));
    if (!this.permits(member, use)) throw new BadRequestError(`It is not possible to ${use} ${quote(name)}.`);
    if (use !== 'read' && isBranch(member) && member.kind === 'relation') this.passThrough(member);
    return member;
  }

  names(use: Use): string[] {
    const members = [...new Set(this.schema.members.values())];
    return members.filter((member) => this.permits(member, use)).map(({ name }) => name);
  }

  private permits(member: Member, use: Use): boolean {
    return (use === 'read' ? member.readable : member.filterable) && !this.rules.isSensitive(member.name);
  }

  /** Follows a name with dots, such as `album.artist.name`. */
  path(path: string, use: Use): { branches: Branch[]; member: Member; scope: Scope } {
    const branches: Branch[] = [];
    const walk = (scope: Scope, from: number): { branches: Branch[]; member: Member; scope: Scope } => {
      const dot = path.indexOf('.', from);
      const member = scope.member(path.slice(from, dot < 0 ? undefined : dot).trim(), use);
      if (dot < 0) return { branches, member, scope };
      if (!isBranch(member)) throw new BadRequestError(`${member.name} is a value, and has no fields of its own.`);
      branches.push(member);
      return walk(scope.enter(member), dot + 1);
    };
    return walk(this, 0);
  }

  field(path: string, use: Use): { branches: Branch[]; field: Field } {
    const { branches, member, scope } = this.path(path, use);
    if (!isBranch(member)) return { branches, field: member };
    const [example = 'id'] = scope.enter(member).names(use);
    throw new BadRequestError(
      `${member.name} is not a value. Name one of its fields, as in ${member.name}.${example}.`,
    );
  }

  compare(path: string, test: Test, sent: Sent): AnyFilter {
    const { branches, field } = this.field(path, 'filter by');
    // Through a to-many relation, each mention may be met by another row.
    return all(comparisons(field, test, sent, this.rules).map((filter) => nested(branches, filter)));
  }
}

export function nested(branches: readonly Branch[], filter: AnyFilter): AnyFilter {
  return branches.reduceRight((inner, { key }) => ({ [key]: inner }), filter);
}
