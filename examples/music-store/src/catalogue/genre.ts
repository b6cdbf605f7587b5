import { ID, ObjectType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { FilterableCursorConnection, FilterableField, IDField, QueryOptions } from 'quernel/graphql';
import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Track } from './track.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true })
@FilterableCursorConnection('tracks', () => Track)
export class Genre {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column({ unique: true })
  @FilterableField()
  @Length(1, 100)
  name!: string;

  @OneToMany(() => Track, (track) => track.genre)
  tracks!: Track[];
}
