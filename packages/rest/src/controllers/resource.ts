import type { InjectionToken, PipeTransform } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import {
  type AuthorizationContext,
  type Caller,
  type Callers,
  type DtoModel,
  modelOf,
  type Operation,
  ownRule,
  type Row,
} from '../core.js';
import type { Exchange } from '../http/exchange.js';
import { dtoParser } from '../query/dto-schema.js';
import type { Parser } from '../query/parser.js';
import { Answer } from './answer.js';
import { defaultCreateInput, defaultUpdateInput, givenInput, type Input } from './inputs.js';
import type { RestControllerOpts } from './options.js';
import { Neighbours, type Service } from './services.js';

/** What the routes of one controller share, worked out at start-up. It holds nothing of any request. */
export class Resource {
  readonly model: DtoModel;
  readonly parser: Parser;
  readonly inputs: Record<'create' | 'update', Input>;

  constructor(
    readonly opts: RestControllerOpts,
    private readonly callers: Callers,
    private readonly config: ApplicationConfig,
  ) {
    const { DTOClass, CreateDTOClass, UpdateDTOClass } = opts;
    this.model = modelOf(DTOClass);
    this.parser = dtoParser(this.model, opts);
    this.inputs = {
      create: CreateDTOClass ? givenInput(CreateDTOClass) : defaultCreateInput(this.model),
      update: UpdateDTOClass ? givenInput(UpdateDTOClass) : defaultUpdateInput(this.model),
    };
  }

  /** Asks the DTO's authorizer, before anything that the client sent is looked at. */
  async begin(service: Service, exchange: Exchange, asked: AuthorizationContext): Promise<Call> {
    const { model } = this;
    const caller = this.callers.of(exchange);
    const neighbours = new Neighbours(this.callers, caller);
    const answer = new Answer(caller, neighbours);
    const rule = await ownRule(caller, model, asked);
    return { resource: this, exchange, asked, model, service, caller, rule, neighbours, answer };
  }

  /** The app's global pipes, then the controller's, then those of the group of routes. */
  async pipesOf({ neighbours }: Call, group: 'create' | 'update'): Promise<PipeTransform<Row>[]> {
    const pipes = [
      ...this.config.getGlobalPipes(),
      ...this.config.getGlobalRequestPipes().map(({ token }) => token),
      ...(this.opts.pipes ?? []),
      ...(this.opts[group]?.pipes ?? []),
    ];
    const instances = pipes.map((pipe) =>
      typeof pipe === 'object' ? pipe : neighbours.instanceOf(pipe as InjectionToken),
    );
    return (await Promise.all(instances)) as PipeTransform<Row>[];
  }
}

/** One request to a generated route. */
export interface Call extends Operation {
  readonly resource: Resource;
  readonly exchange: Exchange;
  readonly asked: AuthorizationContext;
  readonly caller: Caller;
  readonly neighbours: Neighbours;
  readonly answer: Answer;
}
