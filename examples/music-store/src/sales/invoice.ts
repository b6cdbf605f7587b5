import { ID, ObjectType } from '@nestjs/graphql';
import {
  Authorize,
  FilterableField,
  FilterableRelation,
  FilterableUnPagedRelation,
  IDField,
  QueryOptions,
} from 'quernel/graphql';
import {
  Column,
  CreateDateColumn,
  Entity,
  Index,
  ManyToOne,
  OneToMany,
  PrimaryGeneratedColumn,
  type Relation,
  VirtualColumn,
} from 'typeorm';
import { MONEY } from '../money.js';
import { Customer } from './customer.js';
import { InvoiceLine } from './invoice-line.js';
import { visibleCustomers } from './rules.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true })
@Authorize<Invoice>({ authorize: (context) => ({ customer: visibleCustomers(context) }) })
@FilterableRelation('customer', () => Customer)
@FilterableUnPagedRelation('lines', () => InvoiceLine, { nestedWrites: { create: true } })
export class Invoice {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @CreateDateColumn()
  @FilterableField()
  invoiceDate!: Date;

  @VirtualColumn({
    ...MONEY,
    query: (invoice) =>
      `SELECT ROUND(COALESCE(SUM(unit_price * quantity), 0), 2) FROM invoice_line WHERE invoice_id = ${invoice}.id`,
  })
  @FilterableField()
  total!: number;

  @Column()
  @Index()
  @FilterableField(() => ID)
  customerId!: number;

  @ManyToOne(() => Customer, (customer) => customer.invoices)
  customer!: Relation<Customer>;

  @OneToMany(() => InvoiceLine, (line) => line.invoice)
  lines!: InvoiceLine[];
}
