import type { DynamicModule, ModuleMetadata, Provider } from '@nestjs/common';
import { controllerOf } from './controllers/controller.js';
import type { RestControllerOpts, RestDtoOpts } from './controllers/options.js';
import { includedServiceToken, serviceProvider } from './controllers/services.js';
import {
  AccessModule,
  type AnyAssembler,
  assemblerProviders,
  type Class,
  dtoProviders,
  LIMITS,
  type Limits,
  resolveLimits,
  SetupError,
} from './core.js';

export interface NestjsQueryRestModuleFeatureOpts {
  /** Modules that provide the services of the entities, and what the DTOs' rules and hooks inject. */
  imports?: ModuleMetadata['imports'];
  /** Further providers, such as a `ServiceClass`. */
  services?: Provider[];
  assemblers?: Class<AnyAssembler>[];
  controllers?: RestControllerOpts[];
  /** DTOs without a controller or a resolver whose rules, hooks or relations are needed all the same. */
  dtos?: RestDtoOpts[];
}

/**
 * Generates REST controllers for DTOs.
 *
 * @example
 * NestjsQueryRestModule.forFeature({
 *   imports: [NestjsQueryTypeOrmModule.forFeature([Track])],
 *   controllers: [{ path: 'api/tracks', DTOClass: TrackDto, EntityClass: Track }],
 * });
 */
export class NestjsQueryRestModule {
  /** Sets the limits of an app without GraphQL. Those of `NestjsQueryGraphQLModule.forRoot` hold for REST too. */
  static forRoot({ limits }: { limits: Partial<Limits> }): DynamicModule {
    const providers = [{ provide: LIMITS, useValue: resolveLimits(limits) }];
    return { module: this, global: true, imports: [AccessModule], providers, exports: providers };
  }

  static forFeature(opts: NestjsQueryRestModuleFeatureOpts): DynamicModule {
    const { imports = [], services = [], assemblers = [], controllers = [], dtos = [] } = opts;
    const listed = [...controllers, ...dtos];
    if (listed.some(({ DTOClass }) => !DTOClass))
      throw new SetupError(['A DTOClass is undefined. Its file may not have finished loading, in a cycle of imports.']);
    const generated = controllers.map(controllerOf);
    const withData = listed.filter((dto) => dto.AssemblerClass ?? dto.ServiceClass ?? dto.EntityClass);
    return {
      module: this,
      imports: [AccessModule, ...imports],
      controllers: generated.map(({ controller }) => controller),
      providers: [
        ...dtoProviders(listed),
        ...assemblerProviders(assemblers),
        ...withData.map((dto) => serviceProvider(includedServiceToken(dto.DTOClass), dto)),
        ...generated.flatMap(({ providers }) => providers),
        ...services,
      ],
    };
  }
}
