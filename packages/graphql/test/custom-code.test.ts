import { Inject, Injectable, Module, Scope, UnauthorizedException, UseInterceptors } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { Args, ArgsType, Field, ID, Int, ObjectType, Parent, Query, ResolveField, Resolver } from '@nestjs/graphql';
import { InjectRepository } from '@nestjs/typeorm';
import * as core from 'quernel/core';
import { Assembler, type Filter, InjectQueryService, mergeQuery, QueryService } from 'quernel/core';
import * as q from 'quernel/graphql';
import { AuthorizerFilter, FilterableField, IDField, OperationGroup, PagingStrategies } from 'quernel/graphql';
import { NestjsQueryTypeOrmModule, TypeOrmQueryService } from 'quernel/typeorm';
import type { Repository } from 'typeorm';
import { nodesOf } from '../../../test/support/graphql-app';
import { appForAll, keyset, withApp } from './support/apps';
import { entities, resetTodos, StepEntity, TagEntity, TodoEntity } from './support/todo';

const forFeature = (options: q.NestjsQueryGraphqlModuleFeatureOpts) =>
  q.NestjsQueryGraphQLModule.forFeature({ imports: [NestjsQueryTypeOrmModule.forFeature(entities)], ...options });
const as = (user: string) => ({ headers: { user } });
const UNPAGED = { pagingStrategy: PagingStrategies.NONE };

describe('hand-written resolvers', () => {
  const asked: q.AuthorizationContext[] = [];
  beforeEach(() => (asked.length = 0));

  @ObjectType('Step')
  @q.Authorize({ authorize: () => ({ title: { neq: 'Shop' } }) })
  class Step {
    @FilterableField() title!: string;
  }

  @Injectable()
  class TodoRules implements q.CustomAuthorizer<Todo> {
    async authorize({ req }: any, operation: q.AuthorizationContext) {
      if (!req.headers.user) throw new UnauthorizedException();
      asked.push(operation);
      return { owner: { eq: req.headers.user } };
    }
    async authorizeRelation(name: string) {
      return { allSteps: {}, openSteps: { completed: { is: false } } }[name];
    }
  }

  const auth = { authorize: () => ({ title: { eq: 'Chop' } }) };
  @ObjectType('Todo')
  @q.KeySet(['id'])
  @q.Authorize(TodoRules)
  @q.UnPagedRelation('steps', () => Step)
  @q.UnPagedRelation('someSteps', () => Step, { relationName: 'steps', auth })
  @q.UnPagedRelation('AllSteps', () => Step, { relationName: 'steps', auth })
  @q.UnPagedRelation('pending', () => Step, { relationName: 'steps', dtoName: 'OpenSteps', auth })
  class Todo {
    @IDField(() => ID) id!: number;
    @FilterableField() title!: string;
    owner?: string;
  }

  @ArgsType()
  class ByCursor extends q.QueryArgsType(Todo, { enableTotalCount: true, maxResultsSize: 10 }) {}
  @ArgsType()
  class ByOffset extends q.QueryArgsType(Todo, { pagingStrategy: PagingStrategies.OFFSET, enableTotalCount: true }) {}
  @ArgsType()
  class Unpaged extends q.QueryArgsType(Todo, UNPAGED) {}

  @Resolver(() => Todo)
  @UseInterceptors(q.AuthorizerInterceptor(Todo))
  class TodoResolver {
    constructor(
      @InjectQueryService(TodoEntity) readonly service: QueryService<Todo>,
      @q.InjectAuthorizer(Todo) readonly authorizer: q.Authorizer<Todo>,
      @q.InjectCustomAuthorizer(Todo) readonly rules: TodoRules,
    ) {}
    @Query(() => ByCursor.ConnectionType)
    mine(
      @Args() args: ByCursor,
      @AuthorizerFilter({ operationGroup: OperationGroup.READ, many: true }) filter: Filter<Todo>,
    ) {
      const { service } = this;
      return ByCursor.ConnectionType.createFromPromise(
        (query) => service.query(query),
        mergeQuery(args, { filter }),
        (all) => service.count(all),
      );
    }
    @Query(() => ByOffset.ConnectionType)
    uncounted(@Args() args: ByOffset) {
      return ByOffset.ConnectionType.createFromPromise((query) => this.service.query(query), args);
    }
    @Query(() => Unpaged.ConnectionType.resolveType)
    listed(@Args() args: Unpaged) {
      return Unpaged.ConnectionType.createFromPromise((query) => this.service.query(query), {
        ...args,
        paging: { limit: 1 },
      });
    }
    @Query(() => ByOffset.ConnectionType)
    handMade() {
      return new ByOffset.ConnectionType(
        { hasNextPage: true, hasPreviousPage: false },
        [{ id: 7, title: 'x' }],
        async () => 9,
      );
    }
    @Query(() => Int)
    queryOverdue(@AuthorizerFilter() filter: Filter<Todo>) {
      return this.service.count(filter);
    }
    @Query(() => Int)
    named(
      @AuthorizerFilter('findLatest') _find: object,
      @AuthorizerFilter('aggregateTodos') _aggregate: object,
      @AuthorizerFilter('deleteMany') _delete: object,
      @AuthorizerFilter('createDraft') _create: object,
      @AuthorizerFilter('archive') _other: object,
      @AuthorizerFilter({ operationName: 'tidy', operationGroup: 'update', readonly: true, many: true }) _given: object,
    ) {
      return 0;
    }
    @ResolveField(() => Int)
    stepCount(@Parent() todo: Todo, @q.RelationAuthorizerFilter('steps', 'querySteps') filter: Filter<Step>) {
      return this.service.countRelations(Step, 'steps', todo, filter);
    }
  }

  @Resolver()
  class Unauthorized {
    @Query(() => Boolean)
    hasFilter(@AuthorizerFilter() filter?: object) {
      return filter !== undefined;
    }
  }

  const app = appForAll(
    () => ({
      entities,
      pipe: null,
      imports: [forFeature({ resolvers: [{ DTOClass: Todo, EntityClass: TodoEntity }], dtos: [{ DTOClass: Step }] })],
      providers: [TodoResolver, Unauthorized],
    }),
    resetTodos,
  );

  it('page with createFromPromise, beside the generated list', async () => {
    const selection = 'totalCount edges { cursor node { title } }';
    const data = await app.data(
      `{ mine(paging: { first: 1, after: "${keyset({ id: 1 })}" }) { ${selection} } todos { totalCount } }`,
      as('ann'),
    );
    expect(data).toEqual({
      mine: { totalCount: 2, edges: [{ cursor: keyset({ id: 3 }), node: { title: 'Rest' } }] },
      todos: { totalCount: 2 },
    });
    expect(await app.data('{ uncounted(paging: { limit: 1, offset: 1 }) { nodes { id } } listed { id } }')).toEqual({
      uncounted: { nodes: [{ id: '2' }] },
      listed: [{ id: '1' }, { id: '2' }, { id: '3' }],
    });
  });

  it('can construct a page themselves', async () => {
    const { handMade } = await app.data('{ handMade { totalCount pageInfo { hasNextPage } nodes { id } } }');
    expect(handMade).toEqual({ totalCount: 9, pageInfo: { hasNextPage: true }, nodes: [{ id: '7' }] });
  });

  it('need a function for totalCount, and hold their page size without a pipe', async () => {
    expect((await app.error('{ uncounted { totalCount } }')).message).toBe('totalCount not implemented');
    expect((await app.error('{ mine(paging: { first: 11 }) { totalCount } }', as('ann'))).details).toEqual([
      'Field paging.first max allowed value is `10`.',
    ]);
  });

  it('tell the authorizer of the operation, as it is given or as its name suggests', async () => {
    expect(await app.data('{ mine { __typename } queryOverdue named }', as('bob'))).toMatchObject({ queryOverdue: 1 });
    expect(
      asked
        .map(
          (each) =>
            `${each.operationName} ${each.operationGroup}${each.readonly ? ' readonly' : ''}${each.many ? ' many' : ''}`,
        )
        .sort(),
    ).toEqual([
      'aggregateTodos aggregate readonly many',
      'archive read',
      'createDraft create',
      'deleteMany delete many',
      'findLatest read readonly',
      'mine read readonly many',
      'queryOverdue read readonly many',
      'tidy update readonly many',
    ]);
  });

  it('get no filter without the interceptor, and are refused where the authorizer throws', async () => {
    expect(await app.data('{ hasFilter }')).toEqual({ hasFilter: false });
    expect((await app.error('{ queryOverdue }')).code).toBe('UNAUTHENTICATED');
  });

  it("have relations judged by the first of the owner's class, the option and the related DTO", async () => {
    const { listed } = await app.data(
      '{ listed { stepCount allSteps { title } openSteps { title } someSteps { title } steps { title } } }',
    );
    const { stepCount, ...lists } = listed[0];
    expect(Object.values<Step[]>(lists).map((steps) => steps.map(({ title }) => title).join())).toEqual([
      'Shop,Chop,Fry',
      'Fry',
      'Chop',
      'Chop,Fry',
    ]);
    expect(stepCount).toBe(2);
  });

  it('can inject the authorizers, whose tokens are named after the DTO', async () => {
    const { authorizer, rules } = app.nest.get(TodoResolver);
    const operation = { operationName: 'any', operationGroup: OperationGroup.READ, readonly: true, many: true };
    expect(await authorizer.authorize({ req: as('ann') }, operation)).toEqual({ owner: { eq: 'ann' } });
    expect(await authorizer.authorizeRelation('steps', {}, operation)).toEqual({ title: { neq: 'Shop' } });
    expect(rules).toBeInstanceOf(TodoRules);
    expect(app.nest.get('TodoAuthorizer')).toBe(authorizer);
    expect(app.nest.get('TodoCustomAuthorizer')).toBe(rules);
  });

  it('need no forFeature to use the generated types', () => {
    @ObjectType('Colour')
    class Colour {
      @FilterableField() name!: string;
    }
    @ArgsType()
    class ColourQuery extends q.QueryArgsType(Colour, { defaultFilter: { name: { like: 'r%' } } }) {}
    @Resolver()
    class Colours {
      @Query(() => ColourQuery.ConnectionType)
      colours(@Args() args: ColourQuery) {
        return ColourQuery.ConnectionType.createFromPromise(
          async (query) => core.applyQuery([{ name: 'blue' }, { name: 'red' }], query),
          args,
        );
      }
    }
    return withApp({ providers: [Colours] }, async (app) => {
      expect(nodesOf((await app.data('{ colours { edges { node { name } } } }')).colours)).toEqual([{ name: 'red' }]);
    });
  });
});

describe('assemblers and services', () => {
  @ObjectType('Task')
  class Task {
    @FilterableField() title!: string;
    @Field() shout!: string;
  }
  @Assembler(Task, StepEntity)
  class TaskAssembler extends core.ClassTransformerAssembler<Task, StepEntity> {
    override convertToDTO(step: StepEntity) {
      const task = super.convertToDTO(step);
      task.shout = step.title.toUpperCase();
      return task;
    }
  }

  @ObjectType('Job')
  @q.QueryOptions(UNPAGED)
  @q.UnPagedRelation('steps', () => Task)
  @q.CursorConnection('doneSteps', () => Task, { enableTotalCount: true, enableAggregate: true })
  @q.Relation('nextStep', () => Task, { nullable: true })
  class Job {
    @IDField(() => ID, { nullable: true }) id!: number;
    @FilterableField() heading!: string;
  }
  const NAMES = { id: 'id', heading: 'title' } as const;

  @Injectable()
  class Marker {
    mark = async (text: string) => `${text}!`;
  }

  @Assembler(Job, TodoEntity)
  class JobAssembler extends core.AbstractAssembler<Job, TodoEntity> {
    constructor(private readonly marker: Marker) {
      super();
    }
    convertToDTO = async ({ id, title }: TodoEntity) => ({ id, heading: await this.marker.mark(title) });
    convertToEntity = async ({ id }: Job) => Object.assign(new TodoEntity(), { id });
    convertToCreateEntity = async ({ heading }: Partial<Job>) => ({ title: heading });
    convertToUpdateEntity = this.convertToCreateEntity;
    convertQuery = (query: core.Query<Job>) => core.transformQuery<Job, TodoEntity>(query, NAMES);
    convertAggregateQuery = (query: core.AggregateQuery<Job>) =>
      core.transformAggregateQuery<Job, TodoEntity>(query, NAMES);
    convertAggregateResponse = (response: core.AggregateResponse<TodoEntity>) =>
      core.transformAggregateResponse<TodoEntity, Job>(response, { id: 'id', title: 'heading' });
  }

  @QueryService(Job)
  class JobService extends core.RelationQueryService<Job> {
    constructor(
      @core.InjectAssemblerQueryService(JobAssembler) jobs: QueryService<Job>,
      @core.InjectAssemblerQueryService(TaskAssembler) service: QueryService<any>,
    ) {
      const steps = (is: boolean) => ({
        service,
        query: ({ id }: Job) => ({ filter: { todoId: { eq: id }, completed: { is } } }),
      });
      super(jobs, { doneSteps: steps(true), nextStep: steps(false) });
    }
  }

  @ObjectType('Label')
  class Label {
    @FilterableField() name!: string;
  }
  @QueryService(TagEntity)
  class LabelService extends TypeOrmQueryService<TagEntity> {
    constructor(@InjectRepository(TagEntity) repo: Repository<TagEntity>) {
      super(repo);
    }
    override createOne({ name }: Partial<TagEntity>) {
      return super.createOne({ name: name?.toLowerCase() });
    }
  }

  const OFF = { disabled: true };
  const app = appForAll(
    () => ({
      entities,
      imports: [
        forFeature({
          assemblers: [JobAssembler, TaskAssembler],
          services: [Marker, JobService, LabelService],
          resolvers: [
            {
              DTOClass: Job,
              AssemblerClass: JobAssembler,
              ServiceClass: LabelService,
              read: { dtoName: 'PlainJob' },
              enableAggregate: true,
            },
            { DTOClass: Job, ServiceClass: JobService, EntityClass: TagEntity, create: OFF, update: OFF, delete: OFF },
            { DTOClass: Task, EntityClass: StepEntity },
            { DTOClass: Label, ServiceClass: LabelService },
          ],
        }),
      ],
    }),
    resetTodos,
  );

  it('convert queries, aggregates and rows, also asynchronously', async () => {
    expect(
      await app.data(`{
        plainJobs(filter: { heading: { like: "C%" } }, sorting: { field: heading, direction: ASC }) { heading }
        jobAggregate(filter: { heading: { neq: "Rest" } }) { max { heading } }
        task(id: 1) { shout }
      }`),
    ).toEqual({
      plainJobs: [{ heading: 'Clean!' }, { heading: 'Cook!' }],
      jobAggregate: [{ max: { heading: 'Cook' } }],
      task: { shout: 'SHOP' },
    });
  });

  it('serve stored and virtual relations together', async () => {
    const { job } = await app.data(`{ job(id: 1) {
      steps(filter: { title: { eq: "Fry" } }) { shout }
      nextStep { shout }
      doneSteps(paging: { first: 1 }, sorting: { field: title, direction: ASC }) { totalCount edges { node { shout } } }
      doneStepsAggregate { max { title } }
    } }`);
    expect(job).toEqual({
      steps: [{ shout: 'FRY' }],
      nextStep: { shout: 'FRY' },
      doneSteps: { totalCount: 2, edges: [{ node: { shout: 'CHOP' } }] },
      doneStepsAggregate: [{ max: { title: 'Shop' } }],
    });
  });

  it('convert inputs, and go through the overrides of a service', async () => {
    expect(
      await app.data(`mutation {
        createOneJob(input: { job: { heading: "Read" } }) { heading }
        updateOneJob(input: { id: 4, update: { heading: "Write" } }) { heading }
        deleteManyJobs(input: { filter: { heading: { eq: "Write" } } }) { deletedCount }
        createOneLabel(input: { label: { name: "LOUD" } }) { name }
      }`),
    ).toEqual({
      createOneJob: { heading: 'Read!' },
      updateOneJob: { heading: 'Write!' },
      deleteManyJobs: { deletedCount: 1 },
      createOneLabel: { name: 'loud' },
    });
  });
});

it('makes request-scoped services, authorizers and hooks once for each request', () => {
  const sessions: string[] = [];
  @Injectable({ scope: Scope.REQUEST })
  class Session {
    readonly user: string;
    constructor(@Inject(REQUEST) { req }: any) {
      sessions.push((this.user = req.headers.user));
    }
  }
  @Injectable()
  class OwnRows {
    constructor(private readonly session: Session) {}
    authorize = () => ({ owner: { eq: this.session.user } });
  }
  @Injectable()
  class LastOne {
    constructor(private readonly session: Session) {}
    run({ id }: q.FindOneArgsType) {
      return { id: id === 'last' ? { ann: 3, bob: 2 }[this.session.user]! : id };
    }
  }
  @ObjectType('Chore')
  @q.Authorize<any>(OwnRows)
  @q.BeforeFindOne(LastOne)
  @q.UnPagedRelation('tags', () => Badge)
  class Chore {
    @FilterableField() title!: string;
  }
  @ObjectType('Badge')
  @q.UnPagedRelation('todos', () => Chore)
  class Badge {
    @FilterableField() name!: string;
  }
  @Injectable()
  class Chores extends core.ProxyQueryService<any> {
    constructor(
      @InjectQueryService(TodoEntity) todos: QueryService<TodoEntity>,
      private readonly session: Session,
    ) {
      super(todos);
    }
    override async getById(id: string, opts?: object) {
      const todo = await super.getById(id, opts);
      return { ...todo, title: `${todo.title} for ${this.session.user}` };
    }
  }
  const resolvers = [
    { DTOClass: Chore, ServiceClass: Chores },
    { DTOClass: Badge, EntityClass: TagEntity },
  ];
  @Module({ imports: [forFeature({ services: [Session, Chores], resolvers })] })
  class Scoped {}

  return withApp({ entities, imports: [Scoped] }, async (app) => {
    await resetTodos(app);
    const query = '{ badge(id: 1) { todos { title } } chore(id: "last") { title tags { todos { title } } } }';
    expect(await Promise.all(['ann', 'bob'].map((user) => app.data(query, as(user))))).toEqual([
      { badge: { todos: [{ title: 'Cook' }] }, chore: { title: 'Rest for ann', tags: [] } },
      {
        badge: { todos: [{ title: 'Clean' }] },
        chore: { title: 'Clean for bob', tags: [{ todos: [{ title: 'Clean' }] }] },
      },
    ]);
    expect(sessions.sort()).toEqual(['ann', 'bob']);
  });
});
