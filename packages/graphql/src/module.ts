import type { DynamicModule, ModuleMetadata, Provider } from '@nestjs/common';
import {
  type AnyAssembler,
  assemblerProviders,
  type Class,
  type DtoClasses,
  dtoProviders,
  exportable,
  LIMITS,
  once,
  resolveLimits,
  ruleClassesOf,
} from './core.js';
import { modelOf } from './dto/model.js';
import { embeddedIn, embeddedResolverOf } from './relations/embedded.js';
import { autoResolverOf, type AutoResolverOpts, isFederated } from './resolvers/auto-resolver.js';
import { standsAlone } from './resolvers/notes.js';
import type { NestjsQueryGraphqlModuleRootOpts } from './runtime.js';
import { faultsOf } from './schema/deferred.js';
import { objectTypeNameOf } from './schema/nest.js';
import { FEATURE_FAULTS, ROOT_OPTIONS, RuntimeModule } from './startup/startup.js';
import { defaultPubSubProvider } from './subscriptions/pub-sub.js';

export interface NestjsQueryGraphqlModuleFeatureOpts {
  /** Modules that provide the services of the entities, usually an ORM's `forFeature`. */
  imports?: ModuleMetadata['imports'];
  /** Further providers, such as a `ServiceClass`. */
  services?: Provider[];
  assemblers?: Class<AnyAssembler>[];
  resolvers?: AutoResolverOpts[];
  /** DTOs whose authorizers and hooks are needed, although their resolvers are written by hand. */
  dtos?: DtoClasses[];
  /** A provider for `pubSubToken()`. By default events stay within the process. */
  pubSub?: Provider;
}

/**
 * Generates the GraphQL API of DTOs.
 *
 * @example
 * NestjsQueryGraphQLModule.forFeature({
 *   imports: [NestjsQueryTypeOrmModule.forFeature([Track])],
 *   resolvers: [{ DTOClass: TrackDto, EntityClass: Track }],
 * });
 */
export class NestjsQueryGraphQLModule {
  /** Sets the options of the whole app. It may be left out. */
  static forRoot(options: NestjsQueryGraphqlModuleRootOpts = {}): DynamicModule {
    const providers: Provider[] = [{ provide: ROOT_OPTIONS, useValue: options }];
    if (options.limits) providers.push({ provide: LIMITS, useValue: resolveLimits(options.limits) });
    return { module: this, global: true, imports: [RuntimeModule], providers, exports: providers };
  }

  /** Generates resolvers. The module exports its imports and all that it provides. */
  static forFeature(options: NestjsQueryGraphqlModuleFeatureOpts): DynamicModule {
    const { imports = [], services = [], assemblers = [], resolvers = [], dtos = [] } = options;
    const providers = [options.pubSub ?? this.defaultPubSubProvider(), ...services];
    const attempt = (provide: () => Provider[]): readonly string[] => faultsOf(() => providers.push(...provide()));
    const classes = [...resolvers.flatMap(classesOf), ...dtos].filter(({ DTOClass }) => DTOClass);

    const faults = [
      ...assemblers.flatMap((assembler) => attempt(() => assemblerProviders([assembler]))),
      ...resolvers.flatMap((resolver) => attempt(() => [autoResolverOf(resolver)])),
      ...attempt(() => dtoProviders(classes)),
    ];
    for (const { DTOClass } of classes) standsAlone.set(DTOClass, true);
    // Which types are only ever embedded is known once all of the app's files have loaded.
    const allProviders = once(() => {
      const all = [...faults, ...attempt(() => embeddedProviders(classes))];
      return [...providers, { provide: FEATURE_FAULTS, useValue: all }];
    });
    return {
      module: this,
      imports: [RuntimeModule, ...imports],
      get providers() {
        return allProviders();
      },
      exports: [...exportable(imports), ...providers],
    };
  }

  static defaultPubSubProvider(): Provider {
    return defaultPubSubProvider();
  }
}

function classesOf(resolver: AutoResolverOpts): DtoClasses[] {
  if (isFederated(resolver)) return [resolver];
  const { DTOClass, create, update } = resolver;
  return [resolver, { DTOClass, CreateDTOClass: create?.CreateDTOClass, UpdateDTOClass: update?.UpdateDTOClass }];
}

/** Embedded types have no place in a `forFeature`, so those with relations or field rules are provided for here. */
function embeddedProviders(classes: DtoClasses[]): Provider[] {
  const models = classes.filter(({ DTOClass }) => objectTypeNameOf(DTOClass)).map(({ DTOClass }) => modelOf(DTOClass));
  const embedded = new Set(models.flatMap((model) => embeddedIn(model)));
  return [...embedded].flatMap((model) => [
    ...ruleClassesOf(model.DTOClass),
    ...(model.relations.length > 0 ? [embeddedResolverOf(model)] : []),
  ]);
}
