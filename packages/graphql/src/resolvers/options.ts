import type { CanActivate, ExceptionFilter, NestInterceptor, PipeTransform } from '@nestjs/common';
import type { Complexity } from '@nestjs/graphql';
import { type Class, mergeDefined } from '../core.js';
import type { DTONamesOpts } from '../dto/names.js';

/** Nest's enhancers for generated methods. They add up from the outermost level to the innermost. */
export interface Enhancers {
  guards?: (Class<CanActivate> | CanActivate)[];
  interceptors?: (Class<NestInterceptor> | NestInterceptor)[];
  pipes?: (Class<PipeTransform> | PipeTransform)[];
  filters?: (Class<ExceptionFilter> | ExceptionFilter)[];
  /** Further decorators for the methods. */
  decorators?: (MethodDecorator | PropertyDecorator)[];
}

export interface ResolverMethodOpts extends Enhancers {
  disabled?: boolean;
  /** It counts on one operation or relation, and has no effect on a pair. */
  complexity?: Complexity;
}

/** The options of one query or mutation. */
export interface OperationOpts extends ResolverMethodOpts {
  /** The name of its field. */
  name?: string;
  description?: string;
  /** For a read: includes soft-deleted rows. */
  withDeleted?: boolean;
  /** For a write: publishes its events. */
  enableSubscriptions?: boolean;
}

/** The options of a pair of operations, such as `createOne` and `createMany`. */
export interface ResolverOpts extends ResolverMethodOpts, DTONamesOpts {
  one?: OperationOpts;
  many?: OperationOpts;
  /** Has no effect here; set it on `one` or `many`. */
  withDeleted?: boolean;
}

export interface WriteResolverOpts extends ResolverOpts {
  enableSubscriptions?: boolean;
  /** Undoes a write whose rows no longer match the authorizer's filter. On by default, except in `quernel/compat`. */
  checkAfterWrite?: boolean;
}

const ENHANCERS = ['guards', 'interceptors', 'pipes', 'filters', 'decorators'] as const;

/** The enhancers of several levels, outermost first and without repeats. */
export function enhancersOf(...levels: (Enhancers | undefined)[]): Enhancers {
  const lists = ENHANCERS.map((kind) => [
    kind,
    [...new Set(levels.flatMap((level): unknown[] => level?.[kind] ?? []))],
  ]);
  return Object.fromEntries(lists) as Enhancers;
}

/** Merges levels of options: enhancers add up, and otherwise the innermost level wins. */
export function mergeLevels<Opts extends Enhancers>(...levels: (Partial<Opts> | undefined)[]): Opts {
  return { ...mergeDefined<Opts>(...levels), ...enhancersOf(...levels) };
}

/** The options of one operation of a pair. */
export function operationOpts(group: WriteResolverOpts, which: 'one' | 'many'): OperationOpts {
  const own = group[which];
  return {
    ...own,
    ...enhancersOf(group, own),
    disabled: Boolean(group.disabled || own?.disabled),
    enableSubscriptions: own?.enableSubscriptions ?? group.enableSubscriptions,
  };
}
