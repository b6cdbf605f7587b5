import { ID, ObjectType } from '@nestjs/graphql';
import { FilterableCursorConnection, FilterableField, IDField } from 'quernel/graphql';
import { TodoItemDto } from './todo-item.dto.js';

@ObjectType('Tag')
@FilterableCursorConnection('todoItems', () => TodoItemDto)
export class TagDto {
  @IDField(() => ID)
  id!: number;

  @FilterableField()
  name!: string;
}
