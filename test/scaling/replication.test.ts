import { ID, ObjectType } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import {
  Authorize,
  FilterableField,
  FilterableUnPagedRelation,
  IDField,
  NestjsQueryGraphQLModule,
  Relation,
} from 'quernel/graphql';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryColumn } from 'typeorm';
import { createDatabase, DATABASES, type TestDatabase } from '../support/databases.js';
import { nodesOf, startApp, type TestApp } from '../support/graphql-app.js';

@Entity()
@ObjectType()
@FilterableUnPagedRelation('books', () => Book, { enableAggregate: true })
class Shelf {
  @PrimaryColumn() @IDField(() => ID) id!: number;
  @Column() @FilterableField() label!: string;
  @Column() locked!: boolean;
  @OneToMany(() => Book, 'shelf') books!: Book[];
}

@Entity()
@ObjectType()
@Relation('shelf', () => Shelf)
@Authorize<Book>({ authorize: (_, { readonly }) => (readonly ? {} : { shelf: { locked: { is: false } } }) })
class Book {
  @PrimaryColumn() @IDField(() => ID) id!: number;
  @Column() @FilterableField() title!: string;
  @Column() @FilterableField(() => ID) shelfId!: number;
  @ManyToOne(() => Shelf, 'books') shelf!: Shelf;
}

const entities = [Shelf, Book];

// The replica is a second database that never catches up, so every answer shows where it came from.
for (const kind of ['postgres', 'mariadb'] as const) {
  (DATABASES.includes(kind) ? describe : describe.skip)(`replication on ${kind}`, () => {
    const databases: TestDatabase[] = [];
    let app: TestApp;

    async function databaseWith(shelves: object[], books: object[]): Promise<{ url: string }> {
      const database = await createDatabase(kind);
      databases.push(database);
      const source = await new DataSource({ ...database.options, entities, synchronize: true }).initialize();
      await source.manager.insert(Shelf, shelves);
      await source.manager.insert(Book, books);
      await source.destroy();
      return { url: (database.options as { url: string }).url };
    }

    beforeAll(async () => {
      const master = await databaseWith(
        [1, 2, 3].map((id) => ({ id, label: 'fresh', locked: id === 2 })),
        [1, 2, 3].map((id) => ({ id, title: 'fresh', shelfId: id })),
      );
      const replica = await databaseWith(
        [1, 2].map((id) => ({ id, label: 'stale', locked: id === 1 })),
        [1, 2].map((id) => ({ id, title: 'stale', shelfId: id })),
      );
      const feature = NestjsQueryGraphQLModule.forFeature({
        imports: [NestjsQueryTypeOrmModule.forFeature(entities)],
        resolvers: entities.map((cls) => ({
          DTOClass: cls,
          EntityClass: cls,
          enableTotalCount: true,
          enableAggregate: true,
        })),
      });
      const orm = TypeOrmModule.forRoot({ type: kind, entities, replication: { master, slaves: [replica] } });
      app = await startApp({ imports: [orm, feature] });
    });

    afterAll(async () => {
      await app?.close();
      for (const database of databases) await database.drop();
    });

    it('reads rows, relations, counts and aggregates from the replica', async () => {
      const data = await app.data(`{
        book(id: 1) { title shelf { label } }
        shelves { totalCount edges { node { books { title } booksAggregate { max { title } } } } }
        bookAggregate { count { id } }
      }`);
      expect(data.book).toEqual({ title: 'stale', shelf: { label: 'stale' } });
      expect(data.shelves.totalCount).toBe(2);
      expect(nodesOf(data.shelves)[0]).toEqual({
        books: [{ title: 'stale' }],
        booksAggregate: [{ max: { title: 'stale' } }],
      });
      expect(data.bookAggregate).toEqual([{ count: { id: 2 } }]);
    });

    it('answers a mutation from the primary, at every depth', async () => {
      const { book } = await app.data(`mutation {
        book: createOneBook(input: { book: { id: 4, title: "new", shelfId: 3 } }) {
          shelf { label books { title } booksAggregate { count { id } } }
        }
      }`);
      expect(book.shelf).toEqual({
        label: 'fresh',
        books: [{ title: 'fresh' }, { title: 'new' }],
        booksAggregate: [{ count: { id: 2 } }],
      });
      expect(await app.error('{ book(id: 4) { id } }')).toMatchObject({ code: 'NOT_FOUND' });
    });

    it('finds the rows to change on the primary', async () => {
      const data = await app.data(`mutation {
        one: updateOneBook(input: { id: 3, update: { title: "moved" } }) { title }
        link: setShelfOnBook(input: { id: 3, relationId: 1 }) { shelf { id label } }
        many: deleteManyBooks(input: { filter: { title: { eq: "moved" } } }) { deletedCount }
      }`);
      expect(data).toEqual({
        one: { title: 'moved' },
        link: { shelf: { id: '1', label: 'fresh' } },
        many: { deletedCount: 1 },
      });
    });

    it('checks a write against the primary, before and after', async () => {
      const update = (id: number, changes: string) =>
        `mutation { updateOneBook(input: { id: ${id}, update: { ${changes} } }) { title } }`;
      expect(await app.data(update(1, 'title: "allowed"'))).toEqual({ updateOneBook: { title: 'allowed' } });
      expect(await app.error(update(2, 'title: "locked"'))).toMatchObject({ code: 'NOT_FOUND' });
      expect(await app.error(update(1, 'shelfId: 2'))).toMatchObject({ code: 'FORBIDDEN' });
    });
  });
}
