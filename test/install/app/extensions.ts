// Exported subclasses of generated classes, whose declarations the app's compiler must be able to write.
import { Args, ArgsType, Query, Resolver } from '@nestjs/graphql';
import { InjectRepository } from '@nestjs/typeorm';
import { mergeFilter, QueryService } from 'quernel/core';
import { CRUDResolver, FilterType, QueryArgsType } from 'quernel/graphql';
import { TypeOrmQueryService } from 'quernel/typeorm';
import { Repository } from 'typeorm';
import { TodoItem } from './entities.js';
import { TodoItemDto } from './todo-item.dto.js';

@QueryService(TodoItem)
export class TodoItemService extends TypeOrmQueryService<TodoItem> {
  constructor(@InjectRepository(TodoItem) repo: Repository<TodoItem>) {
    super(repo);
  }
}

@ArgsType()
export class TodoItemQuery extends QueryArgsType(TodoItemDto) {}

export const TodoItemConnection = TodoItemQuery.ConnectionType;
export const TodoItemFilter = FilterType(TodoItemDto);

const off = { disabled: true };

@Resolver(() => TodoItemDto)
export class OpenItemsResolver extends CRUDResolver(TodoItemDto, {
  read: off,
  create: off,
  update: off,
  delete: off,
  aggregate: { enabled: true },
}) {
  constructor(readonly items: TodoItemService) {
    super(items);
  }

  @Query(() => TodoItemConnection)
  openItems(@Args() query: TodoItemQuery) {
    const filter = mergeFilter<TodoItemDto>(query.filter ?? {}, { completed: { is: false } });
    return TodoItemConnection.createFromPromise((page) => this.service.query(page), { ...query, filter });
  }
}
