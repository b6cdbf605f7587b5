import { Module } from '@nestjs/common';
import { InputType, OmitType } from '@nestjs/graphql';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { StaffGuard } from '../staff.js';
import { Album } from './album.js';
import { Artist } from './artist.js';
import { Genre } from './genre.js';
import './search.js';
import { Track } from './track.js';

@InputType()
class NewArtist extends OmitType(Artist, ['id'], InputType) {}

@InputType()
class NewAlbum extends OmitType(Album, ['id'], InputType) {}

@InputType()
class NewGenre extends OmitType(Genre, ['id'], InputType) {}

@InputType()
class NewTrack extends OmitType(Track, ['id'], InputType) {}

const staffOnly = { guards: [StaffGuard] };

/** Everybody may read the catalogue, and staff may change it. */
const access = { enableAggregate: true, create: staffOnly, update: staffOnly, delete: staffOnly };

@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Artist, Album, Genre, Track])],
      resolvers: [
        { DTOClass: Artist, EntityClass: Artist, CreateDTOClass: NewArtist, ...access },
        { DTOClass: Album, EntityClass: Album, CreateDTOClass: NewAlbum, ...access },
        { DTOClass: Genre, EntityClass: Genre, CreateDTOClass: NewGenre, ...access, upsert: { key: ['name'] } },
        { DTOClass: Track, EntityClass: Track, CreateDTOClass: NewTrack, ...access },
      ],
    }),
  ],
})
export class CatalogueModule {}
