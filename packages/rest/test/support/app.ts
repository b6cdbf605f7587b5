import { type INestApplication, type ModuleMetadata, ValidationPipe } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { Test } from '@nestjs/testing';
import { TypeOrmModule } from '@nestjs/typeorm';
import { NestjsQueryTypeOrmModule } from 'quernel/typeorm';
import { DataSource } from 'typeorm';
import { createDatabase, type DatabaseKind, StatementLog } from '../../../../test/support/databases.js';
import { ENTITIES, loadPeople } from './people.js';

export const PLATFORMS = ['express', 'fastify'] as const;

export const entities = () => NestjsQueryTypeOrmModule.forFeature(ENTITIES);

export interface Reply {
  status: number;
  headers: Headers;
  body: any;
}

export interface Served {
  app: INestApplication;
  url: string;
  dataSource: DataSource;
  log: StatementLog;
  /** `line` is a path, with or without a method before it. */
  send(line: string, options?: { user?: string; body?: unknown }): Promise<Reply>;
  close(): Promise<void>;
}

/** An app with a strict `ValidationPipe`, listening on a free port, over a new database with the people in it. */
export async function serve(
  { imports = [], ...metadata }: ModuleMetadata,
  platform: (typeof PLATFORMS)[number] = 'express',
  kind: DatabaseKind = 'sqlite',
): Promise<Served> {
  const database = await createDatabase(kind);
  const log = new StatementLog();
  const orm = TypeOrmModule.forRoot({
    ...database.options,
    entities: ENTITIES,
    autoLoadEntities: true,
    synchronize: true,
    logger: log,
  });
  const module = await Test.createTestingModule({ imports: [orm, ...imports], ...metadata }).compile();
  const app = module.createNestApplication(platform === 'express' ? new ExpressAdapter() : new FastifyAdapter(), {
    logger: false,
    forceCloseConnections: true,
  });
  app.useGlobalPipes(new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true }));
  await app.listen(0, '127.0.0.1');
  const [url, dataSource] = [await app.getUrl(), app.get(DataSource)];
  await loadPeople(dataSource);

  return {
    app,
    url,
    dataSource,
    log,
    async send(line, { user = 'admin', body } = {}) {
      const [, method = 'GET', path] = /^(?:([A-Z]+) )?(.*)$/.exec(line) as string[];
      const headers = { ...(user && { user }), ...(body !== undefined && { 'content-type': 'application/json' }) };
      const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
      return { status: response.status, headers: response.headers, body: await response.json() };
    },
    close: () => app.close().then(database.drop),
  };
}

export const ids = ({ body }: Reply) => (Array.isArray(body) ? body.map(({ id }) => id) : body);

export const refusal = (status: number, code: string, message = '') => ({
  status,
  body: { statusCode: status, code, message: expect.stringContaining(message) },
});
