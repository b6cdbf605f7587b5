import { readSettings, SettingsError } from './settings.js';
import { openStore } from './store.js';

try {
  const { app, filled } = await openStore(readSettings(process.env));
  if (!filled) console.log('The database has data already, so nothing was loaded.');
  console.log(`The music store is open at ${await app.getUrl()}/graphql`);
} catch (error) {
  console.error(error instanceof SettingsError ? error.message : error);
  process.exitCode = 1;
}
