/* eslint-disable @typescript-eslint/no-explicit-any -- subclasses keep services with input types of their own */
import type { Class, DeepPartial, QueryService, Row } from '../core.js';
import type { PagingStrategies } from '../dto/query-options.js';
import { addReferenceField, addReferenceResolution, type ReferenceResolverOpts } from '../federation/references.js';
import { addRelationReads, type RelationReadOpts } from '../relations/define.js';
import { addRelationMutations, type RelationMutationOpts } from '../relations/mutations.js';
import { addAggregate, type AggregateResolverOpts } from './aggregate.js';
import { addCreates, type CreateResolverOpts } from './create.js';
import { type Shell, shellOf } from './define.js';
import { addDeletes, type DeleteResolverOpts } from './delete.js';
import { resolverNotes, standsAlone } from './notes.js';
import { type Enhancers, enhancersOf, mergeLevels, type ResolverMethodOpts } from './options.js';
import { addReads, type ReadResolverOpts } from './read.js';
import { addRestores, type RestoreResolverOpts } from './restore.js';
import type * as shapes from './shapes.js';
import { addUpdates, type UpdateResolverOpts } from './update.js';
import { addUpserts, type UpsertResolverOpts } from './upsert.js';

export interface RelatableOpts extends RelationReadOpts, RelationMutationOpts {}

export interface CRUDResolverOpts<
  DTO,
  C = DeepPartial<DTO>,
  U = DeepPartial<DTO>,
  Read extends ReadResolverOpts<DTO> = ReadResolverOpts<DTO>,
  Strategy extends PagingStrategies = PagingStrategies,
> extends RelatableOpts {
  /** The input for a new row. By default it has the DTO's own fields. */
  CreateDTOClass?: Class<C>;
  /** The input for changes. By default it has the DTO's own fields, all optional. */
  UpdateDTOClass?: Class<U>;
  /** The DTO whose fields the aggregate's `filter` has. */
  AggregateDTOClass?: Class<unknown>;
  /** For the root list. */
  pagingStrategy?: Strategy;
  enableSubscriptions?: boolean;
  referenceBy?: ReferenceResolverOpts;
  read?: Read;
  create?: CreateResolverOpts<DTO, C>;
  update?: UpdateResolverOpts<DTO, U>;
  delete?: DeleteResolverOpts<DTO>;
  aggregate?: AggregateResolverOpts;
  /** Adds `upsertOne…` and `upsertMany…`. */
  upsert?: UpsertResolverOpts<DTO>;
  /** With `enabled`, adds `restoreOne…` and `restoreMany…` for soft-deleted rows. */
  restore?: RestoreResolverOpts;
}

type Serving<DTO> = QueryService<DTO, any, any>;

function resolverWith<Opts>(
  add: (shell: Shell, opts: Opts) => void,
  DTOClass: Class<unknown>,
  opts: object = {},
): never {
  const shell = shellOf(DTOClass);
  standsAlone.set(DTOClass, true);
  add(shell, opts as Opts);
  return shell.cls as never;
}

/**
 * A base class with all the operations of a DTO, its relations and its references.
 *
 * @example
 * @Resolver(() => TrackDto)
 * class TrackResolver extends CRUDResolver(TrackDto, { delete: { disabled: true } }) {
 *   constructor(@InjectQueryService(Track) service: QueryService<TrackDto>) {
 *     super(service);
 *   }
 * }
 */
export function CRUDResolver<
  DTO,
  C = DeepPartial<DTO>,
  U = DeepPartial<DTO>,
  Read extends ReadResolverOpts<DTO> = ReadResolverOpts<DTO>,
  Strategy extends PagingStrategies = PagingStrategies,
>(
  DTOClass: Class<DTO>,
  opts?: CRUDResolverOpts<DTO, C, U, Read, Strategy>,
): shapes.ResolverClass<
  Serving<DTO>,
  shapes.CRUDMethods<DTO, C, U, Read extends { pagingStrategy: infer Own } ? Own : Strategy>
> {
  return resolverWith(addEverything, DTOClass, opts);
}

function addEverything(shell: Shell, opts: CRUDResolverOpts<any, any, any>): void {
  const { CreateDTOClass, UpdateDTOClass, AggregateDTOClass, pagingStrategy, enableTotalCount } = opts;
  const enhancers = enhancersOf(opts);
  const writes = { ...enhancers, enableSubscriptions: opts.enableSubscriptions, checkAfterWrite: opts.checkAfterWrite };
  const create = mergeLevels<CreateResolverOpts<unknown>>({ ...writes, CreateDTOClass }, opts.create);
  const update = mergeLevels<UpdateResolverOpts<unknown>>({ ...writes, UpdateDTOClass }, opts.update);
  const remove = mergeLevels<DeleteResolverOpts<unknown>>(writes, opts.delete);

  addReads(shell, mergeLevels<ReadResolverOpts<any>>({ ...enhancers, pagingStrategy, enableTotalCount }, opts.read));
  addAggregate(shell, mergeLevels({ ...enhancers, enabled: opts.enableAggregate, AggregateDTOClass }, opts.aggregate));
  addCreates(shell, create);
  addUpdates(shell, update);
  addDeletes(shell, remove);
  if (opts.upsert) addUpserts(shell, opts.upsert as UpsertResolverOpts<Row>, create, update);
  if (opts.restore?.enabled) addRestores(shell, opts.restore, remove, update);
  addRelations(shell, { ...opts, checkAfterWrite: update.checkAfterWrite }, shell.updateOne);
  addReferenceResolution(shell, opts.referenceBy ?? {});
}

function addRelations(shell: Shell, opts: RelatableOpts, ownerUpdate?: ResolverMethodOpts): void {
  for (const relation of shell.model.relations) {
    addRelationReads(shell, relation, opts);
    addRelationMutations(shell, relation, opts, ownerUpdate);
  }
  for (const reference of shell.model.references) addReferenceField(shell, reference, opts);
}

/**
 * A base class with the query for one row and the list.
 *
 * @example
 * class GenreResolver extends ReadResolver(GenreDto, { maxResultsSize: 100 }) {}
 */
export function ReadResolver<
  DTO,
  Opts extends ReadResolverOpts<DTO> = ReadResolverOpts<DTO>,
  QS extends Serving<DTO> = Serving<DTO>,
>(
  DTOClass: Class<DTO>,
  opts?: Opts,
): shapes.ResolverClass<
  QS,
  shapes.ReadMethods<DTO, Opts extends { pagingStrategy: infer Own } ? Own : PagingStrategies, QS>
> {
  return resolverWith(addReads, DTOClass, opts);
}

/**
 * A base class with `createOne` and `createMany`.
 *
 * @example
 * class SignUpResolver extends CreateResolver(UserDto, { CreateDTOClass: SignUp }) {}
 */
export function CreateResolver<DTO, C = DeepPartial<DTO>, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts?: CreateResolverOpts<DTO, C>,
): shapes.ResolverClass<QS, shapes.CreateMethods<DTO, C, QS>> {
  return resolverWith(addCreates, DTOClass, opts);
}

/**
 * A base class with `updateOne` and `updateMany`.
 *
 * @example
 * class ProfileResolver extends UpdateResolver(UserDto, { many: { disabled: true } }) {}
 */
export function UpdateResolver<DTO, U = DeepPartial<DTO>, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts?: UpdateResolverOpts<DTO, U>,
): shapes.ResolverClass<QS, shapes.UpdateMethods<DTO, U, QS>> {
  return resolverWith(addUpdates, DTOClass, opts);
}

/**
 * A base class with `deleteOne` and `deleteMany`.
 *
 * @example
 * class TrashResolver extends DeleteResolver(NoteDto, { useSoftDelete: true }) {}
 */
export function DeleteResolver<DTO, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts?: DeleteResolverOpts<DTO>,
): shapes.ResolverClass<QS, shapes.DeleteMethods<DTO, QS>> {
  return resolverWith(addDeletes, DTOClass, opts);
}

/**
 * A base class that finds the rows which other subgraphs refer to.
 *
 * @example
 * class UserReferences extends ReferenceResolver(UserDto, { key: 'id' }) {}
 */
export function ReferenceResolver<DTO, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts?: ReferenceResolverOpts,
): shapes.ResolverClass<QS, shapes.ReferenceMethods<DTO, QS>> {
  return resolverWith(addReferenceResolution, DTOClass, opts);
}

/**
 * A base class with only the relation fields of a type that another subgraph owns.
 *
 * @example
 * class UserOrdersResolver extends FederationResolver(UserReference) {}
 */
export function FederationResolver<DTO, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts?: Enhancers,
): shapes.ResolverClass<QS, shapes.ServiceResolver<DTO, QS>> {
  const addReadsOfRelations = (shell: Shell, enhancers: Enhancers): void =>
    shell.model.relations.forEach((relation) => addRelationReads(shell, relation, enhancers));
  return resolverWith(addReadsOfRelations, DTOClass, opts);
}

/**
 * Adds a DTO's relations and references to any base class that has its `service`.
 *
 * @example
 * class AlbumResolver extends Relatable(AlbumDto, { enableTotalCount: true })(ReadResolver(AlbumDto)) {}
 */
export function Relatable<DTO, QS extends Serving<DTO> = Serving<DTO>>(
  DTOClass: Class<DTO>,
  opts: RelatableOpts = {},
): <Base extends Class<shapes.ServiceResolver<DTO, QS>>>(Base: Base) => Base {
  return (Base) => {
    const shell = shellOf(DTOClass, Base);
    standsAlone.set(DTOClass, true);
    addRelations(shell, opts, resolverNotes.inherited(Base)?.updateOne);
    return shell.cls as never;
  };
}
