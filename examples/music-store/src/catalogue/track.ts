import { ID, Int, ObjectType } from '@nestjs/graphql';
import { Length, Min } from 'class-validator';
import { FilterableField, FilterableRelation, IDField, KeySet, QueryOptions } from 'quernel/graphql';
import { Column, Entity, Index, ManyToOne, PrimaryGeneratedColumn, type Relation } from 'typeorm';
import { MONEY } from '../money.js';
import { Album } from './album.js';
import { Genre } from './genre.js';

@Entity()
@ObjectType()
@KeySet(['id'])
@QueryOptions({ enableTotalCount: true, filterDepth: 2, maxResultsSize: 200 })
@FilterableRelation('album', () => Album, { disableRemove: true })
@FilterableRelation('genre', () => Genre, { nullable: true })
export class Track {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  @Length(1, 200)
  name!: string;

  @Column('varchar', { nullable: true })
  @FilterableField(() => String, { nullable: true })
  composer!: string | null;

  @Column()
  @FilterableField(() => Int)
  @Min(0)
  milliseconds!: number;

  @Column(MONEY)
  @FilterableField()
  @Min(0)
  unitPrice!: number;

  @Column()
  @Index()
  @FilterableField(() => ID)
  albumId!: number;

  @Column('int', { nullable: true })
  @Index()
  @FilterableField(() => ID, { nullable: true })
  genreId!: number | null;

  @ManyToOne(() => Album, (album) => album.tracks)
  album!: Relation<Album>;

  @ManyToOne(() => Genre, (genre) => genre.tracks)
  genre!: Relation<Genre> | null;
}
