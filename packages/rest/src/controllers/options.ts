/* eslint-disable @typescript-eslint/no-explicit-any -- the items of one list each have types of their own */
import type { CanActivate, ExceptionFilter, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { AnyAssembler, Class, QueryService } from '../core.js';
import type { DialectOptions } from '../query/parser.js';

/** A DTO and its source of data. Of several sources, the first in this order counts. */
export interface RestDtoOpts {
  DTOClass: Class<any>;
  /** One of the module's `assemblers`. */
  AssemblerClass?: Class<AnyAssembler>;
  /** A provider of the module or of its imports. */
  ServiceClass?: Class<QueryService<any, any, any>>;
  /** An entity whose service one of the imports provides. */
  EntityClass?: Class<any>;
}

/** What Nest runs around routes. Those of a group of routes come after those of the controller. */
export interface RouteEnhancers {
  guards?: (Class<CanActivate> | CanActivate)[];
  interceptors?: (Class<NestInterceptor> | NestInterceptor)[];
  /** They judge the input of a create or an update, after the app's global pipes. */
  pipes?: (Class<PipeTransform> | PipeTransform)[];
  filters?: (Class<ExceptionFilter> | ExceptionFilter)[];
  /** Put on each route's method, such as `ApiBearerAuth()` or the metadata that a guard reads. */
  decorators?: MethodDecorator[];
}

export interface RouteOpts extends RouteEnhancers {
  disabled?: boolean;
}

/**
 * A controller to generate.
 *
 * @example
 * const tracks: RestControllerOpts = { path: 'api/tracks', DTOClass: TrackDto, EntityClass: Track };
 */
export interface RestControllerOpts extends RestDtoOpts, DialectOptions, RouteEnhancers {
  path: string;
  /** The input for a new row. By default it has the DTO's own fields. */
  CreateDTOClass?: Class<any>;
  /** The input of an update. By default it has the DTO's own fields, all optional. */
  UpdateDTOClass?: Class<any>;
  /** Adds the aggregate routes. */
  enableAggregate?: boolean;
  /** Tells the subscribers of the DTO's GraphQL resolver about writes. */
  enableSubscriptions?: boolean;
  /** False keeps a created or updated row although it no longer matches the authorizer's filter. */
  checkAfterWrite?: boolean;
  read?: RouteOpts;
  aggregate?: RouteOpts;
  create?: RouteOpts;
  update?: RouteOpts;
  delete?: RouteOpts & {
    /** Marks rows as deleted and keeps them. */
    useSoftDelete?: boolean;
  };
}
