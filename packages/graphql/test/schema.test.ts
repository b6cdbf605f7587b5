import {
  ArgsType,
  Args,
  Field,
  Float,
  GraphQLISODateTime,
  GraphQLTimestamp,
  ID,
  InputType,
  Int,
  InterfaceType,
  ObjectType,
  OmitType,
  PartialType,
  PickType,
  Query,
  registerEnumType,
  Resolver,
  Scalar,
} from '@nestjs/graphql';
import { MaxLength } from 'class-validator';
import { type GraphQLObjectType, GraphQLScalarType } from 'graphql';
import { SortDirection } from 'quernel/core';
import * as q from 'quernel/graphql';
import { FilterableField, IDField, PagingStrategies, QueryOptions } from 'quernel/graphql';
import { appForAll } from './support/apps';
import { MockService } from './support/mock-service';
import { readerOf } from './support/schemas';

enum Level {
  LOW = 'low',
}
registerEnumType(Level, { name: 'level' });
const Json = new GraphQLScalarType({ name: 'JSON' });

@Scalar('CustomID')
class CustomIDScalar {
  parseValue = Number;
  serialize = String;
  parseLiteral = () => 1;
}

@ObjectType('Tag')
@QueryOptions({ pagingStrategy: PagingStrategies.OFFSET, defaultResultSize: 5, filterDepth: 2 })
@q.FilterableUnPagedRelation('people', () => Person, { disableUpdate: true, disableRemove: true })
class Tag {
  @IDField(() => CustomIDScalar) id!: number;
}

@ObjectType('person')
@QueryOptions({ defaultResultSize: 7 })
@q.FilterableRelation('favourite', () => Tag, { nullable: true, complexity: 3, deprecationReason: 'Use tag.' })
@q.FilterableCursorConnection('tag', () => Tag, { description: 'Its tags.', enableTotalCount: true })
@q.OffsetConnection('friend', () => Person, { dtoName: 'Pal', disableRemove: true, enableAggregate: false })
@q.UnPagedRelation('unread', () => Tag, { disableRead: true, disableUpdate: true, enableAggregate: false })
@q.UnPagedRelation('plain', () => Tag, { allowFiltering: true, disableSort: true, aggregate: { enabled: false } })
class Person {
  @IDField(() => ID) id!: number;
  @FilterableField({ complexity: 5 }) name!: string;
  @FilterableField() active!: boolean;
  @FilterableField({ nullable: true }) born?: Date;
  @Field({ defaultValue: 'none' }) note!: string;
}

@ObjectType('Address')
class Address {
  @FilterableField() city!: string;
}

@InterfaceType()
abstract class Labelled {
  @FilterableField() label!: string;
}

@ObjectType({ isAbstract: true })
@QueryOptions({ maxResultsSize: 1, defaultResultSize: 1 })
@q.Relation('owner', () => Tag)
@q.Relation('keeper', () => Tag)
abstract class Base {
  @FilterableField() first!: string;
  @FilterableField() replaced!: string;
}

@ObjectType('Sample', { implements: () => [Labelled] })
@q.Relation('owner', () => Person)
class Sample extends Base {
  @IDField(() => Int, { disableFilter: true }) key!: number;
  @FilterableField(() => Int) override replaced!: any;
  @FilterableField() flag!: boolean;
  @FilterableField() plain!: number;
  @FilterableField(() => Float) float!: number;
  @FilterableField(() => ID) other!: string;
  @FilterableField(() => GraphQLISODateTime) date!: Date;
  @FilterableField(() => GraphQLTimestamp) stamp!: Date;
  @FilterableField(() => Level) level!: Level;
  @FilterableField(() => Json) json!: object;
  @FilterableField(() => [String]) words!: string[];
  @FilterableField(() => [Int], { allowedComparisons: ['eq', 'in', 'has'] }) scores!: number[];
  @FilterableField({ allowedComparisons: ['eq', 'like', 'between'] }) size!: number;
  @FilterableField({ allowedComparisons: ['eq', 'between'] }) code!: string;
  @FilterableField({ filterDecorators: [MaxLength(2)] }) short!: string;
  @FilterableField({ overrideFilterTypeNamePrefix: 'Exact', allowedComparisons: ['eq'] }) left!: string;
  @FilterableField({ overrideFilterTypeNamePrefix: 'Exact', allowedComparisons: ['eq'] }) right!: string;
  @FilterableField({ filterOnly: true }) secret!: string;
  @FilterableField({ name: 'alias' }) real!: string;
  @FilterableField(() => String) get getter(): string {
    return 'computed';
  }
  @FilterableField(() => Int) method(): number {
    return 1;
  }
}

@ObjectType('Home')
@QueryOptions({ allowedBooleanExpressions: ['and'], defaultFilter: { zone: { eq: 'ignored' } } })
class Home {
  @FilterableField({ filterRequired: true }) zone!: string;
  @FilterableField(() => Address) address!: Address;
}

@ObjectType('Folder')
@QueryOptions({
  filterDepth: Infinity,
  allowedBooleanExpressions: [],
  pagingStrategy: PagingStrategies.NONE,
  defaultFilter: { title: { eq: 'root' } },
  defaultSort: [{ field: 'title', direction: SortDirection.DESC }],
})
@q.FilterableRelation('parent', () => Folder)
@q.FilterableRelation('tag', () => Tag)
class Folder {
  @FilterableField({ name: 'heading' }) title!: string;
}

@ObjectType('Flat')
@QueryOptions({ filterDepth: 0 })
@q.FilterableRelation('tag', () => Tag)
class Flat {
  @FilterableField() id!: string;
}

@ObjectType('Picked')
class Picked extends PickType(Person, ['id', 'name']) {}
@ObjectType('Omitted')
class Omitted extends OmitType(Person, ['name', 'born']) {}
@ObjectType('Loose')
class Loose extends PartialType(Person) {}

@InputType('FlatDraft')
class FlatDraft {
  @Field() id!: string;
}
@InputType()
class AddFlat extends q.CreateOneInputType('draft', FlatDraft) {}
@InputType()
class AddFlats extends q.CreateManyInputType('drafts', FlatDraft) {}
@InputType()
class ChangeTag extends q.UpdateOneInputType(Tag, FlatDraft) {}
@InputType()
class ChangeFlats extends q.UpdateManyInputType(Flat, FlatDraft) {}
@InputType()
class DropFlat extends q.DeleteOneInputType(Flat) {}
@InputType()
class DropFlats extends q.DeleteManyInputType(Flat) {}
@InputType()
class Link extends q.RelationInputType(Flat, Tag) {}
@InputType()
class Links extends q.RelationsInputType(Tag, Flat) {}
@InputType()
class Watch extends q.SubscriptionFilterInputType(Flat) {}
@ArgsType()
class WatchArgs extends q.SubscriptionArgsType(Watch) {}
@ArgsType()
class LinkArgs extends q.MutationArgsType(Link) {}
@ArgsType()
class FindArgs extends q.FindOneArgsType(Tag) {}
@ArgsType()
class CountArgs extends q.AggregateArgsType(Flat) {}
@ArgsType()
class ByCursor extends q.QueryArgsType(Omitted) {}
@ArgsType()
class ByOffset extends q.QueryArgsType(Omitted, { pagingStrategy: PagingStrategies.OFFSET, disableFilter: true }) {}
const [Stats] = q.AggregateResponseType(Flat, { prefix: 'Own' });

@Resolver()
class HandWritten {
  @Query(() => ByCursor.ConnectionType) byCursor(@Args() _: ByCursor) {}
  @Query(() => ByOffset.ConnectionType) byOffset(@Args() _: ByOffset) {}
  @Query(() => [Stats]) stats(@Args() _: CountArgs) {}
  @Query(() => Int) find(@Args() _: FindArgs) {}
  @Query(() => Int) watch(@Args() _: WatchArgs) {}
  @Query(() => Int) link(@Args() _: LinkArgs) {}
  @Query(() => Int) others(@Args('links') _: Links, @Args('change') __: ChangeTag) {}
}

const OFF = { disabled: true };
const READ_ONLY = { ServiceClass: MockService, create: OFF, update: OFF, delete: OFF };

const app = appForAll(() => ({
  providers: [CustomIDScalar, HandWritten],
  imports: [
    q.NestjsQueryGraphQLModule.forFeature({
      services: [MockService],
      resolvers: [
        { DTOClass: Person, ServiceClass: MockService, enableAggregate: true, enableSubscriptions: true },
        {
          DTOClass: Tag,
          ServiceClass: MockService,
          enableTotalCount: true,
          aggregate: { enabled: true, name: 'tally' },
        },
        { ...READ_ONLY, DTOClass: Sample, create: {}, delete: {}, enableAggregate: true },
        { ...READ_ONLY, DTOClass: Home, delete: {}, read: { connectionName: 'Homes' } },
        { ...READ_ONLY, DTOClass: Folder, enableAggregate: true, AggregateDTOClass: Flat },
        { ...READ_ONLY, DTOClass: Picked, read: { QueryArgs: q.QueryArgsType(Picked, { defaultResultSize: 3 }) } },
        { ...READ_ONLY, DTOClass: Omitted },
        {
          ...READ_ONLY,
          DTOClass: Loose,
          pagingStrategy: PagingStrategies.OFFSET,
          read: { defaultResultSize: undefined },
        },
        {
          DTOClass: Flat,
          ServiceClass: MockService,
          read: { dtoName: 'apartment', one: { name: 'flatById', description: 'One flat.', complexity: 9 } },
          create: { CreateOneInput: AddFlat, CreateManyInput: AddFlats, createOneMutationName: 'ignored' },
          update: { UpdateDTOClass: FlatDraft, UpdateManyInput: ChangeFlats, one: { enableSubscriptions: true } },
          delete: { dtoName: 'Lease', DeleteOneInput: DropFlat, DeleteManyInput: DropFlats },
        },
        {
          ...READ_ONLY,
          DTOClass: Flat,
          read: { one: OFF, many: { name: 'everyFlat' } },
          pagingStrategy: PagingStrategies.NONE,
        },
      ],
    }),
  ],
}));

const { field, fields, names } = readerOf(() => app.schema);
const builtField = (type: string, name: string) => (app.schema.getType(type) as GraphQLObjectType).getFields()[name];
const having = (type: string, ...lines: string[]) => expect(fields(type)).toEqual(expect.arrayContaining(lines));

describe('operations', () => {
  it('are named after the type, with English plurals', () => {
    having(
      'Query',
      'person(id: ID!): person!',
      'people(paging: CursorPaging! = {first: 7}, filter: personFilter! = {}, sorting: [personSort!]! = []): PersonConnection!',
    );
    expect(field('Query.personAggregate')).toMatch(
      /^\w+\(filter: personAggregateFilter,.*: \[personAggregateResponse!]!$/,
    );
    having(
      'Mutation',
      'createOnePerson(input: CreateOnePersonInput!): person!',
      'createManyPeople(input: CreateManyPeopleInput!): [person!]!',
      'updateOnePerson(input: UpdateOnePersonInput!): person!',
      'updateManyPeople(input: UpdateManyPeopleInput!): UpdateManyResponse!',
      'deleteOnePerson(input: DeleteOnePersonInput!): PersonDeleteResponse!',
      'deleteManyPeople(input: DeleteManyPeopleInput!): DeleteManyResponse!',
    );
  });

  it.each([
    ['CreateOnePersonInput', 'person: CreatePerson!'],
    ['CreateManyPeopleInput', 'people: [CreatePerson!]!'],
    ['UpdateOnePersonInput', 'id: ID!; update: UpdatePerson!'],
    ['UpdateManyPeopleInput', 'filter: personUpdateFilter!; update: UpdatePerson!'],
    ['DeleteOneTagInput', 'id: CustomID!'],
    ['DeleteOneSampleInput', 'id: Int!'],
    ['DeleteManyPeopleInput', 'filter: personDeleteFilter!'],
    ['CreatePerson', 'id: ID!; name: String!; active: Boolean!; born: DateTime; note: String! = "none"'],
    ['UpdatePerson', 'id: ID; name: String; active: Boolean; born: DateTime; note: String'],
    ['PersonDeleteResponse', 'id: ID; name: String; active: Boolean; born: DateTime; note: String'],
    ['UpdateManyResponse', 'updatedCount: Int!'],
    ['DeleteManyResponse', 'deletedCount: Int!'],
    ['SetFavouriteOnPersonInput', 'id: ID!; relationId: CustomID!'],
    ['RemoveTagsFromPersonInput', 'id: ID!; relationIds: [CustomID!]!'],
    ['CreatePersonSubscriptionFilterInput', 'filter: personSubscriptionFilter!'],
    ['personSort', 'field: personSortFields!; direction: SortDirection!; nulls: SortNulls'],
    ['CursorPaging', 'before: ConnectionCursor; after: ConnectionCursor; first: Int; last: Int'],
    ['OffsetPaging', 'limit: Int; offset: Int'],
    ['PersonConnection', 'pageInfo: PageInfo!; edges: [personEdge!]!'],
    ['PersonTagConnection', 'pageInfo: PageInfo!; edges: [TagEdge!]!; totalCount: Int!'],
    ['TagConnection', 'pageInfo: OffsetPageInfo!; nodes: [Tag!]!; totalCount: Int!'],
    ['personEdge', 'node: person!; cursor: ConnectionCursor!'],
    ['OffsetPageInfo', 'hasNextPage: Boolean; hasPreviousPage: Boolean'],
    [
      'PageInfo',
      'hasNextPage: Boolean; hasPreviousPage: Boolean; startCursor: ConnectionCursor; endCursor: ConnectionCursor',
    ],
  ])('use the type %s', (type, members) => {
    expect(fields(type).join('; ')).toBe(members);
  });

  it('have subscriptions where they are enabled', () => {
    expect(fields('Subscription').sort()).toEqual([
      'createdPerson(input: CreatePersonSubscriptionFilterInput): person!',
      'deletedManyPeople: DeleteManyResponse!',
      'deletedOnePerson(input: DeleteOnePersonSubscriptionFilterInput): PersonDeleteResponse!',
      'updatedManyPeople: UpdateManyResponse!',
      'updatedOneFlat(input: UpdateOneFlatSubscriptionFilterInput): Flat!',
      'updatedOnePerson(input: UpdateOnePersonSubscriptionFilterInput): person!',
    ]);
  });

  it('take their names, descriptions and input classes from the options', () => {
    expect(builtField('Query', 'flatById')).toMatchObject({ description: 'One flat.', extensions: { complexity: 9 } });
    expect(field('Query.apartments')).toMatch(/filter: FlatFilter!.*: ApartmentConnection!$/);
    expect(field('Query.everyFlat')).toBe('everyFlat(filter: FlatFilter! = {}, sorting: [FlatSort!]! = []): [Flat!]!');
    expect(field('Query.homes')).toMatch(/: Homes!$/);
    expect(field('Query.tally')).toMatch(/: \[TagAggregateResponse!]!$/);
    expect(field('Query.folderAggregate')).toMatch(/filter: FlatAggregateFilter.*\[FolderAggregateResponse!]!$/);
    having(
      'Mutation',
      'createOneFlat(input: AddFlat!): Flat!',
      'createManyFlats(input: AddFlats!): [Flat!]!',
      'updateManyFlats(input: ChangeFlats!): UpdateManyResponse!',
      'deleteOneLease(input: DropFlat!): LeaseDeleteResponse!',
      'deleteManyLeases(input: DropFlats!): DeleteManyResponse!',
    );
    expect(field('UpdateOneFlatInput.update')).toBe('update: FlatDraft!');
  });

  it('are left out where they are disabled, and aggregates unless they are enabled', () => {
    expect(names('Mutation').filter((name) => /Folder|Picked/.test(name))).toEqual([]);
    expect(names('Query').filter((name) => /^flat/.test(name))).toEqual(['flatById']);
  });
});

describe('lists', () => {
  it.each([
    ['tags', 'paging: OffsetPaging! = {limit: 5}'],
    ['samples', 'paging: CursorPaging! = {first: 10}'],
    ['pickeds', 'paging: CursorPaging! = {first: 3}'],
    ['looses', 'paging: OffsetPaging! = {limit: 10}'],
    ['homes', 'filter: HomeFilter!,'],
    ['folders', '(filter: FolderDeepFilter! = {heading: {eq: "root"}}, '],
    ['folders', 'sorting: [FolderSort!]! = [{field: heading, direction: DESC}]): [Folder!]!'],
  ])('%s has %s', (name, part) => {
    expect(field(`Query.${name}`)).toContain(part);
  });
});

describe('relations', () => {
  it("get fields that follow the related DTO's options and their own decorator", () => {
    having(
      'person',
      'favourite: Tag',
      'tag(paging: CursorPaging! = {first: 5}, filter: TagFilter! = {}, sorting: [TagSort!]! = []): PersonTagConnection!',
      'pal(paging: OffsetPaging! = {limit: 7}, filter: personFilter! = {}, sorting: [personSort!]! = []): PersonPalConnection!',
      'plain(filter: TagFilter! = {}): [Tag!]!',
    );
    expect(
      names('person')
        .filter((name) => /unread|Aggregate/.test(name))
        .sort(),
    ).toEqual(['plainAggregate', 'tagAggregate']);
    expect(field('person.tagAggregate')).toMatch(/filter: TagAggregateFilter.*: \[PersonTagAggregateResponse!]!$/);
  });

  it('pass field options on', () => {
    expect(builtField('person', 'favourite')).toMatchObject({
      deprecationReason: 'Use tag.',
      extensions: { complexity: 3 },
    });
    expect(builtField('person', 'tag').description).toBe('Its tags.');
    expect(builtField('person', 'name').extensions.complexity).toBe(5);
  });

  it('get mutations unless they are disabled, and only a removal has a plural', () => {
    expect(
      names('Mutation')
        .filter((name) => /(To|On|From)(Person|Tag)$/.test(name))
        .sort(),
    ).toEqual([
      'addPalToPerson',
      'addPlainToPerson',
      'addTagToPerson',
      'removeFavouriteFromPerson',
      'removePlainsFromPerson',
      'removeTagsFromPerson',
      'removeUnreadsFromPerson',
      'setFavouriteOnPerson',
      'setPalOnPerson',
      'setPlainOnPerson',
      'setTagOnPerson',
    ]);
  });

  it("are inherited, and a subclass's own wins", () => {
    having('Sample', 'owner: person!', 'keeper: Tag!');
  });
});

describe('filters', () => {
  const VALUES = ['is', 'isNot', 'eq', 'neq', 'gt', 'gte', 'lt', 'lte', 'in', 'notIn'];
  const LIKE = ['like', 'notLike', 'iLike', 'notILike'];
  const RANGE = ['between', 'notBetween'];

  it.each([
    ['first', 'StringFieldComparison', 'String', LIKE],
    ['words', 'StringFieldComparison', 'String', LIKE],
    ['alias', 'StringFieldComparison', 'String', LIKE],
    ['secret', 'StringFieldComparison', 'String', LIKE],
    ['getter', 'StringFieldComparison', 'String', LIKE],
    ['method', 'IntFieldComparison', 'Int', RANGE],
    ['replaced', 'IntFieldComparison', 'Int', RANGE],
    ['plain', 'NumberFieldComparison', 'Float', RANGE],
    ['float', 'FloatFieldComparison', 'Float', RANGE],
    ['date', 'DateFieldComparison', 'DateTime', RANGE],
    ['stamp', 'TimestampFieldComparison', 'Timestamp', RANGE],
    ['other', 'IDFilterComparison', 'ID', LIKE],
    ['level', 'LevelFilterComparison', 'level', LIKE],
    ['json', 'JSONFilterComparison', 'JSON', LIKE],
    ['short', 'SampleShortFilterComparison', 'String', LIKE],
  ])('compare %s with %s', (name, type, operand, more) => {
    expect(field(`SampleFilter.${name}`)).toBe(`${name}: ${type}`);
    expect(names(type).filter((each) => [...VALUES, ...LIKE, ...RANGE].includes(each))).toEqual([...VALUES, ...more]);
    having(type, 'is: Boolean', `eq: ${operand}`, `notIn: [${operand}!]`);
    if (more === RANGE) expect(fields(`${type}Between`)).toEqual([`lower: ${operand}!`, `upper: ${operand}!`]);
  });

  it('have types of their own for booleans, scalar classes and restricted fields', () => {
    expect(names('BooleanFieldComparison')).toEqual(['is', 'isNot']);
    expect(field('TagFilter.id')).toBe('id: CustomIDScalarFilterComparison');
    expect(names('SampleSizeFilterComparison')).toEqual(['eq', 'like', 'between']);
    expect(names('SampleCodeFilterComparison')).toEqual(['eq']);
    expect(fields('SampleScoresFilterComparison')).toEqual(['eq: [Int!]', 'in: [[Int!]!]', 'has: Int']);
    having('SampleFilter', 'left: ExactFilterComparison', 'right: ExactFilterComparison');
    expect(field('JSONFilterComparison.at')).toBe('at: JSONPathComparison');
  });

  it('list the fields of a base class first, and leave out those that are not filterable', () => {
    expect(names('SampleFilter').slice(0, 5)).toEqual(['and', 'or', 'not', 'first', 'replaced']);
    expect(names('SampleFilter')).not.toContain('key');
    expect(names('SampleSortFields')).not.toContain('key');
    expect(names('personFilter')).not.toContain('note');
  });

  it('have a filterOnly field, which rows and inputs lack', () => {
    for (const type of ['SampleSortFields', 'SampleCountAggregate']) expect(names(type)).toContain('secret');
    for (const type of ['Sample', 'CreateSample', 'SampleDeleteResponse']) expect(names(type)).not.toContain('secret');
  });

  it('demand a required field, and have only the allowed boolean expressions', () => {
    expect(fields('HomeFilter')).toEqual([
      'and: [HomeFilter!]',
      'zone: StringFieldComparison!',
      'address: HomeFilterAddressFilter',
    ]);
    having('HomeDeleteFilter', 'zone: StringFieldComparison!');
    expect(names('FolderDeepFilter').sort()).toEqual(['heading', 'parent', 'tag']);
  });

  it('go through relations as deep as the DTO at the top says', () => {
    having(
      'personFilter',
      'favourite: personFilterTagFilter',
      'tag: personFilterTagFilter',
      'plain: personFilterTagFilter',
    );
    having('personAggregateFilter', 'tag: personAggregateFilterTagAggregateFilter');
    expect(names('personFilterTagFilter')).not.toContain('people');
    having('TagFilterpersonFilter', 'tag: TagFilterpersonFilterTagFilter');
    having('FolderDeepFilter', 'parent: FolderDeepFilter', 'tag: TagDeepFilter');
    having('TagDeepFilter', 'people: personDeepFilter');
    for (const type of ['FlatFilter', 'personUpdateFilter', 'personDeleteFilter', 'personSubscriptionFilter']) {
      expect(names(type)).not.toContain('tag');
    }
  });

  it('keep the fields of a DTO that is made with PickType, OmitType or PartialType', () => {
    expect(names('PickedSortFields')).toEqual(['id', 'name']);
    expect(names('OmittedSortFields')).toEqual(['id', 'active']);
    expect(names('LooseSortFields')).toEqual(['id', 'name', 'active', 'born']);
  });
});

describe('aggregates', () => {
  it('offer each figure for the fields that it suits', () => {
    expect(fields('personCountAggregate')).toEqual(['id: Int', 'name: Int', 'active: Int', 'born: Int']);
    expect(fields('personSumAggregate')).toEqual(['id: Float']);
    expect(fields('personAvgAggregate')).toEqual(['id: Float']);
    expect(fields('personMinAggregate')).toEqual(['id: ID', 'name: String', 'born: DateTime']);
    expect(fields('personMaxAggregate')).toEqual(fields('personMinAggregate'));
    having('personAggregateGroupBy', 'active: Boolean', 'born(by: GroupBy! = DAY): DateTime');
    expect(names('GroupBy')).toEqual(['DAY', 'WEEK', 'MONTH', 'YEAR']);
  });

  it('leave out a figure that suits no field', () => {
    expect(names('FolderAggregateResponse')).toEqual(['groupBy', 'count', 'distinctCount', 'min', 'max']);
  });
});

describe('type factories', () => {
  it.each([
    ['AddFlat', 'draft: FlatDraft!'],
    ['AddFlats', 'drafts: [FlatDraft!]!'],
    ['ChangeTag', 'id: CustomID!; update: FlatDraft!'],
    ['ChangeFlats', 'filter: FlatUpdateFilter!; update: FlatDraft!'],
    ['DropFlat', 'id: ID!'],
    ['DropFlats', 'filter: FlatDeleteFilter!'],
    ['Link', 'id: ID!; relationId: CustomID!'],
    ['Links', 'id: CustomID!; relationIds: [ID!]!'],
    ['Watch', 'filter: FlatSubscriptionFilter!'],
  ])('make %s', (type, members) => {
    expect(fields(type).join('; ')).toBe(members);
  });

  it('make arguments', () => {
    having(
      'Query',
      'find(id: CustomID!): Int!',
      'watch(input: Watch): Int!',
      'link(input: Link!): Int!',
      'stats(filter: FlatAggregateFilter): [OwnAggregateResponse!]!',
      'byOffset(paging: OffsetPaging! = {limit: 10}, sorting: [OmittedSort!]! = []): OmittedOffsetConnection!',
    );
  });

  it('give the same class each time, so that generated and hand-written resolvers share it', () => {
    expect(builtField('Query', 'byCursor').type).toEqual(builtField('Query', 'omitteds').type);
    expect(q.QueryArgsType(Omitted).ConnectionType).toBe(ByCursor.ConnectionType.resolveType);
    expect(q.FilterType(Omitted)).toBe(ByCursor.FilterType);
    expect(q.UpdateManyResponseType()).toBe(q.UpdateManyResponseType());
    expect([q.FilterType(Home), q.DeleteFilterType(Flat)].map((type) => type.hasRequiredFilters)).toEqual([
      true,
      false,
    ]);
  });
});
