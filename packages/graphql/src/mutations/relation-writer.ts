import { getNamedType, type GraphQLField, type GraphQLInputObjectType, Kind } from 'graphql';
import type { CallInfo, Grant, NestedWrite } from '../access/grant.js';
import {
  BadRequestError,
  type Class,
  type DeferCheck,
  type Filter,
  type Id,
  isClientError,
  notFound,
  NotFoundError,
  type RelationKeys,
  relationRule,
  type Row,
  storeOf,
} from '../core.js';
import type { Model, Relation } from '../dto/model.js';
import { relationMutationNames, requireWritableKeys } from '../relations/links.js';
import type { Service } from '../runtime.js';

// A nested write is done by calling the very mutation that a client would call for it. So it passes the same
// guards, pipes, hooks and rules, and there is no second way in to keep as safe as the first.

/** What a client asks of one relation. For a to-one relation each is a single value. */
export interface NestedInput {
  create?: Row | Row[];
  connect?: Id | Id[];
  disconnect?: Id | Id[];
  update?: { id: Id } | { id: Id }[];
  delete?: Id | Id[];
}

const listOf = <T>(given: T | T[] | null | undefined): T[] => (given == null ? [] : ([given].flat() as T[]));

/** Does what one input asks of one relation. */
export class RelationWriter {
  private readonly keys: RelationKeys | undefined;
  private readonly target: Model;
  private hasCreated = false;

  constructor(
    private readonly service: Service,
    private readonly owner: Model,
    private readonly relation: Relation,
    private readonly grant: Grant,
    private readonly input: NestedInput,
  ) {
    this.keys = storeOf(service)?.relation?.(relation.relationName);
    this.target = relation.target();
    if (!relation.many && input.create != null && input.connect != null) {
      throw new BadRequestError(
        `${owner.name}.${relation.fieldName} holds one row, so give it create or connect, not both.`,
      );
    }
    grant.execution.write(Object.values(input).flatMap(listOf).length);
  }

  /** A new row that holds the foreign key needs the related row first. */
  async beforeCreate(item: Row, deferCheck: DeferCheck): Promise<void> {
    const { keys, input } = this;
    if (keys?.keyHolder !== 'owner' || keys.ownerFields.length === 0 || (input.create ?? input.connect) == null) return;
    await this.requireWritableKeys();
    const related = input.create
      ? await this.create(input.create as Row, { foreignKeys: {}, deferCheck })
      : await this.find(input.connect as Id);
    this.hasCreated = true;
    keys.ownerFields.forEach((field, index) => (item[field] = related[keys.targetFields[index]]));
  }

  async after(row: Row, { deferCheck, isNew }: { deferCheck: DeferCheck; isNew: boolean }): Promise<void> {
    const { input, relation, owner } = this;
    const id = row[owner.idProperty] as Id;
    const names = relationMutationNames(owner, relation);
    const link = (mutation: string, ids: Id | Id[] | undefined): Promise<unknown> | undefined =>
      listOf(ids).length > 0
        ? this.call(
            owner,
            mutation,
            { id, [relation.many ? 'relationIds' : 'relationId']: ids },
            { foreignKeys: {}, ...(isNew && { deferCheck }) },
          )
        : undefined;

    await this.requireMembers(row, [...listOf(input.delete), ...listOf(input.update).map((each) => each.id)]);
    await link(names.remove, input.disconnect);
    for (const update of listOf(input.update)) await this.call(this.target, 'updateOne', update);
    for (const doomed of listOf(input.delete)) {
      if (this.keys?.keyHolder === 'owner') await this.relink('remove', id, [doomed]);
      await this.call(this.target, 'deleteOne', { id: doomed });
    }
    await link(relation.many ? names.add : names.set, input.connect);
    if (!this.hasCreated) await this.createFor(row, id, deferCheck);
  }

  private async createFor(row: Row, id: Id, deferCheck: DeferCheck): Promise<void> {
    const { keyHolder, ownerFields = [], targetFields = [] } = this.keys ?? {};
    const heldKeys = keyHolder === 'target' && ownerFields.length > 0 ? targetFields : [];
    const foreignKeys = Object.fromEntries(heldKeys.map((field, index) => [field, row[ownerFields[index]]]));
    const created: Id[] = [];
    for (const item of listOf(this.input.create))
      created.push((await this.create(item, { foreignKeys, deferCheck }))[this.target.idProperty] as Id);
    if (created.length > 0 && heldKeys.length === 0) await this.relink('add', id, created);
  }

  private async relink(verb: 'add' | 'remove', id: Id, ids: Id[]): Promise<void> {
    const { service, relation } = this;
    await this.requireWritableKeys();
    if (relation.many) await service[`${verb}Relations`](relation.relationName, id, ids);
    else await service[verb === 'add' ? 'setRelation' : 'removeRelation'](relation.relationName, id, ids[0]);
  }

  private requireWritableKeys(): Promise<void> {
    return requireWritableKeys(this.grant.execution.caller, this.service, this.owner, this.relation, this.grant.asked);
  }

  private async find(id: Id): Promise<Row> {
    const { caller, runtime } = this.grant.execution;
    const filter = (await relationRule(caller, this.owner, this.relation)) as Filter<Row>;
    const row = await (await runtime.serviceOf(this.target, caller))?.findById(id, { filter });
    if (row) return row;
    throw new NotFoundError(`Unable to find ${this.relation.relationName} to set on ${this.owner.name}`);
  }

  /** A row that is not related, is hidden or does not exist gives one and the same error. */
  private async requireMembers(row: Row, ids: Id[]): Promise<void> {
    if (ids.length === 0) return;
    const { service, relation, target } = this;
    const rule = await relationRule(this.grant.execution.caller, this.owner, relation);
    const filter = { and: [{ [target.idProperty]: { in: ids } }, rule] } as Filter<Row>;
    const members = await service.queryRelations(target.DTOClass as Class<Row>, relation.relationName, row, { filter });
    const found = new Set(members.map((member) => String(member[target.idProperty])));
    const stranger = ids.find((id) => !found.has(String(id)));
    if (stranger !== undefined) throw notFound(target.name, stranger);
  }

  private create(item: Row, nestedWrite: NestedWrite): Promise<Row> {
    const { foreignKeys } = nestedWrite;
    const [holder] = Object.values(this.inputTypeOf(this.target, 'createOne').getFields());
    const accepted = (getNamedType(holder.type) as GraphQLInputObjectType).getFields();
    // An input that has the foreign key may have a validator on it too.
    const known = this.target.fields.filter(({ property, name }) => property in foreignKeys && name in accepted);
    const completed = {
      ...item,
      ...Object.fromEntries(known.map(({ property, name }) => [name, foreignKeys[property]])),
    };
    return this.call(this.target, 'createOne', { [holder.name]: completed }, nestedWrite);
  }

  private inputTypeOf(model: Model, method: string): GraphQLInputObjectType {
    return getNamedType(this.mutationOf(model, method).args[0].type) as GraphQLInputObjectType;
  }

  private mutationOf(model: Model, method: string): GraphQLField<unknown, unknown> {
    const { execution, info } = this.grant;
    const mutation = info.schema.getMutationType()?.getFields()[execution.runtime.fieldOf(model, method) ?? ''];
    if (mutation?.resolve) return mutation;
    throw new BadRequestError(`This input needs the mutation ${method} of ${model.name}, which is not in the schema.`);
  }

  private async call(
    model: Model,
    method: string,
    input: object,
    nestedWrite: NestedWrite = { foreignKeys: {} },
  ): Promise<Row> {
    const { execution, info: outer } = this.grant;
    const { name, type, resolve } = this.mutationOf(model, method);
    const info: CallInfo = {
      ...outer,
      fieldName: name,
      fieldNodes: [{ kind: Kind.FIELD, name: { kind: Kind.NAME, value: name } }],
      returnType: type,
      nestedWrite,
    };
    try {
      return (await resolve?.(outer.rootValue, { input }, execution.context, info)) as Row;
    } catch (error) {
      // The outer mutation's filters get the exception itself, and Nest would log anything else as a fault.
      const { originalError } = (error ?? {}) as { originalError?: unknown };
      throw isClientError(originalError) ? originalError : error;
    }
  }
}
