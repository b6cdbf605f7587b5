import { type Query, SortDirection, SortNulls } from 'quernel/core';
import { toFindOptions, TypeOrmQueryService } from 'quernel/typeorm';
import { Column, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryColumn, type Repository } from 'typeorm';
import { DATABASES } from '../../../test/support/databases.js';
import { connect, type Connected } from './support/data-source.js';

class Place {
  @Column() city!: string;
  @Column() street!: string;
}

@Entity()
class Shelf {
  @PrimaryColumn() code!: string;
  @Column() label!: string;
  @Column(() => Place) place!: Place;
  @OneToMany('Book', 'shelf') books?: { id: number; title: string; pages: number }[];
}

@Entity()
class Book {
  @PrimaryColumn({ name: 'book_no' }) id!: number;
  @Column() title!: string;
  @Column('int', { nullable: true }) pages!: number | null;
  @DeleteDateColumn() deletedAt?: Date;
  @ManyToOne(() => Shelf, 'books') shelf?: Shelf;
}

const asc = <const Field>(field: Field) => ({ field, direction: SortDirection.ASC });
const desc = <const Field>(field: Field) => ({ field, direction: SortDirection.DESC });

describe.each(DATABASES)('toFindOptions on %s', (kind) => {
  let db: Connected;
  let books: Repository<Book>;
  let shelves: Repository<Shelf>;

  beforeAll(async () => {
    db = await connect(kind, [Shelf, Book]);
    books = db.dataSource.getRepository(Book);
    shelves = db.dataSource.getRepository(Shelf);
    const [a, b] = await shelves.save([
      { code: 'a', label: 'Poems', place: { city: 'Oslo', street: 'Kai' } },
      { code: 'b', label: 'Maps', place: { city: 'Rome', street: 'Via' } },
      { code: 'c', label: 'Empty', place: { city: 'Bern', street: 'Weg' } },
    ]);
    await books.save([
      { id: 1, title: 'Odes', pages: 90, shelf: a },
      { id: 2, title: 'odes :id $1 ?', pages: 200, shelf: a },
      { id: 3, title: 'Atlas', pages: null, shelf: b },
      { id: 4, title: 'Lost', pages: 500, shelf: b, deletedAt: new Date() },
    ]);
  });
  afterAll(() => db.close());

  it.each<[Query<Book>, number[], total: number]>([
    [{ sorting: [asc('id')] }, [1, 2, 3], 3],
    [{ filter: { title: { like: 'O%' } } }, [1], 1],
    [{ filter: { title: { eq: 'odes :id $1 ?' } } }, [2], 1],
    [{ filter: { not: { pages: { gt: 100 } } }, sorting: [desc('id')] }, [3, 1], 2],
    [{ filter: { id: { in: [] } } }, [], 0],
    [
      { filter: { or: [{ id: { eq: 1 } }, { shelf: { place: { city: { eq: 'Rome' } } } }] }, paging: { limit: 9 } },
      [1, 3],
      2,
    ],
    [{ paging: { offset: 1 } }, [2, 3], 3],
    [{ paging: { limit: 0 } }, [], 3],
    [{ sorting: [asc('shelf.label')], paging: { limit: 2 } }, [3, 1], 3],
    [{ sorting: [desc('shelf.place.city'), desc('pages')] }, [3, 2, 1], 3],
  ])('finds and counts what the service does for %j', async (query, ids, total) => {
    const [found, count] = await books.findAndCount(toFindOptions(books, query));
    expect([found.map(({ id }) => id), count]).toEqual([ids, total]);
    expect((await new TypeOrmQueryService(books).query(query)).map(({ id }) => id)).toEqual(ids);
  });

  it('pages by parents, and loads whole relations whatever the filter says of them', async () => {
    const options = toFindOptions(shelves, {
      filter: { books: { pages: { gt: 100 } } },
      relations: [{ name: 'books', query: {} }],
      paging: { limit: 1 },
    });
    const [found, total] = await shelves.findAndCount(options);
    expect(found.map(({ code, books }) => [code, books?.length])).toEqual([['a', 2]]);
    expect(total).toBe(1);
  });

  it('selects fields, inside relations and embedded objects too', async () => {
    const first = async (query: object) =>
      JSON.parse(JSON.stringify((await books.find(toFindOptions(books, { ...query, paging: { limit: 1 } })))[0]));
    expect(await first({ select: ['title'] })).toEqual({ id: 1, title: 'Odes' });
    expect(await first({ relations: [{ name: 'shelf', query: { select: ['place.city'] } }] })).toEqual({
      id: 1,
      title: 'Odes',
      pages: 90,
      deletedAt: null,
      shelf: { code: 'a', place: { city: 'Oslo' } },
    });
  });

  it('takes an embedded object for a relation, as parseQuery must', async () => {
    const first = async (query: object) => {
      const shape = { select: [], relations: [{ name: 'place', query }], paging: { limit: 1 } };
      return JSON.parse(JSON.stringify((await shelves.find(toFindOptions(shelves, shape)))[0]));
    };
    expect(await first({})).toEqual({ code: 'a', place: { city: 'Oslo', street: 'Kai' } });
    expect(await first({ select: ['city'] })).toEqual({ code: 'a', place: { city: 'Oslo' } });
  });

  it('puts nulls where the order says, or refuses where TypeORM cannot', async () => {
    const find = async (nulls: SortNulls) =>
      (await books.find(toFindOptions(books, { sorting: [{ ...asc('pages'), nulls }] }))).map(({ id }) => id);
    expect(await find(SortNulls.NULLS_FIRST)).toEqual([3, 1, 2]);
    if (kind === 'mariadb') await expect(find(SortNulls.NULLS_LAST)).rejects.toThrow('This order of nulls cannot');
    else expect(await find(SortNulls.NULLS_LAST)).toEqual([1, 2, 3]);
  });

  it('gives a where that an update can use', async () => {
    const { where } = toFindOptions(shelves, { filter: { books: { none: {} } } });
    await shelves.update(where as object, { label: 'Free' });
    expect(await shelves.findBy({ label: 'Free' })).toMatchObject([{ code: 'c' }]);
  });

  it.each<[object, string]>([
    [{ filter: { titel: { eq: 'x' } } }, 'Unknown field "titel"'],
    [{ select: ['__proto__'] }, 'Unknown field "__proto__"'],
    [{ sorting: [asc('__proto__.x')] }, 'Unknown field'],
    [{ relations: [{ name: 'shelf', query: { filter: { code: { eq: 'a' } } } }] }, 'included relation "shelf"'],
    [{ sorting: [asc('shelf.books.title')] }, 'to-many relation "books"'],
    [{ sorting: [{ ...asc('shelf.label'), where: { shelf: { code: { eq: 'a' } } } }] }, 'under a rule'],
    [{ aggregate: { groupBy: [{ field: 'title' }] } }, 'Grouping'],
  ])('refuses %j', (query, message) => {
    expect(() => toFindOptions(books, query)).toThrow(message);
  });
});
