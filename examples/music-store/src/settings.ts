import type { DataSourceOptions } from 'typeorm';

/** A fault in how the store was started. Its message is all that the user needs to see. */
export class SettingsError extends Error {}

export interface Settings {
  port: number;
  database: DataSourceOptions;
  /** The path of a file in the format of ChinookData.json, to take the place of the sample. */
  chinook?: string;
}

export function readSettings({ PORT, DATABASE_URL, CHINOOK }: NodeJS.ProcessEnv): Settings {
  return { port: portOf(PORT || '3000'), database: databaseAt(DATABASE_URL), chinook: CHINOOK || undefined };
}

function portOf(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new SettingsError(`PORT must be a number from 0 to 65535, but is "${text}".`);
}

function databaseAt(url: string | undefined): DataSourceOptions {
  if (!url) return { type: 'sqljs' };
  if (/^postgres(ql)?:\/\//.test(url)) return { type: 'postgres', url };
  if (/^(mysql|mariadb):\/\//.test(url)) return { type: 'mariadb', url };
  throw new SettingsError('DATABASE_URL must begin with postgres://, mysql:// or mariadb://. Unset it for SQLite.');
}
