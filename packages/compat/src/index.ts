// quernel/graphql with the two defaults of nestjs-query 9.5. The names declared here replace those of the star.
import * as graphql from '../../graphql/src/index.js';

export * from '../../graphql/src/index.js';

function withDefaults<Opts extends object>(opts?: Opts): Opts {
  const { enableRelationMutations = false, checkAfterWrite = false } = (opts ??
    {}) as graphql.CRUDResolverOpts<unknown>;
  return { ...opts, enableRelationMutations, checkAfterWrite } as Opts;
}

/** As in `quernel/graphql`, but relation mutations and the check after a write are off unless they are asked for. */
export class NestjsQueryGraphQLModule extends graphql.NestjsQueryGraphQLModule {
  static override forFeature(
    options: graphql.NestjsQueryGraphqlModuleFeatureOpts,
  ): ReturnType<typeof graphql.NestjsQueryGraphQLModule.forFeature> {
    return super.forFeature({ ...options, resolvers: options.resolvers?.map(withDefaults) });
  }
}

/** As in `quernel/graphql`, but relation mutations and the check after a write are off unless they are asked for. */
export const CRUDResolver: typeof graphql.CRUDResolver = (DTO, opts) => graphql.CRUDResolver(DTO, withDefaults(opts));

/** As in `quernel/graphql`, but the check after a write is off unless it is asked for. */
export const CreateResolver: typeof graphql.CreateResolver = (DTO, opts) =>
  graphql.CreateResolver(DTO, withDefaults(opts));

/** As in `quernel/graphql`, but the check after a write is off unless it is asked for. */
export const UpdateResolver: typeof graphql.UpdateResolver = (DTO, opts) =>
  graphql.UpdateResolver(DTO, withDefaults(opts));

/** As in `quernel/graphql`, but relation mutations and the check after a write are off unless they are asked for. */
export const Relatable: typeof graphql.Relatable = (DTO, opts) => graphql.Relatable(DTO, withDefaults(opts));
