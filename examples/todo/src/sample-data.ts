import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { EntityManager } from 'typeorm';
import { SubTask, Tag, TodoItem } from './entities.js';

/** The database lives in memory, so each start fills it anew. */
@Injectable()
export class SampleData implements OnApplicationBootstrap {
  constructor(private readonly manager: EntityManager) {}

  async onApplicationBootstrap(): Promise<void> {
    const [home, urgent] = await this.manager.save(Tag, [{ name: 'home' }, { name: 'urgent' }]);
    const [fence, taxes] = await this.manager.save(TodoItem, [
      { title: 'Paint the fence', tags: [home] },
      { title: 'File the tax return', tags: [urgent] },
      { title: 'Water the plants', completed: true, tags: [home] },
    ]);
    await this.manager.save(SubTask, [
      { title: 'Buy paint', completed: true, todoItem: fence },
      { title: 'Sand the boards', todoItem: fence },
      { title: 'Find the receipts', todoItem: taxes },
    ]);
  }
}
