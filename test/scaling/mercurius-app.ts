// The music store's modules on Fastify. It is a process of its own, because jest cannot load Fastify's plug-ins.
import { Module, ValidationPipe } from '@nestjs/common';
import { APP_PIPE, NestFactory } from '@nestjs/core';
import { GraphQLModule } from '@nestjs/graphql';
import { MercuriusDriver, type MercuriusDriverConfig } from '@nestjs/mercurius';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { TypeOrmModule } from '@nestjs/typeorm';
import { DataSource } from 'typeorm';
import { CatalogueModule } from '../../examples/music-store/src/catalogue/catalogue.module.js';
import { prepareDatabase } from '../../examples/music-store/src/data/prepare-database.js';
import { readChinook, SAMPLE } from '../../examples/music-store/src/data/read-chinook.js';
import { PlaylistsModule } from '../../examples/music-store/src/playlists/playlists.module.js';
import { SalesModule } from '../../examples/music-store/src/sales/sales.module.js';

@Module({
  imports: [
    TypeOrmModule.forRoot({ type: 'sqljs', autoLoadEntities: true }),
    GraphQLModule.forRoot<MercuriusDriverConfig>({
      driver: MercuriusDriver,
      autoSchemaFile: true,
      jit: Number(process.env.JIT),
    }),
    CatalogueModule,
    PlaylistsModule,
    SalesModule,
  ],
  providers: [{ provide: APP_PIPE, useValue: new ValidationPipe({ transform: true }) }],
})
class AppModule {}

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: false, abortOnError: false });
await prepareDatabase(app.get(DataSource), readChinook(SAMPLE));
await app.listen(0, '127.0.0.1');
console.log(`${await app.getUrl()}/graphql`);
