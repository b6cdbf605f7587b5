import { Field, Float, ID, InputType, Int, ObjectType } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import { IsInt, MaxLength, Min } from 'class-validator';
import {
  FilterableCursorConnection,
  FilterableField,
  FilterableRelation,
  IDField,
  KeySet,
  NestjsQueryGraphQLModule,
  QueryOptions,
  UnPagedRelation,
} from 'quernel/compat';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Album, Artist, entities, Genre, Track } from './entities';
import { serve } from './serve';

@ObjectType('Genre')
class GenreDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@ObjectType('Artist')
@QueryOptions({ filterDepth: 2 })
@FilterableCursorConnection('albums', () => AlbumDto)
class ArtistDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@ObjectType('Album')
@FilterableRelation('artist', () => ArtistDto)
@FilterableCursorConnection('tracks', () => TrackDto, { enableAggregate: true })
@UnPagedRelation('allTracks', () => TrackDto, { relationName: 'tracks' })
class AlbumDto {
  @IDField(() => ID) id!: number;
  @FilterableField() title!: string;
}

@ObjectType('Track')
@KeySet(['id'])
@QueryOptions({ enableTotalCount: true, maxResultsSize: 500 })
@FilterableRelation('album', () => AlbumDto, { nullable: true })
@FilterableRelation('genre', () => GenreDto, { nullable: true })
class TrackDto {
  @IDField(() => ID) id!: number;
  @FilterableField() name!: string;
  @FilterableField({ nullable: true }) composer?: string;
  @FilterableField(() => Int) milliseconds!: number;
  @FilterableField(() => Float) price!: number;
  @FilterableField(() => Int, { nullable: true }) albumId?: number;
  @FilterableField(() => Int, { nullable: true }) genreId?: number;
}

@InputType()
class TrackInput {
  @Field() @MaxLength(200) name!: string;
  @Field(() => Int) @IsInt() @Min(0) milliseconds!: number;
  @Field(() => Float) price!: number;
}

void serve([
  TypeOrmModule.forRoot({ type: 'postgres', url: process.env.BENCH_DATABASE, entities }),
  NestjsQueryGraphQLModule.forFeature({
    imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
    resolvers: [
      { DTOClass: GenreDto, EntityClass: Genre },
      { DTOClass: ArtistDto, EntityClass: Artist },
      { DTOClass: AlbumDto, EntityClass: Album },
      { DTOClass: TrackDto, EntityClass: Track, CreateDTOClass: TrackInput },
    ],
  }),
]);
