import { ID, ObjectType } from '@nestjs/graphql';
import {
  Authorize,
  AuthorizeField,
  FilterableCursorConnection,
  FilterableField,
  FilterableRelation,
  IDField,
  QueryOptions,
} from 'quernel/graphql';
import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Employee } from './employee.js';
import { Invoice } from './invoice.js';
import { ownCustomers, visibleCustomers } from './rules.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true })
@Authorize({ authorize: visibleCustomers })
@FilterableRelation('supportRep', () => Employee, { nullable: true })
@FilterableCursorConnection('invoices', () => Invoice)
export class Customer {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  firstName!: string;

  @Column()
  @FilterableField()
  lastName!: string;

  @Column('varchar', { nullable: true })
  @FilterableField(() => String, { nullable: true })
  country!: string | null;

  @Column()
  @FilterableField({ nullable: true, description: "Null to all but the customer's own sales rep." })
  @AuthorizeField({ read: ownCustomers })
  email!: string;

  @Column('int', { nullable: true })
  @Index()
  @FilterableField(() => ID, { nullable: true })
  supportRepId!: number | null;

  @ManyToOne(() => Employee)
  supportRep!: Relation<Employee> | null;

  @OneToMany(() => Invoice, (invoice) => invoice.customer)
  invoices!: Invoice[];
}
