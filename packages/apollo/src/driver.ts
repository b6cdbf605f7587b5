import type { ApolloServerPlugin } from '@apollo/server';
import { ApolloServerPluginCacheControlDisabled } from '@apollo/server/plugin/disabled';
import { ApolloDriver, type ApolloDriverConfig } from '@nestjs/apollo';
import { Inject, Injectable } from '@nestjs/common';
import { ModulesContainer } from '@nestjs/core';
import type { DocumentNode, GraphQLSchema } from 'graphql';
import { compilingExecutor, type OperationRequest } from './executor.js';

/**
 * Nest's Apollo driver, with operations compiled to JavaScript by graphql-jit. It takes the same options and gives
 * the same answers.
 *
 * @example
 * GraphQLModule.forRoot<ApolloDriverConfig>({ driver: CompiledApolloDriver, autoSchemaFile: true });
 */
@Injectable()
export class CompiledApolloDriver extends ApolloDriver {
  /** @internal Tests send most operations once. */
  protected readonly compilesAtOnce: boolean = false;

  constructor(@Inject(ModulesContainer) modules: ModulesContainer) {
    super(modules);
  }

  override async registerServer(options: ApolloDriverConfig): Promise<void> {
    const schema = options.schema as GraphQLSchema;
    const { plugins = [], rootValue, fieldResolver } = options;
    const execute = compilingExecutor(schema, fieldResolver, this.compilesAtOnce);
    const rootOf = (document: DocumentNode): unknown =>
      typeof rootValue === 'function' ? rootValue(document) : rootValue;

    // A gateway is the one way in which Apollo takes another executor.
    const gateway = {
      onSchemaLoadOrUpdate(announce: (loaded: { apiSchema: GraphQLSchema }) => void) {
        announce({ apiSchema: schema });
        return () => undefined;
      },
      load: async () => ({ executor: (request: OperationRequest) => execute(request, rootOf(request.document)) }),
      stop: async () => undefined,
    };
    const withGateway = {
      ...options,
      schema: undefined,
      gateway,
      plugins: [...plugins, ...withoutCacheHints(schema, plugins)],
    };
    await super.registerServer(withGateway as ApolloDriverConfig);
  }
}

/** Apollo's default plugin for cache hints wraps every resolver. Where no hints are in use, only its header is kept. */
function withoutCacheHints(schema: GraphQLSchema, plugins: ApolloServerPlugin[]): ApolloServerPlugin[] {
  const isChosen = plugins.some((plugin) => Reflect.get(plugin, '__internal_plugin_id__') === 'CacheControl');
  if (isChosen || schema.getDirective('cacheControl')) return [];
  const noStore: ApolloServerPlugin = {
    requestDidStart: async () => ({
      async willSendResponse({ response: { http } }) {
        if (!http.headers.has('cache-control')) http.headers.set('cache-control', 'no-store');
      },
    }),
  };
  return [ApolloServerPluginCacheControlDisabled(), noStore];
}
