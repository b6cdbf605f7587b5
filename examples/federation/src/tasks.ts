// The subgraph that owns tasks. It refers to users, and adds a field to them.
import { Injectable, Module } from '@nestjs/common';
import { Directive, Field, ID, ObjectType } from '@nestjs/graphql';
import { InjectQueryService, type QueryService, RelationQueryService } from 'quernel/core';
import { CursorConnection, FilterableField, IDField, NestjsQueryGraphQLModule, Reference } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { serveSubgraph } from './subgraph.js';

@Entity()
@ObjectType()
@Reference('assignee', () => User, { id: 'assigneeId' }, { nullable: true })
class Task {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  title!: string;

  @Column({ nullable: true })
  @FilterableField(() => ID, { nullable: true })
  assigneeId?: number;
}

@ObjectType()
@Directive('@key(fields: "id")')
@CursorConnection('tasks', () => Task, { enableTotalCount: true })
class User {
  @Field(() => ID)
  id!: number;
}

@Injectable()
class UserService extends RelationQueryService<User> {
  constructor(@InjectQueryService(Task) tasks: QueryService<Task>) {
    super({ tasks: { service: tasks, query: (user) => ({ filter: { assigneeId: { eq: user.id } } }) } });
  }
}

@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([Task])],
      services: [UserService],
      resolvers: [
        { DTOClass: Task, EntityClass: Task },
        { type: 'federated', DTOClass: User, Service: UserService },
      ],
    }),
  ],
})
class TasksModule {}

await serveSubgraph(TasksModule, Task, [
  { title: 'Draft the plan', assigneeId: 1 },
  { title: 'Review the plan', assigneeId: 2 },
  { title: 'Book a room', assigneeId: 1 },
  { title: 'Order lunch' },
]);
