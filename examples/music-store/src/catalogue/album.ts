import { ID, ObjectType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import {
  FilterableCursorConnection,
  FilterableField,
  FilterableRelation,
  IDField,
  QueryOptions,
} from 'quernel/graphql';
import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { Artist } from './artist.js';
import { Track } from './track.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true })
@FilterableRelation('artist', () => Artist, { disableRemove: true })
@FilterableCursorConnection('tracks', () => Track, { disableRemove: true })
export class Album {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  @Length(1, 200)
  title!: string;

  @Column()
  @Index()
  @FilterableField(() => ID)
  artistId!: number;

  @ManyToOne(() => Artist, (artist) => artist.albums)
  artist!: Relation<Artist>;

  @OneToMany(() => Track, (track) => track.album)
  tracks!: Track[];
}
