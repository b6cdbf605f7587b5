// Each workload has a GraphQL operation, and one hand-written statement that gives the same answer as JSON.
const BY_ID = 'sorting: [{ field: id, direction: ASC }]';
const FIRST_ALBUMS = 'SELECT * FROM album ORDER BY id LIMIT 50';
const MATCHING = 'FROM track WHERE "genreId" IN (1, 2) AND milliseconds > 300000';

const object = (fields) =>
  `json_build_object(${Object.entries(fields)
    .map(([name, sql]) => `'${name}', ${sql}`)
    .join()})`;
const page = (node, rows, more = {}) =>
  `SELECT ${object({ ...more, edges: `(SELECT json_agg(${object({ node: object(node) })}) FROM (${rows}) r)` })}`;
const albums = (selection) => `{ albums(${BY_ID}, paging: { first: 50 }) { edges { node { title ${selection} } } } }`;
const newTracks = Array.from({ length: 100 }, (_, n) => `{ name: "new ${n}", milliseconds: ${n}, price: 1 }`);

export const WORKLOADS = [
  {
    name: 'one row',
    query: '{ track(id: 1234) { id name composer } }',
    sql: `SELECT ${object({ id: 'id::text', name: 'name', composer: 'composer' })} FROM track WHERE id = 1234`,
  },
  {
    name: 'filtered page',
    query: `{ tracks(filter: { genreId: { in: [1, 2] }, milliseconds: { gt: 300000 } }, ${BY_ID}, paging: { first: 50 }) {
      totalCount edges { node { id name milliseconds price } } } }`,
    sql: page(
      { id: 'id::text', name: 'name', milliseconds: 'milliseconds', price: 'price' },
      `SELECT * ${MATCHING} ORDER BY id LIMIT 50`,
      {
        totalCount: `(SELECT count(*) ${MATCHING})`,
      },
    ),
  },
  {
    name: 'to-one chain',
    query: `{ tracks(${BY_ID}, paging: { first: 200 }) { edges { node { name genre { name } album { title artist { name } } } } } }`,
    sql: page(
      {
        name: 'name',
        genre: object({ name: 'genre' }),
        album: object({ title: 'title', artist: object({ name: 'artist' }) }),
      },
      `SELECT t.name, g.name genre, b.title, a.name artist FROM track t LEFT JOIN genre g ON g.id = t."genreId"
       LEFT JOIN album b ON b.id = t."albumId" LEFT JOIN artist a ON a.id = b."artistId" ORDER BY t.id LIMIT 200`,
    ),
  },
  {
    name: 'to-many tree',
    query: albums(`allTracks(${BY_ID}) { name milliseconds genre { name } }`),
    sql: page(
      {
        title: 'title',
        allTracks: `(SELECT json_agg(${object({ name: 't.name', milliseconds: 'milliseconds', genre: object({ name: 'g.name' }) })} ORDER BY t.id)
          FROM track t LEFT JOIN genre g ON g.id = t."genreId" WHERE t."albumId" = r.id)`,
      },
      FIRST_ALBUMS,
    ),
  },
  {
    name: 'relation counts',
    query: albums('tracks { totalCount }'),
    sql: page(
      { title: 'title', tracks: object({ totalCount: '(SELECT count(*) FROM track WHERE "albumId" = r.id)' }) },
      FIRST_ALBUMS,
    ),
  },
  {
    name: 'relation aggregates',
    query: albums('tracksAggregate { sum { milliseconds } }'),
    sql: page(
      {
        title: 'title',
        tracksAggregate: `json_build_array(${object({ sum: object({ milliseconds: '(SELECT sum(milliseconds) FROM track WHERE "albumId" = r.id)' }) })})`,
      },
      FIRST_ALBUMS,
    ),
  },
  {
    name: 'relation filter',
    query: `{ artists(filter: { albums: { tracks: { genreId: { eq: 1 } } } }, ${BY_ID}, paging: { first: 20 }) { edges { node { id name } } } }`,
    sql: page(
      { id: 'id::text', name: 'name' },
      `SELECT * FROM artist a WHERE EXISTS (SELECT FROM album b JOIN track t ON t."albumId" = b.id
       WHERE b."artistId" = a.id AND t."genreId" = 1) ORDER BY id LIMIT 20`,
    ),
  },
  {
    name: 'create 100',
    query: `mutation { createManyTracks(input: { tracks: [${newTracks}] }) { name } }`,
    sql: `WITH made AS (INSERT INTO track (name, milliseconds, price) SELECT 'new ' || n, n, 1 FROM generate_series(0, 99) n RETURNING name)
      SELECT json_agg(${object({ name: 'name' })}) FROM made`,
  },
];
