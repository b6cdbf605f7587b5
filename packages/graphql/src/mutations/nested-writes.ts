import { type Grant, grantOf } from '../access/grant.js';
import {
  type AnyFilter,
  BadRequestError,
  type DeferCheck,
  type Id,
  ProxyQueryService,
  type Row,
  type UpdateOneOptions,
  withTransaction,
} from '../core.js';
import type { Model, Relation } from '../dto/model.js';
import type { Service } from '../runtime.js';
import { type NestedInput, RelationWriter } from './relation-writer.js';

export const nestedRelationsOf = ({ relations }: Model): Relation[] =>
  relations.filter(({ options }) => options.nestedWrites);

export function refuseNestedWrites(model: Model, inputs: Row[], operation: string): void {
  const used = nestedRelationsOf(model).find(({ fieldName }) => inputs.some((input) => input[fieldName] !== undefined));
  if (used) throw new BadRequestError(`${operation} cannot write ${model.name}.${used.fieldName} along with its rows.`);
}

/** The service of a mutation, made to act on the nested parts of its inputs. */
export function withNestedWrites(service: Service, model: Model, rule: AnyFilter | undefined): Service {
  const grant = grantOf(rule);
  const isNeeded = grant && (grant.info.nestedWrite || nestedRelationsOf(model).length > 0);
  return isNeeded ? new NestedWriter(service, model, grant) : service;
}

class NestedWriter extends ProxyQueryService<Row, Row, Row> {
  constructor(
    service: Service,
    private readonly model: Model,
    private readonly grant: Grant,
  ) {
    super(service);
  }

  override async createOne(item: Row): Promise<Row> {
    // Set last, so that no hook can move a nested row to another parent.
    Object.assign(item, this.grant.info.nestedWrite?.foreignKeys);
    return (await this.creating([item], async ([own]) => [await super.createOne(own)]))[0];
  }

  override createMany(items: Row[]): Promise<Row[]> {
    return this.creating(items, (own) => super.createMany(own));
  }

  override updateOne(id: Id, update: Row, opts?: UpdateOneOptions<Row>): Promise<Row> {
    const { own, writes } = this.split(update);
    if (writes.length === 0) return super.updateOne(id, own, opts);
    return this.checkingLast(async (deferCheck) => {
      const row = await super.updateOne(id, own, opts);
      for (const write of writes) await write.after(row, { deferCheck, isNew: false });
      return this.getById(id);
    });
  }

  private creating(items: Row[], create: (own: Row[]) => Promise<Row[]>): Promise<Row[]> {
    const parts = items.map((item) => this.split(item));
    const own = parts.map((part) => part.own);
    if (parts.every(({ writes }) => writes.length === 0)) return create(own);
    return this.checkingLast(async (deferCheck) => {
      for (const part of parts) for (const write of part.writes) await write.beforeCreate(part.own, deferCheck);
      const rows = await create(own);
      for (const [index, { writes }] of parts.entries()) {
        for (const write of writes) await write.after(rows[index], { deferCheck, isNew: true });
        // Its related rows may have changed it, as they do a total.
        if (writes.length > 0) rows[index] = await this.getById(rows[index][this.model.idProperty] as Id);
      }
      return rows;
    });
  }

  /** Runs a transaction that ends with the checks of its new rows, unless an outer write takes those over. */
  private checkingLast<R>(work: (deferCheck: DeferCheck) => Promise<R>): Promise<R> {
    const checks: (() => Promise<void>)[] = [];
    return withTransaction(async () => {
      const result = await work(this.grant.info.nestedWrite?.deferCheck ?? ((check) => void checks.push(check)));
      for (const check of checks) await check();
      return result;
    });
  }

  private split(input: Row): { own: Row; writes: RelationWriter[] } {
    const own = Object.assign(Object.create(Object.getPrototypeOf(input)), input) as Row;
    const writes = nestedRelationsOf(this.model).flatMap((relation) => {
      const nested = own[relation.fieldName] as NestedInput | null | undefined;
      delete own[relation.fieldName];
      return nested ? new RelationWriter(this.proxied, this.model, relation, this.grant, nested) : [];
    });
    return { own, writes };
  }
}
