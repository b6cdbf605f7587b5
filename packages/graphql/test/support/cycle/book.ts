import { ArgsType, Field, ID, ObjectType } from '@nestjs/graphql';
import { FilterableRelation, FilterableUnPagedRelation, IDField, QueryArgsType } from 'quernel/graphql';
import { Author } from './author';

@ObjectType()
@FilterableRelation('author', () => Author)
@FilterableUnPagedRelation('editors', () => Author, { enableAggregate: true })
export class Book {
  @IDField(() => ID) id!: number;
  @Field(() => [Author], { nullable: true }) fans?: unknown[];
}

@ArgsType()
export class BookQuery extends QueryArgsType(Book) {}
