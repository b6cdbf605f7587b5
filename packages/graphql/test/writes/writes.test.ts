import { DATABASES } from '../../../../test/support/databases';
import type { TestApp } from '../../../../test/support/graphql-app';
import { Audit, Buyer, contents, Purchase, startShop, stock } from './shop';

const STAFF = { headers: { staff: 'yes' } };

describe.each(DATABASES)('on %s', (database) => {
  let app: TestApp;
  let ids: Awaited<ReturnType<typeof stock>>;
  const mutate = async (mutation: string, request = {}): Promise<any> =>
    Object.values(await app.data(`mutation { ${mutation} }`, request))[0];
  const column = async (entity: any, name: string) =>
    (await app.dataSource.manager.find<any>(entity, { order: { id: 'ASC' } })).map((row) => row[name]);

  /** The error of a mutation that must leave every row as it is. */
  async function refusal(mutation: string, request = {}) {
    const before = await contents(app);
    const error = await app.error(`mutation { ${mutation} }`, request);
    expect(await contents(app)).toEqual(before);
    return error;
  }

  function inShop(options = {}) {
    beforeAll(async () => void (app = await startShop({ database, ...options })));
    afterAll(() => app.close());
    beforeEach(async () => void (ids = await stock(app)));
    afterEach(() => app.closeSubscribers());
  }

  describe('one mutation', () => {
    inShop();
    const create = (values: string) =>
      `createOnePurchase(input: { purchase: { code: "new", ${values} } }) { buyer { name } lines { product quantity } flags { name } }`;
    const update = (values: string) =>
      `updateOnePurchase(input: { id: ${ids.purchase}, update: { ${values} } }) { buyer { name } lines { product quantity } flags { name } }`;

    describe('nested writes', () => {
      it('creates a row with its related rows, through their own defaults and hooks', async () => {
        const values = `buyer: { create: { email: "new@example.test", name: "New" } },
          lines: { create: [{ product: "tea", quantity: 2 }, { product: "oil" }] },
          flags: { connect: [${ids.rush}], create: [{ name: "fragile" }] }`;
        expect(await mutate(create(values), STAFF)).toEqual({
          buyer: { name: 'New' },
          lines: [
            { product: 'TEA', quantity: 2 },
            { product: 'OIL', quantity: 1 },
          ],
          flags: [{ name: 'rush' }, { name: 'fragile' }],
        });
        expect(await column(Audit, 'text')).toEqual(['New']);
      });

      it('gives each row of a createMany its own', async () => {
        const item = (product: string) =>
          `{ code: "x", buyer: { connect: ${ids.ann} }, lines: { create: [{ product: "${product}" }] } }`;
        expect(
          await mutate(
            `createManyPurchases(input: { purchases: [${item('a')}, ${item('b')}] }) { buyerId lines { product } }`,
          ),
        ).toEqual([
          { buyerId: ids.ann, lines: [{ product: 'A' }] },
          { buyerId: ids.ann, lines: [{ product: 'B' }] },
        ]);
      });

      it('updates, deletes, connects and disconnects inside an update', async () => {
        const first = `lines: { update: [{ id: ${ids.tea}, update: { quantity: 5 } }], create: [{ product: "oil" }] },
          flags: { connect: [${ids.gift}, ${ids.rush}] }, buyer: { update: { id: ${ids.ann}, update: { name: "Anna" } } }`;
        expect(await mutate(update(first))).toEqual({
          buyer: { name: 'Anna' },
          lines: [
            { product: 'TEA', quantity: 5 },
            { product: 'OIL', quantity: 1 },
          ],
          flags: [{ name: 'gift' }, { name: 'rush' }],
        });
        const second = `lines: { delete: [${ids.tea}] }, flags: { disconnect: [${ids.gift}] }, buyer: { create: { email: "z@example.test", name: "Zoe" } }`;
        expect(await mutate(update(second))).toEqual({
          buyer: { name: 'Zoe' },
          lines: [{ product: 'OIL', quantity: 1 }],
          flags: [{ name: 'rush' }],
        });
      });

      it.each([
        [
          'validation',
          () => create(`buyerId: ${ids.ann}, lines: { create: [{ product: "a" }, { product: "b", quantity: 0 }] }`),
          'BAD_REQUEST',
        ],
        [
          'the authorizer',
          () => create(`buyerId: ${ids.ann}, lines: { create: [{ product: "contraband" }] }`),
          'FORBIDDEN',
        ],
        ['a guard', () => create(`buyerId: ${ids.ann}, flags: { create: [{ name: "x" }] }`), 'FORBIDDEN'],
        ['a hidden row to connect', () => create(`buyer: { connect: ${ids.sam} }`), 'NOT_FOUND'],
        ['a missing key', () => create('lines: { create: [{ product: "a" }] }'), 'BAD_REQUEST'],
        [
          'two rows for one',
          () => create(`buyer: { connect: ${ids.ann}, create: { email: "e", name: "n" } }`),
          'BAD_REQUEST',
        ],
        [
          "another parent's row to update",
          () => update(`code: "x", lines: { update: [{ id: ${ids.jam}, update: { quantity: 9 } }] }`),
          'NOT_FOUND',
        ],
        ["another parent's row to delete", () => update(`code: "x", lines: { delete: [${ids.jam}] }`), 'NOT_FOUND'],
        [
          'updateMany',
          () =>
            'updateManyPurchases(input: { filter: { id: { gt: 0 } }, update: { lines: { create: [{ product: "a" }] } } }) { updatedCount }',
          'BAD_REQUEST',
        ],
      ])('writes nothing when it meets %s', async (_, mutation, code) => {
        expect((await refusal(mutation())).code).toBe(code);
      });

      it('publishes the events of nested rows only once all is committed', async () => {
        const lines = await app.subscribe('subscription { createdLine { product } }');
        await refusal(
          create(`buyerId: ${ids.ann}, lines: { create: [{ product: "undone" }, { product: "b", quantity: 0 }] }`),
        );
        await mutate(create(`buyerId: ${ids.ann}, lines: { create: [{ product: "kept" }] }`));
        expect((await lines.next()).data).toEqual({ createdLine: { product: 'KEPT' } });
      });
    });

    describe('upserts', () => {
      const upsert = (values: string) => `upsertOneBuyer(input: { buyer: { ${values} } }) { id name region stamp }`;

      it('creates or updates, each through its own hooks, and sets only what an update may', async () => {
        const [created, updated] = await Promise.all(
          ['createdBuyer', 'updatedOneBuyer'].map((field) => app.subscribe(`subscription { row: ${field} { name } }`)),
        );
        expect(await mutate(upsert('email: "new@example.test", name: "New"'))).toMatchObject({
          name: 'New',
          stamp: 'created',
        });
        expect(await mutate(upsert('email: "ann@example.test", name: "Anna", region: "south"'))).toEqual({
          id: String(ids.ann),
          name: 'Anna',
          region: 'north',
          stamp: `updated ${ids.ann}`,
        });
        expect([(await created.next()).data.row, (await updated.next()).data.row]).toEqual([
          { name: 'New' },
          { name: 'Anna' },
        ]);
        expect(await column(Audit, 'text')).toEqual(['New', 'Anna']);
      });

      it('answers for many in the order given', async () => {
        const buyers = '[{ email: "new@example.test", name: "New" }, { email: "ann@example.test", name: "Anna" }]';
        expect(await mutate(`upsertManyBuyers(input: { buyers: ${buyers} }) { name }`)).toEqual([
          { name: 'New' },
          { name: 'Anna' },
        ]);
        expect(await column(Buyer, 'name')).toEqual(['Anna', 'Sam', 'New']);
      });

      it('makes one row of calls at the same time', async () => {
        const rows = await Promise.all(
          [1, 2, 3, 4, 5].map((n) => mutate(upsert(`email: "race@example.test", name: "${n}"`))),
        );
        expect(new Set(rows.map(({ id }) => id)).size).toBe(1);
        expect(await column(Buyer, 'email')).toHaveLength(3);
      });

      it('touches no hidden row, and creates none outside the rule', async () => {
        expect((await refusal(upsert('email: "sam@example.test", name: "x"'))).code).toBe('CONFLICT');
        expect((await refusal(upsert('email: "new@example.test", name: "x", region: "south"'))).code).toBe('FORBIDDEN');
      });
    });

    it('lets exactly one of two updates win that expect the same version', async () => {
      const attempt = (code: string) =>
        app.ask(
          `mutation { updateOnePurchase(input: { id: ${ids.purchase}, expectedVersion: 1, update: { code: "${code}" } }) { code version } }`,
        );
      const answers = await Promise.all([attempt('a'), attempt('b')]);
      const [won] = answers.flatMap(({ data }) => data?.updateOnePurchase ?? []);
      expect(answers.flatMap(({ errors }) => errors?.[0].extensions.code ?? [])).toEqual(['CONFLICT']);
      expect([won.version, (await column(Purchase, 'code'))[0]]).toEqual([2, won.code]);
    });

    it('restores soft-deleted rows within the rule, behind the guards of their delete', async () => {
      const many = 'restoreManyBuyers(input: { filter: { id: { gt: 0 } } }) { updatedCount }';
      const deleteAll = () => app.dataSource.manager.softDelete(Buyer, [ids.ann, ids.sam]);
      await deleteAll();
      expect((await refusal(`restoreOneBuyer(input: { id: ${ids.sam} }) { name }`)).code).toBe('NOT_FOUND');
      expect(await mutate(`restoreOneBuyer(input: { id: ${ids.ann} }) { name }`)).toEqual({ name: 'Ann' });
      await deleteAll();
      expect((await refusal(many)).code).toBe('FORBIDDEN');
      expect([await mutate(many, STAFF), await column(Buyer, 'name')]).toEqual([{ updatedCount: 1 }, ['Ann']]);
    });

    it.each([
      [() => 'createOneBuyer(input: { buyer: { email: "e", name: "New" } }) { id }', 'New'],
      [() => 'createManyBuyers(input: { buyers: [{ email: "e", name: "n" }, { email: "f", name: "n" }] }) { id }', '2'],
      [() => `updateOneBuyer(input: { id: ${ids.ann}, update: { name: "Anna" } }) { id }`, 'Anna'],
      [() => 'updateManyBuyers(input: { filter: { id: { gt: 0 } }, update: { name: "x" } }) { updatedCount }', '1'],
      [() => `deleteOneBuyer(input: { id: ${ids.ann} }) { id }`, 'Ann'],
      [() => 'deleteManyBuyers(input: { filter: { id: { gt: 0 } } }) { deletedCount }', '1'],
    ])('runs after-hook %# on the result, in the transaction of the write', async (mutation, seen) => {
      expect(await refusal(mutation(), { headers: { staff: 'yes', audit: 'fails' } })).toEqual({
        code: 'CONFLICT',
        message: 'The audit failed.',
      });
      await mutate(mutation(), STAFF);
      expect(await column(Audit, 'text')).toEqual([seen]);
    });

    it('keeps an earlier mutation of a request when a later one fails', async () => {
      await app.error(
        `mutation { updateOneBuyer(input: { id: ${ids.ann}, update: { name: "Anna" } }) { id } deleteOneLine(input: { id: 0 }) { id } }`,
      );
      expect(await column(Buyer, 'name')).toEqual(['Anna', 'Sam']);
    });
  });

  describe('with transactionalMutations', () => {
    inShop({ root: { transactionalMutations: true } });
    const rename = (name: string) => `updateOneBuyer(input: { id: ${ids.ann}, update: { name: "${name}" } }) { name }`;

    it('undoes all the mutations of a request when one fails, and publishes none', async () => {
      const renamed = await app.subscribe('subscription { updatedOneBuyer { name } }');
      const before = await contents(app);
      const { data, errors } = await app.ask(
        `mutation { ${rename('undone')} gone: deleteOneLine(input: { id: 0 }) { id } }`,
      );
      expect([data, errors?.map(({ path, extensions }) => [path, extensions.code])]).toEqual([
        null,
        [[['gone'], 'NOT_FOUND']],
      ]);
      expect(await contents(app)).toEqual(before);
      await mutate(rename('kept'));
      expect((await renamed.next()).data.updatedOneBuyer).toEqual({ name: 'kept' });
    });

    it('answers each with the rows as they were after it', async () => {
      const add = (product: string) =>
        `${product}: updateOnePurchase(input: { id: ${ids.purchase}, update: { lines: { create: [{ product: "${product}" }] } } }) { ...Lines }`;
      const { a, b } = await app.data(
        `mutation { ${add('a')} ${add('b')} } fragment Lines on Purchase { lines { product } }`,
      );
      expect([a.lines.length, b.lines.length]).toEqual(
        process.env.TEST_PATH?.match(/dataloaders|enhanced/) ? [3, 3] : [2, 3],
      );
    });
  });
});

it('does not start where a nested write would go through a mutation that is disabled', async () => {
  await expect(startShop({}, { sellsLines: false })).rejects.toThrow(
    'Purchase: nestedWrites of the relation "lines" has "create", which goes through createOne of Line.',
  );
});
