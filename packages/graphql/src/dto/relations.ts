/* eslint-disable @typescript-eslint/no-explicit-any -- a decorator's options are written before its class is known */
import type { Complexity, FieldOptions } from '@nestjs/graphql';
import { type AuthorizerOptions, type Class, ClassRecord, getOrCreate } from '../core.js';
import type { Enhancers, ResolverMethodOpts } from '../resolvers/options.js';
import { PagingStrategies, type QueryArgsTypeOpts } from './query-options.js';

export type RelationTypeFunc<Relation> = () => Class<Relation>;
export type ReferenceTypeFunc<Reference> = () => Class<Reference>;

export interface RelationOperationOpts extends ResolverMethodOpts {
  enabled?: boolean;
  description?: string;
}

/** What the owner's create and update inputs may do to the related rows. */
export interface NestedWriteOpts {
  create?: boolean;
  connect?: boolean;
  disconnect?: boolean;
  update?: boolean;
  delete?: boolean;
}

/** The options of a relation. Those of lists apply to to-many relations. */
export interface RelationOneDecoratorOpts<Relation>
  extends
    ResolverMethodOpts,
    QueryArgsTypeOpts<Relation>,
    Pick<FieldOptions, 'name' | 'description' | 'deprecationReason' | 'defaultValue' | 'middleware'> {
  /** The name that the service knows. The field's name by default. */
  relationName?: string;
  /** Replaces the relation's name in the generated field, mutations and types. */
  dtoName?: string;
  nullable?: boolean;
  /** Adds the relation to the owner's filters, as the `Filterable…` decorators do. */
  allowFiltering?: boolean;
  disableRead?: boolean;
  disableUpdate?: boolean;
  disableRemove?: boolean;
  /** The `set…` and `add…` mutations. */
  update?: RelationOperationOpts;
  /** The `remove…` mutation. */
  remove?: RelationOperationOpts;
  enableAggregate?: boolean;
  aggregate?: RelationOperationOpts;
  /** Includes soft-deleted related rows. */
  withDeleted?: boolean;
  /** Loads a to-one relation together with the rows of a root field. */
  enableLookAhead?: boolean;
  /** Cursors that hold values, by the related DTO's `@KeySet`. */
  enableKeySetPagination?: boolean;
  /** Adds the relation to the owner's create and update inputs. */
  nestedWrites?: NestedWriteOpts;
  /** The rule for the related rows, in the place of the related DTO's own. */
  auth?: AuthorizerOptions<Relation>;
}

export type RelationDecoratorOpts<Relation> = RelationOneDecoratorOpts<Relation>;
export type ResolverRelation<Relation> = RelationOneDecoratorOpts<Relation> & { DTO: Class<Relation> };

export interface RelationNote {
  name: string;
  typeFn: RelationTypeFunc<unknown>;
  /** Undefined for a to-one relation. */
  pagingStrategy: PagingStrategies | undefined;
  options: RelationOneDecoratorOpts<any>;
}

export const relationNotes = new ClassRecord<Map<string, RelationNote>>('relations');

export type RelationDecorator = <_DTO, Relation>(
  name: string,
  typeFn: RelationTypeFunc<Relation>,
  options?: RelationOneDecoratorOpts<NoInfer<Relation>>,
) => ClassDecorator;

function relationDecorator(pagingStrategy: PagingStrategies | undefined, filterable: boolean): RelationDecorator {
  return (name, typeFn, given) => (DTOClass) => {
    const options = { ...given, allowFiltering: filterable || given?.allowFiltering } as RelationNote['options'];
    getOrCreate(relationNotes, DTOClass, () => new Map()).set(name, { name, typeFn, pagingStrategy, options });
  };
}

/**
 * A field for one related row.
 *
 * @example
 * @Relation('artist', () => ArtistDto, { nullable: true })
 */
export const Relation = relationDecorator(undefined, false);

/**
 * A `@Relation` by which the owner can also be filtered and sorted.
 *
 * @example
 * @FilterableRelation('artist', () => ArtistDto)
 */
export const FilterableRelation = relationDecorator(undefined, true);

/**
 * A field for the plain list of all related rows.
 *
 * @example
 * @UnPagedRelation('lines', () => InvoiceLineDto)
 */
export const UnPagedRelation = relationDecorator(PagingStrategies.NONE, false);

/**
 * An `@UnPagedRelation` by which the owner can also be filtered.
 *
 * @example
 * @FilterableUnPagedRelation('lines', () => InvoiceLineDto)
 */
export const FilterableUnPagedRelation = relationDecorator(PagingStrategies.NONE, true);

/**
 * A field for the related rows, paged by `limit` and `offset`.
 *
 * @example
 * @OffsetConnection('tracks', () => TrackDto, { enableTotalCount: true })
 */
export const OffsetConnection = relationDecorator(PagingStrategies.OFFSET, false);

/**
 * An `@OffsetConnection` by which the owner can also be filtered.
 *
 * @example
 * @FilterableOffsetConnection('tracks', () => TrackDto)
 */
export const FilterableOffsetConnection = relationDecorator(PagingStrategies.OFFSET, true);

/**
 * A field for the related rows, paged by cursors.
 *
 * @example
 * @CursorConnection('tracks', () => TrackDto, { enableTotalCount: true })
 */
export const CursorConnection = relationDecorator(PagingStrategies.CURSOR, false);

/**
 * A `@CursorConnection` by which the owner can also be filtered.
 *
 * @example
 * @FilterableCursorConnection('tracks', () => TrackDto)
 */
export const FilterableCursorConnection = relationDecorator(PagingStrategies.CURSOR, true);

/** For each key field of the referenced type, the owner's property that holds its value. */
export type ReferenceKeys<DTO, Reference> = { [Key in keyof Reference]?: keyof DTO };

export interface ReferenceDecoratorOpts<_DTO = any, _Reference = any> extends Enhancers {
  dtoName?: string;
  nullable?: boolean;
  complexity?: Complexity;
  disabled?: boolean;
}

export type ResolverRelationReference<DTO, Reference> = ReferenceDecoratorOpts & {
  DTO: Class<Reference>;
  keys: ReferenceKeys<DTO, Reference>;
};

export interface ReferenceNote {
  name: string;
  typeFn: ReferenceTypeFunc<unknown>;
  keys: Record<string, string>;
  options: ReferenceDecoratorOpts;
}

export const referenceNotes = new ClassRecord<Map<string, ReferenceNote>>('references');

/**
 * A field for a row that another subgraph of a federation owns. It yields only the row's key.
 *
 * @example
 * @Reference('assignee', () => UserReference, { id: 'assigneeId' }, { nullable: true })
 */
export function Reference<DTO = any, Referenced = any>(
  name: string,
  typeFn: ReferenceTypeFunc<Referenced>,
  keys: ReferenceKeys<NoInfer<DTO>, NoInfer<Referenced>>,
  options: ReferenceDecoratorOpts = {},
): ClassDecorator {
  const note = { name, typeFn, keys: keys as Record<string, string>, options };
  return (DTOClass) => void getOrCreate(referenceNotes, DTOClass, () => new Map()).set(name, note);
}
