// A create input has all of a DTO's fields by default. These leave the id to the database.
import { InputType, OmitType } from '@nestjs/graphql';
import { SubTaskDto } from './sub-task.dto.js';
import { TagDto } from './tag.dto.js';
import { TodoItemDto } from './todo-item.dto.js';

@InputType()
export class NewTodoItem extends OmitType(TodoItemDto, ['id'], InputType) {}

@InputType()
export class NewSubTask extends OmitType(SubTaskDto, ['id'], InputType) {}

@InputType()
export class NewTag extends OmitType(TagDto, ['id'], InputType) {}
