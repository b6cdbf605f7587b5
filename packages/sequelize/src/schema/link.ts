import type { Association } from 'sequelize';
import { getOrCreate, type Row } from '../core.js';
import type { Column } from './column.js';
import type { AnyModel } from './internals.js';
import type { Table } from './table.js';

/** An association of any kind: the owner's column equals the target's, directly or through a junction. */
export interface Link {
  readonly name: string;
  readonly owner: Table;
  readonly target: Table;
  readonly many: boolean;
  /** Whose rows hold the foreign key. */
  readonly keyHolder: 'owner' | 'target' | 'link';
  readonly ownerColumn: Column;
  readonly targetColumn: Column;
  /** The values that the association's `scope` asks of the related rows. */
  readonly scope?: Row;
  readonly junction?: { table: Table; toOwner: Column; toTarget: Column; scope?: Row };
}

interface Keys {
  sourceKey: string;
  targetKey: string;
  otherKey: string;
  scope?: Row;
  through?: { model: AnyModel; scope?: Row };
}

const links = new WeakMap<Table, Map<Association, Link>>();

export function linkOf(owner: Table, association: Association, tableOf: (model: AnyModel) => Table): Link {
  const known = getOrCreate(links, owner, () => new Map());
  return getOrCreate(known, association, () => {
    const { as, associationType, foreignKey, sourceKey, targetKey, otherKey, scope, through } =
      association as Association & Keys;
    const target = tableOf(association.target);
    const between = through && tableOf(through.model);
    const keyHolder = between ? 'link' : associationType === 'BelongsTo' ? 'owner' : 'target';
    return {
      name: as,
      owner,
      target,
      many: association.isMultiAssociation ?? false,
      keyHolder,
      ownerColumn: owner.column(keyHolder === 'owner' ? foreignKey : sourceKey),
      targetColumn: target.column(keyHolder === 'target' ? foreignKey : targetKey),
      scope,
      junction: between && {
        table: between,
        toOwner: between.column(foreignKey),
        toTarget: between.column(otherKey),
        scope: through.scope,
      },
    } satisfies Link;
  });
}
