import type { InjectionToken, Provider } from '@nestjs/common';
import {
  AssemblerFactory,
  AssemblerQueryService,
  type Caller,
  type Callers,
  type Class,
  ClassRecord,
  type DtoModel,
  getOrCreate,
  getQueryServiceToken,
  type QueryService,
  type Row,
  SetupError,
} from '../core.js';
import type { RestDtoOpts } from './options.js';

export type Service = QueryService<Row, Row, Row>;

export function serviceProvider(provide: InjectionToken, opts: RestDtoOpts): Provider {
  const { DTOClass, AssemblerClass, ServiceClass, EntityClass } = opts;
  if (AssemblerClass) return { provide, useExisting: getQueryServiceToken(AssemblerClass) };
  if (ServiceClass) return { provide, useExisting: ServiceClass };
  if (!EntityClass)
    throw new SetupError([
      `${DTOClass.name} has no data. Give it an EntityClass, a ServiceClass or an AssemblerClass.`,
    ]);
  return {
    provide,
    inject: [getQueryServiceToken(EntityClass)],
    useFactory: (entities: Service) =>
      new AssemblerQueryService(AssemblerFactory.getAssembler(DTOClass, EntityClass), entities),
  };
}

const tokens = new ClassRecord<symbol>('rest-service-token');

/** The token of the service that reads a DTO's relations where it is included by another. */
export const includedServiceToken = (DTOClass: Class<unknown>): symbol =>
  getOrCreate(tokens, DTOClass, () => Symbol(`${DTOClass.name}RestService`));

/** The part of a generated GraphQL resolver that its subclasses use too. */
type Resolver = { service: Service } & Record<`publish${string}Event`, (...details: unknown[]) => Promise<void>>;

/** quernel/graphql provides it in an app that has resolvers. It is found by name, since it may not be installed. */
const GRAPHQL_RUNTIME = 'quernel:graphql-runtime';

/** What the rest of the app has for a DTO. */
export class Neighbours {
  constructor(
    private readonly callers: Callers,
    private readonly caller: Caller,
  ) {}

  async instanceOf<T>(token: InjectionToken): Promise<T | undefined> {
    return this.callers.provides(token) ? this.caller.instanceOf(token as Class<T>) : undefined;
  }

  async resolverOf(model: DtoModel): Promise<Resolver | undefined> {
    const runtime = await this.instanceOf<{ resolvers: Map<DtoModel, { cls: Class<Resolver> }[]> }>(GRAPHQL_RUNTIME);
    const [served] = runtime?.resolvers.get(model) ?? [];
    return served && this.instanceOf(served.cls);
  }

  async serviceOf(model: DtoModel): Promise<Service | undefined> {
    const listed = await this.instanceOf<Service>(includedServiceToken(model.DTOClass));
    return listed ?? (await this.resolverOf(model))?.service;
  }
}
