import { ID, Int, ObjectType } from '@nestjs/graphql';
import { Max, Min } from 'class-validator';
import { Authorize, FilterableField, FilterableRelation, IDField } from 'quernel/graphql';
import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Track } from '../catalogue/track.js';
import { MONEY } from '../money.js';
import { Invoice } from './invoice.js';
import { visibleCustomers } from './rules.js';

// The columns that Invoice.total reads have names that need no quotes on any database.
@Entity()
@ObjectType()
@Authorize<InvoiceLine>({ authorize: (context) => ({ invoice: { customer: visibleCustomers(context) } }) })
@FilterableRelation('track', () => Track)
export class InvoiceLine {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column({ ...MONEY, name: 'unit_price' })
  @FilterableField()
  unitPrice!: number;

  @Column()
  @FilterableField(() => Int)
  @Min(1)
  @Max(1000)
  quantity!: number;

  @Column({ name: 'invoice_id' })
  @Index()
  @FilterableField(() => ID)
  invoiceId!: number;

  @Column()
  @Index()
  @FilterableField(() => ID)
  trackId!: number;

  @ManyToOne(() => Invoice, (invoice) => invoice.lines)
  @JoinColumn({ name: 'invoice_id' })
  invoice!: Relation<Invoice>;

  @ManyToOne(() => Track)
  track!: Relation<Track>;
}
