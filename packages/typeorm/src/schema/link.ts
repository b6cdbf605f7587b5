import type { EntityMetadata } from 'typeorm';
import type { Column, ColumnMetadata } from './column.js';
import type { Table } from './table.js';

export type RelationMetadata = EntityMetadata['relations'][number];

/** The table between the two sides of a many-to-many relation. */
export interface Junction {
  table: Table;
  /** Its columns that point at the owner, in the order of the link's `ownerColumns`. */
  toOwner: Column[];
  /** Its columns that point at the target, in the order of the link's `targetColumns`. */
  toTarget: Column[];
  /** Set where the table is also mapped as an entity that is deleted softly. */
  deleteDate: Column | undefined;
}

/**
 * A relation of any kind, seen from one side: the owner's columns equal the target's, directly or through a
 * junction.
 */
export class Link {
  readonly target: Table;
  readonly many: boolean;
  readonly ownerColumns: Column[];
  readonly targetColumns: Column[];
  readonly junction: Junction | undefined;
  /** Whose rows hold the foreign key. */
  readonly keyHolder: 'owner' | 'target' | 'junction';
  /** Whether the entities declare an index that finds the rows of one owner. */
  readonly isIndexed: boolean;

  constructor(
    readonly owner: Table,
    readonly relation: RelationMetadata,
    tableOf: (metadata: EntityMetadata) => Table,
  ) {
    this.target = tableOf(relation.inverseEntityMetadata);
    this.many = relation.isOneToMany || relation.isManyToMany;
    const owning = relation.isOwning ? relation : relation.inverseRelation;
    if (!owning)
      throw new Error(`${owner.name}.${relation.propertyPath} has neither a join column or table nor an inverse side.`);

    const own = (table: Table, columns: ColumnMetadata[]): Column[] => columns.map((column) => table.columnFor(column));
    const referenced = (table: Table, columns: ColumnMetadata[]): Column[] =>
      columns.map((column) => table.columnFor(column.referencedColumn as ColumnMetadata));

    if (owning.junctionEntityMetadata) {
      const sides = [owning.joinColumns, owning.inverseJoinColumns];
      const [toOwner, toTarget] = relation.isOwning ? sides : sides.toReversed();
      const table = tableOf(owning.junctionEntityMetadata);
      const asEntity = owner.dataSource.entityMetadatas.find(
        ({ tablePath, deleteDateColumn }) => deleteDateColumn && tablePath === table.metadata.tablePath,
      );
      this.keyHolder = 'junction';
      this.junction = {
        table,
        toOwner: own(table, toOwner),
        toTarget: own(table, toTarget),
        deleteDate: asEntity && tableOf(asEntity).deleteDate,
      };
      this.ownerColumns = referenced(owner, toOwner);
      this.targetColumns = referenced(this.target, toTarget);
    } else {
      this.keyHolder = relation.isOwning ? 'owner' : 'target';
      this.ownerColumns = (relation.isOwning ? own : referenced)(owner, owning.joinColumns);
      this.targetColumns = (relation.isOwning ? referenced : own)(this.target, owning.joinColumns);
    }
    this.isIndexed = leadsIndex((this.junction?.toOwner ?? this.targetColumns)[0].metadata);
  }
}

function leadsIndex(column: ColumnMetadata): boolean {
  const { primaryColumns, uniques, indices } = column.entityMetadata;
  const whole = [...uniques, ...indices.filter(({ where }) => !where)];
  return [primaryColumns, ...whole.map(({ columns }) => columns)].some(([first]) => first === column);
}
