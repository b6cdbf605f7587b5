import { withCatalogue } from '../rig/database.mjs';
import { millisecondsOf, startStore } from '../rig/server.mjs';

const times = (count, make) => Array.from({ length: count }, (_, n) => make(n + 1));
const filtered = (filter) => [
  'query ($filter: TrackFilter!) { tracks(filter: $filter) { edges { node { id } } } }',
  { filter },
];

/** 50 albums at a time, with their 10 tracks, each with its album's 10 tracks: 6,050 objects. */
function answerOf(objects) {
  const tree = (albums, level) => `albums(paging: { first: ${albums} }) { edges { node { ${level} } } }`;
  const wide = 'allTracks { album { allTracks { id } } }';
  if (objects > 1_000_000)
    return [
      `{ ${tree(
        50,
        times(5, String).reduce((inner) => `allTracks { album { ${inner} } }`, 'id'),
      )} }`,
    ];
  const rest = objects % 6050;
  const trees = times(Math.floor(objects / 6050), () => tree(50, wide));
  const singles = [...times(Math.floor(rest / 500), () => 500), rest % 500].map(
    (first) => `tracks(paging: { first: ${first} }) { edges { node { id } } }`,
  );
  return [`{ ${[...trees, ...singles].map((field, n) => `a${n}: ${field}`).join(' ')} }`];
}

const REQUESTS = {
  filterDepth: [
    32,
    (levels) => filtered(times(levels - 1, String).reduce((inner) => ({ not: inner }), { id: { eq: 1 } })),
  ],
  filterConditions: [1_000, (count) => filtered({ or: times(count, (id) => ({ id: { eq: id } })) })],
  listValues: [10_000, (count) => filtered({ id: { in: times(count, String) } })],
  createManyRows: [
    10_000,
    (count) => [
      'mutation ($tracks: [TrackInput!]!) { createManyTracks(input: { tracks: $tracks }) { id } }',
      { tracks: times(count, (n) => ({ name: 'a', milliseconds: n, price: 1 })) },
    ],
  ],
  resultObjects: [100_000, answerOf],
};

export function limits() {
  return withCatalogue('limits', 1, async (url) => {
    const table = {};
    for (const subject of ['quernel', 'compiled']) {
      const server = await startStore(subject, url, ['--max-old-space-size=512']);
      for (const [option, [limit, requestOf]] of Object.entries(REQUESTS)) {
        for (const [column, size] of Object.entries({
          'at the limit': limit,
          'one over': limit + 1,
          '100 times over': limit * 100,
        })) {
          const request = requestOf(size);
          let answer;
          const time = await millisecondsOf(async () => (answer = await server.ask(...request)));
          (table[`${option}, ${subject}`] ??= {})[column] =
            `${answer.errors?.[0].extensions.code ?? 'answered'} in ${Math.round(time)} ms`;
        }
      }
      server.stop();
    }
    console.log('The default limits, with the heap capped at 512 MB');
    console.table(table);
  });
}
