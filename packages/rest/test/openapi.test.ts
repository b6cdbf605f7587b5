import { ApiBearerAuth, ApiOperation, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { NestjsQueryRestModule } from 'quernel/rest';
import { entities, serve, type Served } from './support/app.js';
import { PersonDto, PostDto } from './support/dtos.js';
import { Person, Post } from './support/people.js';

let served: Served;
let document: any;

beforeAll(async () => {
  const rest = NestjsQueryRestModule.forFeature({
    imports: [entities()],
    controllers: [
      { path: 'api/people', DTOClass: PersonDto, EntityClass: Person, enableAggregate: true },
      {
        path: 'api/posts',
        DTOClass: PostDto,
        EntityClass: Post,
        dialect: 'json',
        create: { disabled: true },
        delete: { decorators: [ApiBearerAuth(), ApiOperation({ summary: 'Retract a post' })] },
      },
    ],
  });
  served = await serve({ imports: [rest] });
  document = SwaggerModule.createDocument(served.app, new DocumentBuilder().build());
});
afterAll(() => served.close());

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const names = ({ parameters }: any) => parameters.map(({ name }: any) => name);

it('lists the routes that exist, each under an id of its own', () => {
  const routes = Object.entries<any>(document.paths).map(([path, methods]) => [path, Object.keys(methods).sort()]);
  expect(Object.fromEntries(routes)).toEqual({
    '/api/people': ['get', 'post'],
    '/api/people/query': ['post'],
    '/api/people/aggregate': ['get', 'post'],
    '/api/people/{id}': ['delete', 'get', 'patch'],
    '/api/posts': ['get'],
    '/api/posts/query': ['post'],
    '/api/posts/{id}': ['delete', 'get', 'patch'],
  });
  const operations = Object.values<any>(document.paths).flatMap((methods) => Object.values<any>(methods));
  expect(new Set(operations.map(({ operationId }) => operationId)).size).toBe(operations.length);
});

it("describes the dialect's parameters, the page and its headers", () => {
  const list = document.paths['/api/people'].get;
  expect(list.tags).toEqual(['Person']);
  expect(names(list)).toEqual(['filters', '_logic', 'sort', 'page', 'pageSize', 'include', 'select']);
  expect(list.parameters[0]).toMatchObject({ in: 'query', style: 'form', explode: true, schema: { type: 'object' } });
  expect(list.parameters[0].description).toContain('lastName');
  expect(list.responses[200]).toMatchObject({
    headers: { 'X-Total-Count': {}, Link: {} },
    content: { 'application/json': { schema: { type: 'array', items: ref('Person') } } },
  });
  expect(names(document.paths['/api/posts'].get)).toEqual([
    'where',
    'include',
    'order',
    'attributes',
    'limit',
    'offset',
    'group',
  ]);
  expect(names(document.paths['/api/posts/{id}'].get)).toEqual(['id', 'include', 'attributes']);
});

it("describes the DTO's fields and the relations that can be included", () => {
  const { properties } = document.components.schemas.Person;
  expect(properties).toEqual({
    id: { oneOf: [{ type: 'string' }, { type: 'integer' }] },
    name: { type: 'string' },
    lastName: { type: 'string' },
    email: { type: 'string', nullable: true },
    status: { type: 'string', enum: ['ACTIVE', 'PENDING', 'ARCHIVED'] },
    zip: { type: 'string', nullable: true },
    age: { type: 'integer', nullable: true },
    joinedAt: { type: 'string', format: 'date-time', nullable: true },
    balance: { type: 'number', nullable: true },
    company: expect.objectContaining({ allOf: [ref('Company')] }),
    posts: expect.objectContaining({ type: 'array', items: ref('Post') }),
  });
});

it('describes the inputs', () => {
  const { CreatePerson, UpdatePerson } = document.components.schemas;
  expect(CreatePerson.required).toEqual(['name', 'lastName']);
  expect(UpdatePerson.required).toBeUndefined();
  const bodyOf = (operation: any) => operation.requestBody.content['application/json'].schema;
  expect(bodyOf(document.paths['/api/people'].post).oneOf[0]).toEqual(ref('CreatePerson'));
  expect(bodyOf(document.paths['/api/people/{id}'].patch)).toEqual(ref('UpdatePerson'));
});

it('refers only to schemas that it has', () => {
  const referred = new Set(JSON.stringify(document).match(/(?<=#\/components\/schemas\/)\w+/g));
  expect([...referred].sort()).toEqual(Object.keys(document.components.schemas).sort());
});

it("keeps what the app's own decorators say", () => {
  expect(document.paths['/api/posts/{id}'].delete).toMatchObject({
    summary: 'Retract a post',
    security: [{ bearer: [] }],
  });
});
