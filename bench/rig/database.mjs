import { load } from './workspace.mjs';

const SERVER = process.env.POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';

async function using(url, work, options) {
  const source = await new (load('typeorm').DataSource)({ type: 'postgres', url, ...options }).initialize();
  return work(source).finally(() => source.destroy());
}

export const queryOf = (url, sql) => using(url, (source) => source.query(sql));

/** Runs work on a new database with 3,500 made-up tracks for each unit of scale, ten to an album. */
export async function withCatalogue(name, scale, work) {
  const database = `quernel_bench_${name.replace(/\W/g, '_')}`;
  const drop = () => queryOf(SERVER, `DROP DATABASE IF EXISTS ${database} WITH (FORCE)`);
  await drop();
  await queryOf(SERVER, `CREATE DATABASE ${database}`);
  const url = Object.assign(new URL(SERVER), { pathname: database }).href;
  const [artists, albums, tracks] = [275, 350, 3500].map((count) => Math.round(count * scale));
  const fill = async (source) => {
    await source.query(`
      INSERT INTO genre (name) SELECT 'Genre ' || n FROM generate_series(1, 25) n;
      INSERT INTO artist (name) SELECT 'Artist ' || n FROM generate_series(1, ${artists}) n;
      INSERT INTO album (title, "artistId") SELECT 'The album called ' || n, 1 + n % ${artists} FROM generate_series(1, ${albums}) n;
      INSERT INTO track (name, composer, milliseconds, price, "albumId", "genreId")
        SELECT 'The track called ' || n, CASE WHEN n % 4 > 0 THEN 'Composer ' || n % 800 END,
          60000 + n::bigint * 7919 % 400000, 0.99 + n % 2, 1 + (n - 1) / 10 % ${albums}, 1 + (n / 10) * (n / 10)::bigint % 25
        FROM generate_series(1, ${tracks}) n`);
    await source.query('VACUUM ANALYZE');
  };
  try {
    await using(url, fill, { entities: load('./quernel/entities.js').entities, synchronize: true });
    return await work(url);
  } finally {
    await drop();
  }
}
