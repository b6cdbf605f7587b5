import { ID, Int, ObjectType } from '@nestjs/graphql';
import { FilterableField, IDField } from 'quernel/graphql';
import { PrimaryColumn, ViewColumn, ViewEntity } from 'typeorm';
import { MONEY } from '../money.js';
import { InvoiceLine } from './invoice-line.js';

/** An invoice line with what was sold, but not to whom. The store's charts are aggregates of this view. */
@ViewEntity({
  expression: (dataSource) =>
    dataSource
      .createQueryBuilder(InvoiceLine, 'line')
      .innerJoin('line.invoice', 'invoice')
      .innerJoin('line.track', 'track')
      .leftJoin('track.genre', 'genre')
      .select('line.id', 'id')
      .addSelect('line.trackId', 'trackId')
      .addSelect('genre.name', 'genre')
      .addSelect('invoice.invoiceDate', 'soldAt')
      .addSelect('line.quantity', 'quantity')
      .addSelect('line.quantity * line.unitPrice', 'revenue'),
})
@ObjectType()
export class Sale {
  @PrimaryColumn()
  @IDField(() => ID)
  id!: number;

  @ViewColumn()
  @FilterableField(() => ID)
  trackId!: number;

  @ViewColumn()
  @FilterableField({ nullable: true })
  genre?: string;

  @ViewColumn()
  @FilterableField()
  soldAt!: Date;

  @ViewColumn()
  @FilterableField(() => Int)
  quantity!: number;

  @ViewColumn({ transformer: MONEY.transformer })
  @FilterableField()
  revenue!: number;
}
