import { Module } from '@nestjs/common';
import { InputType, PartialType, PickType } from '@nestjs/graphql';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Playlist } from './playlist.js';

@InputType()
class NewPlaylist extends PickType(Playlist, ['name'], InputType) {}

@InputType()
class PlaylistChanges extends PartialType(PickType(Playlist, ['name'], InputType)) {}

/** Playlists are shared: anybody may edit one, so edits can name a version, and deletes can be undone. */
@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Playlist])],
      resolvers: [
        {
          DTOClass: Playlist,
          EntityClass: Playlist,
          CreateDTOClass: NewPlaylist,
          UpdateDTOClass: PlaylistChanges,
          enableAggregate: true,
          update: { optimisticLocking: true },
          delete: { useSoftDelete: true },
          restore: { enabled: true },
        },
      ],
    }),
  ],
})
export class PlaylistsModule {}
