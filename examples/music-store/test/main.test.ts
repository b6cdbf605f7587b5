import { startScript } from '../../../test/support/process.js';

const start = (env: NodeJS.ProcessEnv) =>
  startScript('examples/music-store/src/main.ts', { DATABASE_URL: '', CHINOOK: '', ...env });

describe('npm start', () => {
  it('prints an address that answers', async () => {
    const store = await start({});
    expect(await store.data('{ tracks { totalCount } }').finally(store.close)).toEqual({ tracks: { totalCount: 24 } });
  });

  it('ends with one line for a wrong file', async () => {
    await expect(start({ CHINOOK: 'package.json' })).rejects.toThrow(
      /code 1:\nThe music store cannot open\. Unable to load package\.json: it has no list called "Genre".*\n$/,
    );
  });
});
