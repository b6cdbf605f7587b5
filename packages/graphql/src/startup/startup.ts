import {
  Global,
  Inject,
  Injectable,
  Logger,
  Module,
  type OnApplicationBootstrap,
  type OnModuleInit,
  ValidationPipe,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type GqlModuleOptions, GRAPHQL_MODULE_OPTIONS, GraphQLSchemaHost } from '@nestjs/graphql';
import type { GraphQLSchema } from 'graphql';
import { markRuledTypes } from '../access/masks.js';
import { AccessModule, CALLERS, type Callers, type Class, getOrCreate, SetupError } from '../core.js';
import type { Model } from '../dto/model.js';
import { ApolloPlugin } from '../execution/apollo-plugin.js';
import { declareNestedWrites } from '../mutations/nested-types.js';
import { listOptions } from '../paging/query-args.js';
import { embeddedWithRelations } from '../relations/embedded.js';
import { resolverNotes } from '../resolvers/notes.js';
import { areStockPipes } from '../resolvers/validation-shortcut.js';
import { type NestjsQueryGraphqlModuleRootOpts, RUNTIME, Runtime, type ServedResolver } from '../runtime.js';
import { faultsOf, settleDeferred } from '../schema/deferred.js';
import { argsOfQueries } from '../schema/nest.js';
import { faultsOfDto, unguardedReads, warningsOfDto } from './checks.js';
import { settleOverlaps } from './overlaps.js';
import { separateParameters } from './overrides.js';
import { serveSchema } from './serve-schema.js';

export const ROOT_OPTIONS = 'quernel:graphql-options';

/** Each `forFeature` provides the faults that it met, so that all are reported together. */
export const FEATURE_FAULTS = 'quernel:feature-faults';

interface Provided {
  token: unknown;
  instance: unknown;
  isStatic: boolean;
}

/** Looks the whole app over before its schema is built, and completes the schema afterwards. */
@Injectable()
class Startup implements OnModuleInit, OnApplicationBootstrap {
  constructor(
    @Inject(RUNTIME) private readonly runtime: Runtime,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(ApplicationConfig) private readonly config: ApplicationConfig,
  ) {}

  /** Nest calls global modules first, so this comes before `GraphQLModule` builds anything. */
  onModuleInit(): void {
    const { runtime } = this;
    const provided = this.provided();
    provided.forEach((provider) => this.register(provider));
    const served = [...runtime.resolvers] as [Model, ServedResolver[]][];

    const faults = [
      ...provided.flatMap(({ token, instance }) => (token === FEATURE_FAULTS ? (instance as string[]) : [])),
      ...served.flatMap(([model, resolvers]) => faultsOfDto(model, resolvers)),
      ...settleDeferred(),
      ...served.flatMap(([model]) => faultsOf(() => declareNestedWrites(runtime, model))),
      ...served.flatMap(([{ relations }]) => relations.flatMap(({ target }) => faultsOf(target))),
      ...settleDeferred(),
      ...faultsOf(markRuledTypes),
    ];
    if (faults.length > 0) throw new SetupError([...new Set(faults)]);

    const options = provided
      .filter(({ token }) => token === GRAPHQL_MODULE_OPTIONS)
      .map(({ instance }) => instance as GqlModuleOptions);
    this.noteShortcuts(options);
    // Where a schema has only some modules, resolvers of different modules may never meet.
    const byModule = [...this.modules.values()].map(({ providers }) =>
      [...providers.values()].map(({ instance }) => instance),
    );
    (options.some(({ include }) => include?.length) ? byModule : [byModule.flat()]).forEach(settleOverlaps);

    const guardsFields = options.every(({ fieldResolverEnhancers }) => fieldResolverEnhancers?.includes('guards'));
    const warnings = [
      ...served.flatMap(([model, resolvers]) => warningsOfDto(model, resolvers, runtime.callers)),
      ...(guardsFields ? [] : unguardedReads(served.map(([model]) => model))),
    ];
    for (const warning of new Set(warnings)) new Logger('quernel').warn(warning);
  }

  onApplicationBootstrap(): void {
    const { runtime } = this;
    const hasValidationPipe = this.config.getGlobalPipes().some((pipe) => pipe instanceof ValidationPipe);
    const lists = hasValidationPipe ? [] : argsOfQueries(this.provided().map(({ instance }) => instance));
    const uncheckedLists = listsByName(lists);
    const models = [...runtime.resolvers.keys()] as Model[];
    const embedded = new Set(models.flatMap(embeddedWithRelations));
    const schemas = this.provided().flatMap(({ instance }) =>
      instance instanceof GraphQLSchemaHost ? schemaIn(instance) : [],
    );
    runtime.asBuilt.compare();
    const faults = schemas.flatMap((schema) => serveSchema(schema, { runtime, uncheckedLists }, embedded));
    for (const schema of schemas) runtime.asBuilt.note(schema);
    if (faults.length > 0) throw new SetupError([...new Set(faults)]);
  }

  /** Tells the resolvers that no class of the app's extends what else could see their arguments and their rows. */
  private noteShortcuts(options: GqlModuleOptions[]): void {
    const { config, runtime } = this;
    const pipes = config.getGlobalPipes();
    const stockPipes = areStockPipes(pipes) && config.getGlobalRequestPipes().length === 0 ? pipes : undefined;
    const interceptors = [...config.getGlobalInterceptors(), ...config.getGlobalRequestInterceptors()];
    const isUnwatched =
      interceptors.length === 0 &&
      !options.some(({ transformSchema, transformResolvers }) => transformSchema ?? transformResolvers);
    for (const note of [...runtime.resolvers.values()].flat().flatMap(({ notes }) => notes)) {
      if (note.isAutomatic) Object.assign(note, { stockPipes, isUnwatched });
    }
  }

  private provided(): Provided[] {
    return [...this.modules.values()]
      .flatMap(({ providers }) => [...providers.values()])
      .map((wrapper) => ({
        token: wrapper.token,
        instance: wrapper.instance,
        isStatic: wrapper.isDependencyTreeStatic(),
      }));
  }

  private register({ instance, isStatic }: Provided): void {
    const cls = (instance as object | undefined)?.constructor as Class<never> | undefined;
    const notes = typeof cls === 'function' ? resolverNotes.lineage(cls) : [];
    if (!cls || notes.length === 0 || notes[0].isEmbedded) return;
    const resolver = { cls, notes, instance: isStatic ? (instance as ServedResolver['instance']) : undefined };
    separateParameters(resolver);
    getOrCreate(this.runtime.resolvers, notes[0].model, () => []).push(resolver);
  }
}

/** Two schemas may each have a list of one name, which then does not tell whose page sizes hold. */
function listsByName(queries: [string, Class<object>][]): Map<string, Class<object>> {
  const lists = queries.filter(([, cls]) => listOptions.inherited(cls));
  return new Map(lists.filter(([name, cls]) => lists.every(([other, rival]) => other !== name || rival === cls)));
}

/** A gateway has no schema of its own, and its host throws when asked. */
function schemaIn(host: GraphQLSchemaHost): GraphQLSchema[] {
  try {
    return [host.schema];
  } catch {
    return [];
  }
}

/** Every `forFeature` imports it, and Nest makes it once. */
@Global()
@Module({
  imports: [AccessModule],
  providers: [
    Startup,
    ApolloPlugin,
    {
      provide: RUNTIME,
      inject: [CALLERS, { token: ROOT_OPTIONS, optional: true }],
      useFactory: (callers: Callers, options?: NestjsQueryGraphqlModuleRootOpts) => new Runtime(callers, options),
    },
  ],
  exports: [RUNTIME],
})
export class RuntimeModule {}
