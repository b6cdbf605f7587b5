import { ArgsType, Field, ID, ObjectType } from '@nestjs/graphql';
import { FilterableCursorConnection, FilterableRelation, IDField, QueryArgsType, QueryOptions } from 'quernel/graphql';
import { Book } from './book';

@ObjectType()
@QueryOptions({ filterDepth: 2 })
@FilterableCursorConnection('books', () => Book, { enableAggregate: true })
@FilterableRelation('debut', () => Book)
export class Author {
  @IDField(() => ID) id!: number;
  @Field(() => [Book], { nullable: true }) favourites?: unknown[];
}

@ArgsType()
export class AuthorQuery extends QueryArgsType(Author, {
  defaultFilter: { books: { id: { isNot: null } } } as object,
}) {}
