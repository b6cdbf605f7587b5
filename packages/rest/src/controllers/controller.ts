import {
  Controller,
  HttpCode,
  HttpStatus,
  Inject,
  type Provider,
  Req,
  Res,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { CALLERS, type Callers, type Class, SetupError } from '../core.js';
import { withErrorCodes } from '../http/error-codes.js';
import type { Exchange } from '../http/exchange.js';
import { describeController } from './openapi.js';
import type { RestControllerOpts, RouteEnhancers } from './options.js';
import { Resource } from './resource.js';
import { type Route, routesOf } from './routes.js';
import { type Service, serviceProvider } from './services.js';

interface Instance {
  resource: Resource;
  service: Service;
}

/** The class of a generated controller, and the providers that it needs. */
export function controllerOf(opts: RestControllerOpts): { controller: Class<unknown>; providers: Provider[] } {
  const { DTOClass, path } = opts;
  if (typeof path !== 'string') throw new SetupError([`The controller of ${DTOClass.name} needs a path.`]);
  const tokens = { resource: Symbol(`${path} resource`), service: Symbol(`${path} service`) };

  @Controller(path)
  class Generated implements Instance {
    @Inject(tokens.resource) readonly resource!: Instance['resource'];
    @Inject(tokens.service) readonly service!: Instance['service'];
  }
  Object.defineProperty(Generated, 'name', { value: `${DTOClass.name}Controller` });
  for (const [name, route] of routesOf(opts))
    addRoute(Generated.prototype, name, route, [opts, opts[route.group] ?? {}]);

  // The model is read only now, when all of the app's files have loaded.
  const resource: Provider = {
    provide: tokens.resource,
    inject: [CALLERS, ApplicationConfig],
    useFactory: (callers: Callers, config: ApplicationConfig) =>
      describeController(Generated, new Resource(opts, callers, config)),
  };
  const pipes = [opts, opts.create, opts.update].flatMap((layer) => layer?.pipes ?? []);
  const pipeClasses = pipes.filter((pipe) => typeof pipe === 'function');
  return { controller: Generated, providers: [resource, serviceProvider(tokens.service, opts), ...pipeClasses] };
}

function addRoute(prototype: object, name: string, route: Route, layers: RouteEnhancers[]): void {
  function handle(this: Instance, req: Exchange['req'], res: Exchange['res']): Promise<unknown> {
    const exchange = { req, res };
    const [asked, run] = route.actionFor(exchange);
    return withErrorCodes(async () => run(await this.resource.begin(this.service, exchange, asked)));
  }
  const descriptor = {
    value: Object.defineProperty(handle, 'name', { value: name }),
    configurable: true,
    writable: true,
  };
  Object.defineProperty(prototype, name, descriptor);
  Req()(prototype, name, 0);
  Res({ passthrough: true })(prototype, name, 1);

  const enhancers = layers.flatMap(({ guards = [], interceptors = [], filters = [], decorators = [] }) => [
    UseGuards(...guards),
    UseInterceptors(...interceptors),
    UseFilters(...filters),
    ...decorators,
  ]);
  // Decorators apply from the last to the first, and one may replace the method.
  const decorators = [route.mapping, HttpCode(route.status ?? HttpStatus.OK), ...enhancers].reverse();
  Object.defineProperty(prototype, name, Reflect.decorate(decorators, prototype, name, descriptor));
}
