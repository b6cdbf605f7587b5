import { execSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ID, ObjectType, Resolver } from '@nestjs/graphql';
import * as compat from 'quernel/compat';
import { InjectQueryService, type QueryService } from 'quernel/core';
import * as graphql from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { readPage } from '../../../test/docs/pages';
import { appForAll } from '../../graphql/test/support/apps';
import { readerOf } from '../../graphql/test/support/schemas';
import { entities, resetTodos, TodoEntity } from '../../graphql/test/support/todo';

@ObjectType()
class Step {
  @compat.IDField(() => ID) id!: number;
}

function todoNamed(name: string) {
  @ObjectType(name)
  @compat.Authorize({ authorize: () => ({ owner: { eq: 'ann' } }) })
  @compat.Relation('silent', () => Step)
  @compat.Relation('enabled', () => Step, { update: { enabled: true }, remove: { enabled: false } })
  @compat.Relation('spelt', () => Step, { disableUpdate: true, disableRemove: false })
  class Todo {
    @compat.FilterableField() title!: string;
    @compat.FilterableField() owner!: string;
  }
  return Todo;
}

function resolverOf(DTO: new () => object, Base: new (service: any) => object) {
  @Resolver(() => DTO)
  class Subclass extends Base {
    constructor(@InjectQueryService(TodoEntity) service: QueryService<object>) {
      super(service);
    }
  }
  return Subclass;
}

const [Auto, Crud, Parts, Strict, Native] = ['Auto', 'Crud', 'Parts', 'Strict', 'Native'].map(todoNamed);
const imports = [NestjsQueryTypeOrmModule.forFeature(entities)];

describe('quernel/compat beside quernel/graphql', () => {
  const app = appForAll(() => ({
    entities,
    imports: [
      compat.NestjsQueryGraphQLModule.forRoot(),
      compat.NestjsQueryGraphQLModule.forFeature({
        imports,
        resolvers: [
          { DTOClass: Auto, EntityClass: TodoEntity },
          { DTOClass: Strict, EntityClass: TodoEntity, checkAfterWrite: true, enableRelationMutations: true },
        ],
      }),
      graphql.NestjsQueryGraphQLModule.forFeature({
        imports,
        resolvers: [{ DTOClass: Native, EntityClass: TodoEntity }],
      }),
    ],
    providers: [
      resolverOf(Crud, compat.CRUDResolver(Crud)),
      resolverOf(Parts, compat.CreateResolver(Parts)),
      resolverOf(Parts, compat.Relatable(Parts)(compat.UpdateResolver(Parts))),
    ],
  }));
  beforeEach(() => resetTodos(app));

  const ASKED_FOR = ['removeSpeltFrom', 'setEnabledOn'];
  describe.each([
    ['Auto', ASKED_FOR, undefined],
    ['Crud', ASKED_FOR, undefined],
    ['Parts', ASKED_FOR, undefined],
    ['Strict', [...ASKED_FOR, 'removeSilentFrom', 'setSilentOn'], 'FORBIDDEN'],
    ['Native', [...ASKED_FOR, 'removeSilentFrom', 'setSilentOn'], 'FORBIDDEN'],
  ])('%s', (name, mutations, code) => {
    it(`has the relation mutations ${mutations.join(', ')}`, () => {
      const names = readerOf(() => app.schema).names('Mutation');
      const own = names.filter((each) => /^(set|remove)/.test(each) && each.endsWith(name));
      expect(own.sort()).toEqual(mutations.map((start) => start + name).sort());
    });

    it(`${code ? 'refuses' : 'allows'} writes that leave the authorizer's filter`, async () => {
      const created = await app.ask(
        `mutation { createOne${name}(input: { ${name.toLowerCase()}: { title: "a", owner: "eve" } }) { owner } }`,
      );
      const updated = await app.ask(
        `mutation { updateOne${name}(input: { id: 1, update: { owner: "eve" } }) { owner } }`,
      );
      expect([created, updated].map(({ errors }) => errors?.[0].extensions.code)).toEqual([code, code]);
      expect(await app.dataSource.manager.countBy(TodoEntity, { owner: 'eve' })).toBe(code ? 0 : 2);
    });
  });
});

it('the command of the migration page rewrites the imports of 9.5 and of 0.30', () => {
  const source = (packages: string[]): string =>
    [
      ...packages.map((name, n) => `import * as m${n} from '${name}';`),
      `jest.mock("${packages[0]}");`,
      "import { other } from '@ptc-org/nestjs-query-typegoose';",
    ].join('\n');
  const names = ['graphql', 'typeorm', 'sequelize', 'mongoose'];
  const files = {
    'src/new file.ts': source(['core', ...names].map((name) => `@ptc-org/nestjs-query-${name}`)),
    'src/deep/old.tsx': source(
      ['core', ...names.map((name) => `query-${name}`)].map((name) => `@nestjs-query/${name}`),
    ),
    'node_modules/kept.ts': source(['@nestjs-query/core']),
  };
  const folder = mkdtempSync(join(tmpdir(), 'quernel-migration-'));
  try {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(join(folder, path, '..'), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const command = readPage('docs/migrating.md').blocks.find(({ code }) => code.includes('perl'))!.code;
    execSync(command, { cwd: folder });
    const moved = source(['core', 'compat', ...names.slice(1)].map((name) => `quernel/${name}`));
    expect(Object.keys(files).map((path) => readFileSync(join(folder, path), 'utf8'))).toEqual([
      moved,
      moved,
      files['node_modules/kept.ts'],
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
