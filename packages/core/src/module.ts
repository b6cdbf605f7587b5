import type { DynamicModule, ModuleMetadata, Provider } from '@nestjs/common';
import { AssemblerQueryService } from './assemblers/assembler-service.js';
import { type AnyAssembler, assembledPair, undecoratedAssembler } from './assemblers/assembler.js';
import { getQueryServiceToken, type QueryService } from './services/query-service.js';
import type { Class } from './support/types.js';

export interface NestjsQueryCoreModuleOpts {
  /** Modules that provide the services of the assemblers' entities. */
  imports?: ModuleMetadata['imports'];
  assemblers?: Class<AnyAssembler>[];
}

/**
 * Provides assemblers, and for each a DTO service, without any GraphQL.
 *
 * @example
 * NestjsQueryCoreModule.forFeature({
 *   imports: [NestjsQueryTypeOrmModule.forFeature([User])],
 *   assemblers: [UserAssembler],
 * });
 */
export class NestjsQueryCoreModule {
  static forFeature({ imports = [], assemblers = [] }: NestjsQueryCoreModuleOpts): DynamicModule {
    const providers = assemblerProviders(assemblers);
    return { module: NestjsQueryCoreModule, imports, providers, exports: [...exportable(imports), ...providers] };
  }
}

export function assemblerProviders(assemblers: Class<AnyAssembler>[]): Provider[] {
  return assemblers.flatMap((AssemblerClass) => {
    const pair = assembledPair.inherited(AssemblerClass);
    if (!pair) throw undecoratedAssembler(AssemblerClass);
    const service: Provider = {
      provide: getQueryServiceToken(AssemblerClass),
      inject: [AssemblerClass, getQueryServiceToken(pair.EntityClass)],
      useFactory: (assembler: AnyAssembler, entities: QueryService<unknown>) =>
        new AssemblerQueryService(assembler, entities),
    };
    return [AssemblerClass, service];
  });
}

/** The imports that a module can export again: Nest cannot do that with a promise of a module. */
export function exportable(imports: NonNullable<ModuleMetadata['imports']>): NonNullable<ModuleMetadata['exports']> {
  return imports.filter((module): module is Exclude<typeof module, Promise<unknown>> => !(module instanceof Promise));
}
