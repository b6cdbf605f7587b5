import { GroupBy } from 'quernel/core';
import {
  AfterInsert,
  AfterLoad,
  BeforeInsert,
  BeforeRemove,
  BeforeUpdate,
  ChildEntity,
  Column,
  CreateDateColumn,
  DefaultNamingStrategy,
  Entity,
  EntitySchema,
  type EntitySubscriberInterface,
  ManyToOne,
  OneToMany,
  PrimaryColumn,
  PrimaryGeneratedColumn,
  TableInheritance,
  UpdateDateColumn,
  VersionColumn,
  ViewColumn,
  ViewEntity,
  VirtualColumn,
} from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { useDatabase } from './support/data-source.js';
import { asc, desc, inOrder, of, pluck, refusal, valuesOf } from './support/rows.js';

describe.each(DATABASES)('entities on %s', (kind) => {
  describe('in one table', () => {
    @Entity()
    class Home {
      @PrimaryColumn() id!: number;
      @OneToMany('Pet', 'home') pets?: object[];
    }
    @Entity()
    @TableInheritance({ column: { type: 'varchar', name: 'species' } })
    class Pet {
      @PrimaryColumn() name!: string;
      @Column({ default: 0 }) age!: number;
      @Column({ default: 1 }) homeId!: number;
      @ManyToOne(() => Home, 'pets') home?: Home;
    }
    @ChildEntity()
    class Cat extends Pet {
      @Column() lives!: number;
    }
    @ChildEntity()
    class Dog extends Pet {
      @Column() tricks!: number;
    }
    const db = useDatabase(kind, [Home, Pet, Cat, Dog]);
    beforeAll(async () => {
      await db.save(Home, { id: 1 });
      await db.service(Cat).createOne({ name: 'mia', lives: 9 });
      await db.service(Dog).createOne({ name: 'rex', tricks: 2 });
    });

    it('gives each row its own class and columns, as TypeORM does', async () => {
      const expected = await db.dataSource.getRepository(Pet).find({ order: { name: 'ASC' } });
      expect(expected.map(({ constructor }) => constructor)).toEqual([Cat, Dog]);
      expect(await db.service(Pet).query({ sorting: [asc('name')] })).toStrictEqual(expected);
    });

    it("keeps a child's service to its own rows", async () => {
      const cats = db.service(Cat);
      expect(await valuesOf(cats, 'name', { filter: { home: { id: { eq: 1 } } } })).toEqual(['mia']);
      expect(await cats.findById('rex')).toBeUndefined();
      expect(await cats.updateMany({ age: 5 }, { home: { id: { eq: 1 } } })).toEqual({ updatedCount: 1 });
      expect(await cats.deleteMany({ age: { eq: 0 } })).toEqual({ deletedCount: 0 });
      await expect(cats.createOne({ name: 'rex', lives: 1 })).rejects.toEqual(refusal('CONFLICT'));
      await expect(cats.upsertOne({ name: 'rex', lives: 1 }, { key: ['name'] })).rejects.toEqual(refusal('CONFLICT'));
      expect(await db.service(Dog).query({})).toMatchObject([{ name: 'rex', age: 0, tricks: 2 }]);
    });
  });

  describe('under a naming strategy and a prefix, with transformers, embedded objects and virtual columns', () => {
    class SnakeCase extends DefaultNamingStrategy {
      override columnName(property: string, given: string | undefined, prefixes: string[]) {
        return [...prefixes, given ?? property].join('_').replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
      }
      override joinColumnName(relation: string, referenced: string) {
        return `${relation}_${referenced}`;
      }
    }
    const cents = { to: (euros?: number) => euros && Math.round(euros * 100), from: (stored: number) => stored / 100 };

    @Entity()
    class Country {
      @PrimaryColumn() code!: string;
      @Column() fullName!: string;
    }
    class Geo {
      @Column({ default: 0 }) floorLevel!: number;
    }
    class Address {
      @Column() cityName!: string;
      @Column(() => Geo) geo!: Geo;
      @ManyToOne(() => Country) country?: Country;
    }
    @Entity()
    class Shop {
      @PrimaryColumn() id!: number;
      @Column(() => Address) address!: Address;
      @OneToMany('Product', 'shop') products?: object[];
    }
    @Entity({ orderBy: { unitPrice: 'DESC' } })
    class Product {
      @PrimaryColumn() id!: number;
      @Column('int', { transformer: cents }) unitPrice!: number;
      @Column() shopId!: number;
      @VirtualColumn({ type: Number as never, query: (alias) => `SELECT ${alias}.unit_price % 100` }) oddCents!: number;
      @ManyToOne(() => Shop, 'products') shop?: Shop;
    }
    const db = useDatabase(kind, [Country, Shop, Product], { namingStrategy: new SnakeCase(), entityPrefix: 'app_' });
    beforeAll(async () => {
      const [no, se] = await db.save(Country, { code: 'no', fullName: 'Norway' }, { code: 'se', fullName: 'Sweden' });
      await db.service(Shop).createMany([
        { id: 1, address: { cityName: 'Oslo', geo: { floorLevel: 2 }, country: no } },
        { id: 2, address: { cityName: 'Lund', geo: { floorLevel: 1 }, country: se } },
      ]);
      await db
        .service(Product)
        .createMany([1.5, 2.25, 4].map((unitPrice, n) => ({ id: n + 1, unitPrice, shopId: n < 2 ? 1 : 2 })));
    });

    it("reads what TypeORM reads, in the entity's own order", async () => {
      const products = await db.service(Product).query({});
      expect(products).toMatchObject(await db.dataSource.getRepository(Product).find({ order: { id: 'DESC' } }));
      expect(products[1]).toEqual({ id: 2, unitPrice: 2.25, oddCents: 25, shopId: 1 });
      expect(await db.service(Shop).getById(1)).toStrictEqual(
        await db.dataSource.getRepository(Shop).findOneBy({ id: 1 }),
      );
    });

    it.each([
      [{ filter: { unitPrice: { between: { lower: 1.5, upper: 2.25 } } } }, [2, 1]],
      [{ filter: { oddCents: { in: [0, 50] } }, sorting: [desc('oddCents')] }, [1, 3]],
      [{ filter: { shop: { address: { geo: { floorLevel: { eq: 1 } } } } } }, [3]],
      [{ filter: { shop: { address: { country: { fullName: { eq: 'Norway' } } } } } }, [2, 1]],
      [{ filter: { shop: { products: { oddCents: { eq: 25 }, unitPrice: { gt: 2 } } } } }, [2, 1]],
      [{ sorting: [asc('shop.address.cityName')] }, [3, 1, 2]],
      [{ sorting: [asc('shop_address_geo_floorLevel')] }, [3, 1, 2]],
      [{ sorting: [desc('shop.address.country.fullName')] }, [3, 1, 2]],
    ])('answers %j', async (query, expected) => {
      expect(await valuesOf(db.service(Product), 'id', query)).toEqual(expected);
    });

    it('honours them in aggregates and in relation pages', async () => {
      const shops = db.service(Shop);
      const parents = await shops.query({ sorting: [desc('address.cityName')] });
      const figures = { sum: of('unitPrice', 'oddCents'), avg: of('unitPrice'), max: of('unitPrice') };
      const query = { ...figures, having: { sum: { unitPrice: { lt: 3.8 } } } };
      expect(await inOrder(parents, shops.aggregateRelations(Product, 'products', parents, {}, query))).toEqual([
        [{ sum: { unitPrice: 3.75, oddCents: 75 }, avg: { unitPrice: 1.875 }, max: { unitPrice: 2.25 } }],
        [],
      ]);
      const page = { sorting: [asc('oddCents')], paging: { limit: 1 } };
      expect(pluck(await shops.queryRelations(Product, 'products', parents[0], page), 'id')).toEqual([2]);
      const groups = await db.service(Product).aggregate({}, { groupBy: of('oddCents'), count: of('id') });
      expect(groups.map(({ groupBy }) => groupBy?.oddCents)).toEqual([0, 25, 50]);
    });

    it('reads and sets a relation inside an embedded object', async () => {
      const shops = db.service(Shop);
      const parents = [await shops.getById(1), await shops.setRelation('address.country', 2, 'no')];
      const countries = await inOrder(parents, shops.findRelation(Country, 'address.country', parents));
      expect(countries.map((country) => country?.code)).toEqual(['no', 'no']);
    });

    it('says that an embedded object as a whole has no order and no count', async () => {
      const shops = db.service(Shop);
      const refused = refusal('BAD_REQUEST', 'Shop.address is an embedded object');
      await expect(shops.query({ sorting: [asc('address')] })).rejects.toEqual(refused);
      await expect(shops.aggregate({}, { count: of('address') })).rejects.toEqual(refused);
    });

    it('gives the present value of a virtual column after a write', async () => {
      const products = db.service(Product);
      expect(await products.createOne({ id: 9, unitPrice: 7.5, shopId: 1 })).toMatchObject({ oddCents: 50 });
      expect(await products.updateOne(9, { unitPrice: 7.25 })).toMatchObject({ oddCents: 25 });
      await products.deleteOne(9);
    });

    it('updates a part of an embedded object, and through a transformer', async () => {
      await db.service(Shop).updateOne(1, { address: { cityName: 'Bergen' } });
      await db
        .service(Shop)
        .updateMany({ address: { geo: { floorLevel: 7 } } }, { address: { cityName: { eq: 'Bergen' } } });
      expect((await db.service(Shop).getById(1)).address).toEqual({ cityName: 'Bergen', geo: { floorLevel: 7 } });
      await db.service(Product).updateMany({ unitPrice: 9.99 }, { oddCents: { eq: 0 } });
      expect(await db.service(Product).getById(3)).toMatchObject({ unitPrice: 9.99, oddCents: 99 });
    });
  });

  describe('with enums, lists, hidden columns and days', () => {
    enum Size {
      Small = 'small',
      Large = 'large',
    }
    enum Level {
      Low = 1,
      High = 2,
    }
    const enumType = kind === 'sqlite' ? 'simple-enum' : 'enum';
    @Entity()
    class Shirt {
      @PrimaryColumn() id!: number;
      @Column({ type: enumType, enum: Size }) size!: Size;
      @Column({ type: enumType, enum: Level }) level!: Level;
      @Column('simple-array') colours!: string[];
      @Column({ type: kind === 'postgres' ? 'int' : 'simple-json', array: kind === 'postgres' }) widths!: number[];
      @Column({ select: false }) secret!: string;
      @Column(kind === 'postgres' ? 'bytea' : 'blob', { nullable: true }) print!: Buffer;
      @Column('date') soldOn!: string;
      @Column('decimal', { precision: 6, scale: 2 }) price!: string;
    }
    const db = useDatabase(kind, [Shirt]);
    beforeAll(() =>
      db.service(Shirt).createMany([
        {
          id: 1,
          size: Size.Small,
          level: Level.High,
          colours: ['red', 'dark_red'],
          widths: [1, 2],
          secret: 'a',
          soldOn: '2024-01-31',
          price: '9.50',
        },
        {
          id: 2,
          size: Size.Large,
          level: Level.Low,
          colours: ['dark-red'],
          widths: [12],
          secret: 'b',
          soldOn: '2024-02-01',
          price: '10.25',
        },
      ]),
    );

    it('reads what TypeORM reads, without the hidden column', async () => {
      const shirts = await db.service(Shirt).query({ sorting: [asc('id')] });
      expect(shirts).toStrictEqual(await db.dataSource.getRepository(Shirt).find({ order: { id: 'ASC' } }));
      expect(shirts[0]).not.toHaveProperty('secret');
    });

    it.each([
      [{ size: { eq: Size.Large } }, [2]],
      [{ size: { like: 'sm%' } }, [1]],
      [{ level: { in: [Level.High] } }, [1]],
      [{ level: { lt: Level.High } }, [2]],
      [{ colours: { has: 'red' } }, [1]],
      [{ colours: { hasSome: ['dark_red', 'red,dark_red'] } }, [1]],
      [{ colours: { hasEvery: ['red', 'dark-red'] } }, []],
      [{ colours: { eq: ['dark-red'] } }, [2]],
      [{ widths: { has: 2 } }, [1]],
      [{ widths: { eq: [12] } }, [2]],
      [{ secret: { eq: 'b' } }, [2]],
      [{ soldOn: { gte: '2024-02-01' } }, [2]],
      [{ soldOn: { eq: new Date('2024-01-31') } }, [1]],
      [{ price: { gt: '9.6' } }, [2]],
      [{ price: { in: [9.5] } }, [1]],
    ])('filters by %j', async (filter, expected) => {
      expect(await valuesOf(db.service(Shirt), 'id', { filter })).toEqual(expected);
    });

    it.each([{ id: 1 }, [1, 2]])('never hands the driver the operand %j, which it might spell as SQL', async (eq) => {
      await expect(db.service(Shirt).count({ print: { eq } } as never)).rejects.toEqual(
        refusal('BAD_REQUEST', 'Shirt'),
      );
    });

    it('groups by an enum and by the months of a day', async () => {
      const groupBy = [{ field: 'soldOn', args: { by: GroupBy.MONTH } }, { field: 'level' }] as const;
      expect(await db.service(Shirt).aggregate({}, { groupBy: [...groupBy], sum: of('price') })).toEqual([
        { groupBy: { soldOn: new Date('2024-01-01'), level: Level.High }, sum: { price: 9.5 } },
        { groupBy: { soldOn: new Date('2024-02-01'), level: Level.Low }, sum: { price: 10.25 } },
      ]);
    });

    it('keeps a hidden column through an update, and refuses a value that the enum lacks', async () => {
      const shirts = db.service(Shirt);
      await shirts.updateOne(1, { colours: ['blue'] });
      expect(await valuesOf(shirts, 'colours', { filter: { secret: { eq: 'a' } } })).toEqual([['blue']]);
      await expect(shirts.updateOne(1, { size: 'huge' as Size })).rejects.toEqual(refusal('BAD_REQUEST', 'Shirt'));
    });
  });

  describe('with listeners, subscribers, cascades, eager relations and date columns', () => {
    const events: string[] = [];
    @Entity()
    class Author {
      @PrimaryGeneratedColumn() id!: number;
      @Column() name!: string;
      greeting?: string;
      @AfterLoad() async greet() {
        this.greeting = await Promise.resolve(`Hello ${this.name}`);
      }
    }
    @Entity()
    class Post {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ unique: true }) title!: string;
      @Column({ default: '' }) slug!: string;
      @Column({ nullable: true }) authorId!: number;
      @ManyToOne(() => Author, { eager: true, cascade: ['insert'] }) author?: Author;
      @CreateDateColumn() createdAt!: Date;
      @UpdateDateColumn() updatedAt!: Date;
      @VersionColumn() revision!: number;
      @BeforeInsert() @BeforeUpdate() makeSlug() {
        // For an update of many, TypeORM calls this on the changes.
        this.slug = this.title?.toLowerCase();
      }
      @AfterInsert() check() {
        if (this.title === 'Spam') throw new Error('No spam');
      }
      @BeforeRemove() note() {
        events.push(`removing ${this.title}`);
      }
    }
    const subscriber: EntitySubscriberInterface = {
      listenTo: () => Post,
      afterInsert: ({ queryRunner }) => void events.push(`inserted ${queryRunner.isTransactionActive}`),
      afterUpdate: () => void events.push('updated'),
      afterTransactionCommit: () => void events.push('committed'),
    };
    const db = useDatabase(kind, [Author, Post]);
    beforeAll(() => db.dataSource.subscribers.push(subscriber));
    beforeEach(() => void (events.length = 0));

    it('runs them for each write, inside its one transaction', async () => {
      const posts = db.service(Post);
      const post = await posts.createOne({ title: 'First', author: { name: 'Ada' } });
      expect(post).toMatchObject({
        slug: 'first',
        revision: 1,
        createdAt: expect.anything(),
        authorId: post.author?.id,
      });
      expect(await posts.upsertOne({ title: 'First', authorId: null as never }, { key: ['title'] })).toMatchObject({
        row: { revision: 2 },
      });
      expect(await posts.updateOne(post.id, { title: 'Second' })).toMatchObject({ slug: 'second', revision: 3 });
      expect((await posts.deleteOne(post.id)).id).toBeUndefined();
      expect(events.join()).toBe(
        'inserted true,committed,updated,committed,updated,committed,removing Second,committed',
      );
    });

    it('undoes a write whose listener throws, with its cascade', async () => {
      await expect(db.service(Post).createOne({ title: 'Spam', author: { name: 'Eve' } })).rejects.toThrow('No spam');
      expect([await db.service(Post).count({}), await db.service(Author).count({ name: { eq: 'Eve' } })]).toEqual([
        0, 0,
      ]);
    });

    it('runs load listeners on rows and on related rows', async () => {
      const { id, authorId } = await db.service(Post).createOne({ title: 'Third', author: { name: 'Bo' } });
      const greeted = { greeting: 'Hello Bo' };
      const post = await db.service(Post).getById(id, { relations: [{ name: 'author', query: {} }] });
      expect(post.author).toMatchObject(greeted);
      expect(await db.service(Author).getById(authorId)).toMatchObject(greeted);
      expect(await db.service(Post).findRelation(Author, 'author', post)).toMatchObject(greeted);
    });

    it('stores a new foreign key while the old target is loaded', async () => {
      const posts = db.service(Post);
      posts.getById = (id) => posts.repo.findOneByOrFail({ id: Number(id) });
      const { id } = await posts.createOne({ title: 'Fourth', author: { name: 'Old' } });
      const [next] = await db.save(Author, { name: 'New' });
      expect(await posts.updateOne(id, { authorId: next.id })).toMatchObject({ authorId: next.id });
      expect(await posts.getById(id)).toMatchObject({ author: { name: 'New' } });
    });

    it('raises the version and the update date in an update of many', async () => {
      const posts = db.service(Post);
      const { id } = await posts.createOne({ title: 'Fifth', updatedAt: new Date('2001-01-01') });
      await posts.updateMany({ slug: 'x' }, { id: { eq: id } });
      expect(
        await posts.count({ id: { eq: id }, revision: { eq: 2 }, updatedAt: { gt: new Date('2002-01-01') } }),
      ).toBe(1);
    });
  });

  describe('as a view, a schema object, and in a schema', () => {
    const schema = kind === 'postgres' ? 'sales' : undefined;
    type Sale = { id: number; region: string; amount: number; soldAt: Date };
    const Sales = new EntitySchema<Sale>({
      name: 'Sale',
      schema,
      columns: {
        id: { type: Number, primary: true },
        region: { type: String },
        amount: { type: Number },
        soldAt: { type: Date, name: 'sold_at' },
      },
    });
    @ViewEntity({
      expression: `SELECT region, MAX(amount) AS best, MAX(sold_at) AS latest FROM ${schema ? `${schema}.` : ''}sale GROUP BY region`,
    })
    class Region {
      @ViewColumn() region!: string;
      @ViewColumn() best!: number;
      @ViewColumn() latest!: Date;
    }
    const db = useDatabase(kind, [Sales, Region], { synchronize: false });
    beforeAll(async () => {
      if (schema) await db.dataSource.query(`CREATE SCHEMA ${schema}`);
      await db.dataSource.synchronize();
      await db
        .service(Sales)
        .createMany(
          ['b', 'a', 'b'].map((region, n) => ({ id: n + 1, region, amount: 10 * n, soldAt: new Date(2024, n) })),
        );
    });

    it('reads a view that has no key', async () => {
      const regions = db.service(Region);
      expect(await regions.query({ paging: { offset: 1, limit: 1 } })).toMatchObject([{ region: 'b', best: 20 }]);
      expect(await valuesOf(regions, 'region', { filter: { latest: { gt: new Date(2024, 1, 2) } } })).toEqual(['b']);
      expect(await valuesOf(regions, 'region', { filter: { best: { lt: 15 } } })).toEqual(['a']);
      expect(await regions.aggregate({}, { sum: of('best') })).toEqual([{ sum: { best: 30 } }]);
      await expect(regions.getById(1)).rejects.toEqual(refusal('BAD_REQUEST', 'Region has no primary key'));
    });

    it('writes a table in a schema', async () => {
      const sales = db.service(Sales);
      expect(await sales.updateMany({ amount: 5 }, { region: { eq: 'b' } })).toEqual({ updatedCount: 2 });
      expect(await sales.updateOne(2, { amount: 5 })).toMatchObject({ id: 2, region: 'a', amount: 5 });
      expect(await sales.deleteMany({ amount: { eq: 5 } })).toEqual({ deletedCount: 3 });
      await expect(sales.getById(1)).rejects.toThrow('Unable to find Sale with id: 1');
    });
  });
});
