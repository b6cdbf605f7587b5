import { chunks, type Row } from '../core.js';
import { identityOf, keyIn } from '../schema/keys.js';
import type { Table } from '../schema/table.js';
import type { Session } from '../session.js';
import { isLoadObserved, type Projection } from '../sql/projection.js';

/** Turns raw rows into entities, in the same order, and runs the `@AfterLoad` listeners and subscribers. */
export async function entitiesOf(session: Session, table: Table, projection: Projection, raws: Row[]): Promise<Row[]> {
  const entities = raws.map((raw) => projection.hydrate(raw, session.runner));
  if (entities.length === 0) return entities;
  if (needsTypeOrmToLoad(table)) return reloaded(session, table, entities);
  if (isLoadObserved(table)) await session.runner.broadcaster.broadcast('Load', table.metadata, entities);
  return entities;
}

/** `@RelationId` and spatial columns take more than a plain SELECT. */
function needsTypeOrmToLoad({ metadata, columns, dataSource, key }: Table): boolean {
  const spatialTypes = dataSource.driver.spatialTypes as string[];
  return key.length > 0 && (metadata.relationIds.length > 0 || columns.some(({ type }) => spatialTypes.includes(type)));
}

async function reloaded(session: Session, table: Table, entities: Row[]): Promise<Row[]> {
  const identify = (entity: Row): unknown => identityOf(table.key, keyIn(table.key, entity));
  const complete = new Map<unknown, Row>();
  for (const batch of chunks(entities, 500)) {
    const ids = batch.map((entity) => table.metadata.getEntityIdMap(entity));
    const builder = session.manager.createQueryBuilder<Row>(table.metadata.target, 'entity');
    for (const entity of await builder.withDeleted().whereInIds(ids).getMany()) complete.set(identify(entity), entity);
  }
  return entities.map((entity) => complete.get(identify(entity)) ?? entity);
}
