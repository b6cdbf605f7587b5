import type { Filter } from '../filter/filter.js';
import { mergeQuery } from '../query/merge.js';
import type { Query } from '../query/query.js';
import type { DeepPartial } from '../support/types.js';
import { NoOpQueryService } from './no-op.js';
import { ProxyQueryService } from './proxy.js';
import type { QueryService } from './query-service.js';
import { readRelation, type RelationRead } from './relation-methods.js';
import type { Store } from './store.js';

/** A relation that the database does not know: the rows of another service that a query selects. */
export interface QueryServiceRelation<DTO, Relation> {
  service: QueryService<Relation, unknown, unknown>;
  query: (dto: DTO) => Query<Relation>;
}

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- each relation has a type of its own
type VirtualRelations<DTO> = Record<string, QueryServiceRelation<DTO, any>>;

/**
 * Adds virtual relations to a service. They are read with one call for each parent.
 *
 * @example
 * new RelationQueryService(albums, {
 *   reviews: { service: reviews, query: (album) => ({ filter: { albumId: { eq: album.id } } }) },
 * });
 */
export class RelationQueryService<DTO, C = DeepPartial<DTO>, U = DeepPartial<DTO>> extends ProxyQueryService<
  DTO,
  C,
  U
> {
  readonly relations: VirtualRelations<DTO>;

  constructor(queryService: QueryService<DTO, C, U>, relations: VirtualRelations<DTO>);
  constructor(relations: VirtualRelations<DTO>);
  constructor(first: QueryService<DTO, C, U> | VirtualRelations<DTO>, relations?: VirtualRelations<DTO>) {
    super(relations ? (first as QueryService<DTO, C, U>) : NoOpQueryService.getInstance());
    this.relations = relations ?? (first as VirtualRelations<DTO>);
  }

  getRelation<Relation>(name: string): QueryServiceRelation<DTO, Relation> | undefined {
    return Object.hasOwn(this.relations, name) ? this.relations[name] : undefined;
  }

  override describeStore(): Store<DTO> | undefined {
    const store = super.describeStore();
    if (!store?.names) return store;
    return {
      ...store,
      relation: (name) => (this.getRelation(name) ? undefined : store.relation?.(name)),
      names: { ...store.names, relations: [...store.names.relations, ...Object.keys(this.relations)] },
    };
  }

  protected override async [readRelation](read: RelationRead, parents: DTO | DTO[]): Promise<unknown> {
    const relation = this.getRelation(read.relationName);
    if (!relation) return super[readRelation](read, parents);
    if (!Array.isArray(parents)) return readVirtual(relation, read, parents);
    const results = await Promise.all(parents.map((parent) => readVirtual(relation, read, parent)));
    return new Map(parents.map((parent, index) => [parent, results[index]]));
  }
}

async function readVirtual<DTO>(
  { service, query }: QueryServiceRelation<DTO, unknown>,
  read: RelationRead,
  parent: DTO,
): Promise<unknown> {
  const own = query(parent);
  const restricted = (filter: Filter<unknown>): Filter<unknown> => mergeQuery({ filter }, own).filter ?? {};
  switch (read.method) {
    case 'findRelation': {
      const { filter, lookedAhead, ...opts } = read.args[0] ?? {};
      const rows = await service.query(mergeQuery(own, { filter, paging: { limit: 1 } }), opts);
      return rows[0];
    }
    case 'queryRelations':
      return service.query(mergeQuery(read.args[0], own), read.args[1]);
    case 'countRelations':
      return service.count(restricted(read.args[0]), read.args[1]);
    case 'aggregateRelations':
      return service.aggregate(restricted(read.args[0]), read.args[1], read.args[2]);
  }
}
