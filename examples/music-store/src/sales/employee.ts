import { ID, ObjectType } from '@nestjs/graphql';
import { FilterableField, IDField } from 'quernel/graphql';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
@ObjectType()
export class Employee {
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
  title!: string | null;

  @Column('int', { nullable: true })
  @FilterableField(() => ID, { nullable: true })
  managerId!: number | null;
}
