import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';

@Entity()
export class Genre {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
}

@Entity()
export class Artist {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @OneToMany(() => Album, (album) => album.artist) albums!: Album[];
}

@Entity()
export class Album {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Index() @Column() artistId!: number;
  @ManyToOne(() => Artist, (artist) => artist.albums) artist!: Artist;
  @OneToMany(() => Track, (track) => track.album) tracks!: Track[];
}

const money = { to: (value: unknown) => value, from: Number };

@Entity()
@Index(['milliseconds', 'id'])
export class Track {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  @Column('varchar', { nullable: true }) composer?: string;
  @Column() milliseconds!: number;
  @Column('numeric', { precision: 10, scale: 2, transformer: money }) price!: number;
  @Index() @Column({ nullable: true }) albumId?: number;
  @Index() @Column({ nullable: true }) genreId?: number;
  @ManyToOne(() => Album, (album) => album.tracks) album?: Album;
  @ManyToOne(() => Genre) genre?: Genre;
}

export const entities = [Genre, Artist, Album, Track];
