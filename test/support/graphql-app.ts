import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { type INestApplication, Module, type ModuleMetadata, ValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { GraphQLModule, GraphQLSchemaHost } from '@nestjs/graphql';
import { TypeOrmModule } from '@nestjs/typeorm';
import type { GraphQLSchema } from 'graphql';
import { createClient } from 'graphql-ws';
import { CompiledApolloDriver } from 'quernel/apollo';
import { NestjsQueryGraphQLModule } from 'quernel/graphql';
import { DataSource, type DataSourceOptions } from 'typeorm';
import WebSocket from 'ws';
import { createDatabase, type DatabaseKind, StatementLog } from './databases';

class EagerlyCompiledDriver extends CompiledApolloDriver {
  protected override readonly compilesAtOnce = true;
}

/** The ways in which a request can be served. None of them may change an answer. */
export const PATHS = ['preloaded', 'dataloaders', 'enhanced', 'compiled'] as const;
export type Path = (typeof PATHS)[number];

export interface AppOptions extends Pick<ModuleMetadata, 'imports' | 'providers' | 'controllers'> {
  /** With these, TypeORM is set up on a new database, SQLite unless `database` says otherwise. */
  entities?: DataSourceOptions['entities'];
  database?: DatabaseKind;
  dataSource?: Partial<DataSourceOptions>;
  graphql?: Partial<ApolloDriverConfig>;
  /** By default `TEST_PATH`, so that every suite can be run on every path. */
  path?: Path;
  /** For `forRoot`. */
  root?: Parameters<typeof NestjsQueryGraphQLModule.forRoot>[0];
  /** By default the strictest `ValidationPipe`; null for none. */
  pipe?: ValidationPipe | null;
}

export interface Request {
  variables?: Record<string, unknown>;
  /** Rules find them in `context.req.headers`, for subscriptions too. */
  headers?: Record<string, string>;
}

export interface Answer {
  data?: any;
  errors?: { message: string; path?: (string | number)[]; extensions: any }[];
}

export interface Subscriber {
  /** The next event, or the refusal. */
  next(): Promise<Answer>;
  close(): Promise<void>;
}

export const strictPipe = (): ValidationPipe =>
  new ValidationPipe({ transform: true, whitelist: true, forbidNonWhitelisted: true, forbidUnknownValues: true });

/** A client of a GraphQL server on loopback. */
export class Client {
  private readonly subscribers: Subscriber[] = [];

  constructor(readonly url: string) {}

  async ask(query: string, { variables, headers }: Request = {}): Promise<Answer> {
    const response = await fetch(this.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query, variables }),
    });
    return JSON.parse(await response.text());
  }

  /** The data of an answer that must have no errors. */
  async data(query: string, request?: Request): Promise<any> {
    const { data, errors } = await this.ask(query, request);
    if (errors) throw new Error(JSON.stringify(errors, null, 2));
    return data;
  }

  /** The first error of an answer that must have one, with the messages of a validation if there are any. */
  async error(query: string, request?: Request): Promise<{ code: string; message: string; details?: string[] }> {
    const { errors, data } = await this.ask(query, request);
    if (!errors) throw new Error(`It was accepted: ${JSON.stringify(data)}`);
    const [{ message, extensions }] = errors;
    const details = extensions?.originalError?.message;
    return { code: extensions?.code, message, ...(Array.isArray(details) && { details }) };
  }

  /** Subscribes over graphql-ws, and waits until the server has done so. */
  async subscribe(query: string, { variables, headers = {} }: Request = {}): Promise<Subscriber> {
    const url = this.url.replace('http', 'ws');
    const client = createClient({ url, webSocketImpl: WebSocket, connectionParams: headers, retryAttempts: 0 });
    const events = client.iterate({ query, variables });
    const next = (): Promise<Answer> =>
      events.next().then(
        ({ value }) => JSON.parse(JSON.stringify(value ?? {})),
        (errors) => ({ errors }),
      );
    // The protocol acknowledges no subscription, but one socket keeps its messages in order.
    for (let round = 0; round < 3; round++) await client.iterate({ query: '{ __typename }' }).next();
    const subscriber = { next, close: async () => client.dispose() };
    this.subscribers.push(subscriber);
    return subscriber;
  }

  async closeSubscribers(): Promise<void> {
    await Promise.all(this.subscribers.splice(0).map((subscriber) => subscriber.close()));
  }
}

export interface TestApp extends Client {
  nest: INestApplication;
  schema: GraphQLSchema;
  /** Only with `entities`. */
  dataSource: DataSource;
  log: StatementLog;
  /** What was logged as a warning. */
  warnings: string[];
  close(): Promise<void>;
}

/** Starts a real Nest app with Apollo on a free port of loopback. */
export async function startApp(options: AppOptions): Promise<TestApp> {
  const { entities, providers, controllers, pipe = strictPipe(), path = process.env.TEST_PATH } = options;
  const root = path === 'dataloaders' ? { dataLoader: {}, ...options.root } : options.root;
  const imports = [...(root ? [NestjsQueryGraphQLModule.forRoot(root)] : []), ...(options.imports ?? [])];
  const database = entities && (await createDatabase(options.database ?? 'sqlite'));
  const log = new StatementLog();
  const orm = {
    ...database?.options,
    entities,
    synchronize: true,
    logger: log,
    retryAttempts: 0,
    ...options.dataSource,
  };
  const graphql = GraphQLModule.forRoot<ApolloDriverConfig>({
    driver: path === 'compiled' ? EagerlyCompiledDriver : ApolloDriver,
    fieldResolverEnhancers: path === 'enhanced' ? ['guards', 'interceptors', 'filters'] : [],
    autoSchemaFile: true,
    playground: false,
    subscriptions: { 'graphql-ws': true },
    context: ({ req, connectionParams }: any) => ({ req: req ?? { headers: connectionParams } }),
    ...options.graphql,
  });

  @Module({
    imports: [...(database ? [TypeOrmModule.forRoot(orm as object)] : []), graphql, ...imports],
    providers,
    controllers,
  })
  class AppModule {}

  const warnings: string[] = [];
  const logger = { log() {}, error() {}, warn: (message: string) => warnings.push(message) };
  let nest: INestApplication | undefined;
  const stop = async (): Promise<void> => {
    await nest?.close().catch(() => undefined);
    await database?.drop();
  };
  try {
    nest = await NestFactory.create(AppModule, { logger, abortOnError: false, forceCloseConnections: true });
    (nest as any).useBodyParser('json', { limit: '50mb' });
    if (pipe) nest.useGlobalPipes(pipe);
    await nest.listen(0, '127.0.0.1');
  } catch (error) {
    await stop();
    throw error;
  }

  const client = new Client(`${await nest.getUrl()}/graphql`);
  return Object.assign(client, {
    nest,
    log,
    warnings,
    schema: nest.get(GraphQLSchemaHost).schema,
    dataSource: (database && nest.get(DataSource)) as DataSource,
    close: () => client.closeSubscribers().then(stop),
  });
}

export const nodesOf = (connection: any): any[] => connection.nodes ?? connection.edges.map(({ node }: any) => node);
