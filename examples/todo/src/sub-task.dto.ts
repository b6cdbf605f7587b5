import { ID, ObjectType } from '@nestjs/graphql';
import { FilterableField, FilterableRelation, IDField } from 'quernel/graphql';
import { TodoItemDto } from './todo-item.dto.js';

@ObjectType('SubTask')
@FilterableRelation('todoItem', () => TodoItemDto, { disableRemove: true })
export class SubTaskDto {
  @IDField(() => ID)
  id!: number;

  @FilterableField()
  title!: string;

  @FilterableField()
  completed!: boolean;

  @FilterableField(() => ID)
  todoItemId!: number;
}
