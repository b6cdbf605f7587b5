import { Module } from '@nestjs/common';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { SubTask, Tag, TodoItem } from './entities.js';
import { NewSubTask, NewTag, NewTodoItem } from './inputs.js';
import { SubTaskDto } from './sub-task.dto.js';
import { TagDto } from './tag.dto.js';
import { TodoItemDto } from './todo-item.dto.js';

@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([TodoItem, SubTask, Tag])],
      resolvers: [
        { DTOClass: TodoItemDto, EntityClass: TodoItem, CreateDTOClass: NewTodoItem },
        { DTOClass: SubTaskDto, EntityClass: SubTask, CreateDTOClass: NewSubTask },
        { DTOClass: TagDto, EntityClass: Tag, CreateDTOClass: NewTag },
      ],
    }),
  ],
})
export class TodoModule {}
