import { ID, ObjectType } from '@nestjs/graphql';
import { MaxLength } from 'class-validator';
import { FilterableCursorConnection, FilterableField, IDField, QueryOptions } from 'quernel/graphql';
import { SubTaskDto } from './sub-task.dto.js';
import { TagDto } from './tag.dto.js';

@ObjectType('TodoItem')
@QueryOptions({ enableTotalCount: true })
@FilterableCursorConnection('subTasks', () => SubTaskDto, { disableRemove: true })
@FilterableCursorConnection('tags', () => TagDto)
export class TodoItemDto {
  @IDField(() => ID)
  id!: number;

  @FilterableField()
  @MaxLength(100)
  title!: string;

  @FilterableField()
  completed!: boolean;
}
