import { ID, Int, ObjectType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { FilterableCursorConnection, FilterableField, IDField, QueryOptions } from 'quernel/graphql';
import {
  Column,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  PrimaryGeneratedColumn,
  VersionColumn,
} from 'typeorm';
import { Track } from '../catalogue/track.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true })
@FilterableCursorConnection('tracks', () => Track, { nestedWrites: { connect: true, disconnect: true } })
export class Playlist {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  @Length(1, 100)
  name!: string;

  @VersionColumn()
  @FilterableField(() => Int)
  version!: number;

  @DeleteDateColumn()
  deletedAt?: Date;

  @ManyToMany(() => Track)
  @JoinTable({ name: 'playlist_track' })
  tracks!: Track[];
}
