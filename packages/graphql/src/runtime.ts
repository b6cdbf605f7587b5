import { Inject, Optional } from '@nestjs/common';
import type { Options as DataLoaderOptions } from 'dataloader';
import { type Caller, Callers, type Class, type DtoModel, type Limits, type QueryService, type Row } from './core.js';
import type { ResolverNote } from './resolvers/notes.js';
import { AsBuilt } from './startup/as-built.js';

export interface NestjsQueryGraphqlModuleRootOpts {
  /** Options of the `dataloader` package for all relations and references. With them, nothing is loaded ahead. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- keys and values differ from loader to loader
  dataLoader?: DataLoaderOptions<any, any>;
  limits?: Partial<Limits>;
  /** Makes all the mutations of one request commit or fail together. */
  transactionalMutations?: boolean;
}

export type Service = QueryService<Row, Row, Row>;

export interface ServedResolver {
  cls: Class<{ service: Service }>;
  /** Absent for a resolver that is made for each request. */
  instance: { service: Service } | undefined;
  /** One for each generated class that it extends. */
  notes: ResolverNote[];
}

/** What the generated resolvers of one app share. It holds nothing of any request. */
export class Runtime {
  /** The app's generated resolvers and their subclasses, by DTO. Filled at start-up. */
  readonly resolvers = new Map<DtoModel, ServedResolver[]>();
  readonly asBuilt = new AsBuilt();

  constructor(
    readonly callers = new Callers(),
    readonly options: NestjsQueryGraphqlModuleRootOpts = {},
  ) {}

  async serviceOf(model: DtoModel, caller: Caller): Promise<Service | undefined> {
    const resolver = this.resolvers.get(model)?.[0];
    return resolver && (resolver.instance ?? (await caller.instanceOf(resolver.cls))).service;
  }

  /** The name of the field that a generated method of a DTO serves, if it is in the schema. */
  fieldOf(model: DtoModel, method: string): string | undefined {
    return this.noteWith(model, method)?.fields.get(method);
  }

  noteWith(model: DtoModel, method: string): ResolverNote | undefined {
    return this.resolvers
      .get(model)
      ?.flatMap(({ notes }) => notes)
      .find(({ fields }) => fields.has(method));
  }
}

export const RUNTIME = 'quernel:graphql-runtime';

const INJECTED = Symbol.for('quernel.runtime');
const STANDALONE = new Runtime();

/** Injects the runtime into a hidden property, so that the constructors of subclasses stay the app's own. */
export function injectRuntime({ prototype }: Class<unknown>): void {
  Inject(RUNTIME)(prototype, INJECTED);
  Optional()(prototype, INJECTED);
}

/** The runtime of an instance's app, or one with the defaults where there is no `forFeature`, as in a unit test. */
export const runtimeOf = (instance: object): Runtime => (instance as { [INJECTED]?: Runtime })[INJECTED] ?? STANDALONE;
