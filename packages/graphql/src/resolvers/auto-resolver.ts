/* eslint-disable @typescript-eslint/no-explicit-any -- the items of one list each have types of their own */
import { Inject, type InjectionToken } from '@nestjs/common';
import { Resolver } from '@nestjs/graphql';
import {
  type AnyAssembler,
  AssemblerFactory,
  AssemblerQueryService,
  type Class,
  getQueryServiceToken,
  keepsNames,
  type QueryService,
  SetupError,
} from '../core.js';
import type { PagingStrategies } from '../dto/query-options.js';
import type { Service } from '../runtime.js';
import { type GraphQLPubSub, pubSubToken } from '../subscriptions/pub-sub.js';
import { CRUDResolver, type CRUDResolverOpts, FederationResolver } from './base-classes.js';
import { type ResolverNote, resolverNotes } from './notes.js';
import type { ReadResolverOpts } from './read.js';

/** A resolver to generate. It needs one source of data; of several, the first in this order counts. */
export interface CRUDAutoResolverOpts<
  DTO,
  Entity,
  C,
  U,
  Read extends ReadResolverOpts<DTO>,
  Strategy extends PagingStrategies,
> extends CRUDResolverOpts<DTO, C, U, Read, Strategy> {
  DTOClass: Class<DTO>;
  /** One of the module's `assemblers`. */
  AssemblerClass?: Class<AnyAssembler>;
  /** A provider of the module or of its imports. */
  ServiceClass?: Class<QueryService<any, any, any>>;
  /** An entity whose service one of the imports provides. */
  EntityClass?: Class<Entity>;
}

/** The relation fields of a type that another subgraph owns. */
export interface FederatedAutoResolverOpts<DTO> {
  type: 'federated';
  DTOClass: Class<DTO>;
  Service: Class<QueryService<any, any, any>>;
}

export type AutoResolverOpts<
  DTO = any,
  Entity = any,
  C = any,
  U = any,
  Read extends ReadResolverOpts<DTO> = ReadResolverOpts<DTO>,
  Strategy extends PagingStrategies = PagingStrategies,
> = CRUDAutoResolverOpts<DTO, Entity, C, U, Read, Strategy> | FederatedAutoResolverOpts<DTO>;

export const isFederated = (opts: AutoResolverOpts): opts is FederatedAutoResolverOpts<any> =>
  'type' in opts && opts.type === 'federated';

/** The resolver class for one item of `resolvers`. */
export function autoResolverOf(opts: AutoResolverOpts): Class<unknown> {
  const { DTOClass } = opts;
  if (isFederated(opts)) return injectable(FederationResolver(DTOClass), DTOClass, opts.Service);

  const { AssemblerClass, ServiceClass, EntityClass } = opts;
  if (!AssemblerClass && !ServiceClass && !EntityClass) {
    throw new SetupError([
      `The resolver of ${DTOClass?.name} has no data. Give it an EntityClass, a ServiceClass or an AssemblerClass.`,
    ]);
  }
  const Base = CRUDResolver(DTOClass, opts);
  if (AssemblerClass) return injectable(Base, DTOClass, getQueryServiceToken(AssemblerClass));
  if (ServiceClass) return injectable(Base, DTOClass, ServiceClass);

  return injectable(Base, DTOClass, getQueryServiceToken(EntityClass as Class<unknown>), (entities) => {
    const assembler = AssemblerFactory.getAssembler(DTOClass, EntityClass as Class<unknown>);
    (resolverNotes.get(Base) as ResolverNote).servesEntity = keepsNames(assembler);
    return new AssemblerQueryService(assembler, entities as QueryService<any, any, any>) as Service;
  });
}

function injectable(
  Base: Class<object>,
  DTOClass: Class<unknown>,
  token: InjectionToken,
  wrap = (service: Service): Service => service,
): Class<unknown> {
  class AutoResolver extends Base {
    constructor(
      service: Service,
      readonly pubSub: GraphQLPubSub,
    ) {
      super(wrap(service));
    }
  }
  (resolverNotes.get(Base) as ResolverNote).isAutomatic = true;
  Inject(token)(AutoResolver, undefined, 0);
  Inject(pubSubToken())(AutoResolver, undefined, 1);
  Resolver(() => DTOClass)(AutoResolver);
  return Object.defineProperty(AutoResolver, 'name', { value: `${DTOClass.name}AutoResolver` });
}
