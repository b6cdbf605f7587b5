// These files are copied over the todo example. They compile as CommonJS and as ES modules.
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { AppModule } from './app.module.js';
import { TodoItem } from './entities.js';
import { OpenItemsResolver, TodoItemService } from './extensions.js';

@Module({
  imports: [AppModule, NestjsQueryTypeOrmModule.forFeature([TodoItem])],
  providers: [TodoItemService, OpenItemsResolver],
})
class InstalledModule {}

async function main(): Promise<void> {
  const app = await NestFactory.create(InstalledModule, { logger: ['warn', 'error'] });
  await app.listen(0, '127.0.0.1');
  console.log(`${await app.getUrl()}/graphql`);
}

void main();
