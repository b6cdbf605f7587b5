import { Injectable, UnauthorizedException } from '@nestjs/common';
import { Field, ID, Int, ObjectType, registerEnumType } from '@nestjs/graphql';
import { IsEmail, IsOptional, MinLength } from 'class-validator';
import {
  AfterCreateOne,
  type AuthorizationContext,
  Authorize,
  AuthorizeField,
  BeforeCreateOne,
  BeforeUpdateOne,
  FilterableField,
  FilterableRelation,
  FilterableUnPagedRelation,
  QueryOptions,
  Relation,
} from 'quernel/graphql';

/** The header `user` holds "admin" or the id of a person. */
const userOf = ({ req }: any): string => req.headers.user;
const isAdmin = (context: any) => userOf(context) === 'admin';

export enum Status {
  ACTIVE = 'active',
  PENDING = 'pending',
  ARCHIVED = 'archived',
}
registerEnumType(Status, { name: 'Status' });

/** Archived people are for administrators only. */
@Injectable()
export class PersonRules {
  static asked: AuthorizationContext[] = [];

  authorize(context: any, asked: AuthorizationContext) {
    PersonRules.asked.push(asked);
    if (!userOf(context)) throw new UnauthorizedException();
    return isAdmin(context) ? {} : { status: { neq: Status.ARCHIVED } };
  }
}

@ObjectType('Company')
@FilterableUnPagedRelation('staff', () => PersonDto)
export class CompanyDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField() name!: string;
}

@ObjectType('Profile')
export class ProfileDto {
  @FilterableField() verified!: boolean;
}

@ObjectType('Person')
@Authorize(PersonRules)
@QueryOptions({ defaultResultSize: 20, maxResultsSize: 30 })
@FilterableRelation('company', () => CompanyDto, { nullable: true })
@FilterableUnPagedRelation('posts', () => PostDto)
@Relation('profile', () => ProfileDto, { nullable: true, guards: [{ canActivate: () => false }] })
@BeforeCreateOne(({ input }: any, context: any) => ({ input: { ...input, zip: `by ${userOf(context)}` } }))
@BeforeUpdateOne(({ id, update }: any) => ({ id, update: { ...update, zip: 'changed' } }))
@AfterCreateOne((person: any) => {
  if (person.name === 'Undo') throw new Error('The hook has failed.');
})
export class PersonDto {
  @FilterableField(() => ID) id!: number;

  @MinLength(2)
  @FilterableField()
  name!: string;

  @FilterableField({ name: 'lastName' }) surname!: string;

  @IsOptional()
  @IsEmail()
  @AuthorizeField({ read: (context) => isAdmin(context) || { id: { eq: Number(userOf(context)) } } })
  @FilterableField(() => String, { nullable: true })
  email?: string | null;

  @FilterableField(() => Status, { defaultValue: Status.PENDING }) status!: Status;
  @Field(() => String, { nullable: true }) zip?: string | null;
  @FilterableField(() => Int, { nullable: true }) age?: number | null;
  @FilterableField(() => Date, { nullable: true }) joinedAt?: Date | null;

  @AuthorizeField({ read: isAdmin, write: isAdmin })
  @FilterableField(() => Number, { nullable: true })
  balance?: number;
}

@ObjectType('Post')
@Authorize({ authorize: (context) => (isAdmin(context) ? {} : { draft: { is: false } }) })
@FilterableRelation('author', () => PersonDto, { nullable: true })
export class PostDto {
  @FilterableField(() => ID) id!: number;
  @FilterableField({ allowedComparisons: ['eq', 'startsWith'] }) title!: string;
  @FilterableField() draft!: boolean;

  /** Visible on the posts of one's own company, which takes the database to tell. */
  @AuthorizeField({
    read: (context) => isAdmin(context) || { author: { company: { staff: { id: { eq: userOf(context) } } } } },
  })
  @FilterableField(() => Int, { nullable: true })
  likes?: number;
}
