// The subgraph that owns users.
import { Module } from '@nestjs/common';
import { Directive, ID, ObjectType } from '@nestjs/graphql';
import { FilterableField, IDField, NestjsQueryGraphQLModule } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import { serveSubgraph } from './subgraph.js';

@Entity()
@ObjectType()
@Directive('@key(fields: "id")')
class User {
  @PrimaryGeneratedColumn()
  @IDField(() => ID)
  id!: number;

  @Column()
  @FilterableField()
  name!: string;
}

@Module({
  imports: [
    NestjsQueryGraphQLModule.forFeature({
      imports: [NestjsQueryTypeOrmModule.forFeature([User])],
      resolvers: [{ DTOClass: User, EntityClass: User, referenceBy: { key: 'id' } }],
    }),
  ],
})
class UsersModule {}

await serveSubgraph(UsersModule, User, [{ name: 'Ada Anybody' }, { name: 'Bo Somebody' }]);
