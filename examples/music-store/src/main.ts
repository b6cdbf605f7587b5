import { ConsoleLogger } from '@nestjs/common';
import { readSettings, SettingsError } from './settings.js';
import { openStore } from './store.js';

try {
  const { app, filled } = await openStore(readSettings(process.env));
  app.useLogger(new ConsoleLogger());
  if (!filled) console.log('The database has data already, so nothing was loaded.');
  console.log(`The music store is open at ${await app.getUrl()}/graphql`);
  console.log(`Its REST routes are described at ${await app.getUrl()}/api`);
} catch (error) {
  // Errors of the system and of the database have a code. As for a wrong setting, their stack would not help.
  const { code, message } = error as NodeJS.ErrnoException;
  if (!code && !(error instanceof SettingsError)) throw error;
  console.error(`The music store cannot open. ${message || code}`);
  process.exitCode = 1;
}
