import type { EntityManager, ObjectLiteral, SelectQueryBuilder } from 'typeorm';
import type { AggregateQuery, Query, Row } from './core.js';
import { addCondition, FilterQueryBuilder, sourceIn } from './filter-query-builder.js';
import { keyIn } from './schema/keys.js';
import type { Link } from './schema/link.js';
import { amongKeys, follow, fromOf, sourceOf, sqlOf } from './sql/source.js';
import { equalPairs, whereClause } from './sql/statement.js';

/** Builds TypeORM queries for the related rows of one entity. */
export interface RelationQueryBuilder<Entity, Relation extends ObjectLiteral> {
  select(entity: Entity, query: Query<Relation>): SelectQueryBuilder<Relation>;
  aggregate(entity: Entity, query: Query<Relation>, aggregate: AggregateQuery<Relation>): SelectQueryBuilder<Relation>;
}

export function relationQueryBuilder<Entity, Relation extends ObjectLiteral>(
  manager: EntityManager,
  link: Link,
): RelationQueryBuilder<Entity, Relation> {
  const { owner, target } = link;
  const builders = new FilterQueryBuilder(manager.getRepository<Relation>(target.metadata.target));

  const relatedTo = (entity: Entity, builder: SelectQueryBuilder<Relation>): SelectQueryBuilder<Relation> => {
    const { statement, alias } = sourceIn(builder, target);
    const related = follow(statement, link, false);
    const parent = sourceOf(statement, owner);
    const from = `${related.from} JOIN ${fromOf(parent)} ON ${equalPairs(related.ties, sqlOf(link.ownerColumns, parent.alias))}`;
    const isThisRow = equalPairs(sqlOf(target.key, related.source.alias), sqlOf(target.key, alias));
    const where = whereClause([
      isThisRow,
      amongKeys(parent, owner.key, [keyIn(owner.key, entity as Row)]),
      ...related.conditions,
    ]);
    return addCondition(builder, statement, `EXISTS (SELECT 1 FROM ${from}${where})`);
  };
  return {
    select: (entity, query) => relatedTo(entity, builders.select(query)),
    aggregate: (entity, query, aggregate) => relatedTo(entity, builders.aggregate(query, aggregate)),
  };
}
