import { ID, ObjectType } from '@nestjs/graphql';
import { Length } from 'class-validator';
import { FilterableField, FilterableOffsetConnection, IDField, QueryOptions } from 'quernel/graphql';
import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { Album } from './album.js';

@Entity()
@ObjectType()
@QueryOptions({ enableTotalCount: true, filterDepth: 2 })
@FilterableOffsetConnection('albums', () => Album, { disableRemove: true })
export class Artist {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  @Length(1, 200)
  name!: string;

  @OneToMany(() => Album, (album) => album.artist)
  albums!: Album[];
}
