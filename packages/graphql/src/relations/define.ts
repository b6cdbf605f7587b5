import {
  Context,
  Extensions,
  Info,
  Parent,
  ResolveField,
  type ResolveFieldOptions,
  type ReturnTypeFunc,
  TypeMetadataStorage,
} from '@nestjs/graphql';
import { AggregateResponseType, groupArgsOf } from '../aggregates/aggregate-types.js';
import { type Class, mergeDefined, upperFirst } from '../core.js';
import type { Relation } from '../dto/model.js';
import type { ListOptions } from '../dto/query-options.js';
import { listArgsOf } from '../paging/query-args.js';
import { argsParameter, defineMethod, defineParameters, enhancerDecorators, type Shell } from '../resolvers/define.js';
import { type Enhancers, enhancersOf } from '../resolvers/options.js';
import { deferred } from '../schema/deferred.js';
import { mark } from '../schema/marks.js';
import { aggregateField, toManyField, toOneField } from './reads.js';
import { type RelationField, relationMethod } from './relation-field.js';

export interface RelationReadOpts extends Enhancers {
  /** Adds `totalCount` to the connections. */
  enableTotalCount?: boolean;
  /** Adds an aggregate field for each to-many relation. */
  enableAggregate?: boolean;
}

/** Adds the field that reads a relation, and that of its aggregate. */
export function addRelationReads(shell: Shell, relation: Relation, opts: RelationReadOpts): void {
  const { model } = shell;
  const { fieldName, options, target } = relation;
  const { nullable, description, deprecationReason, complexity } = options;
  const Name = upperFirst(fieldName);
  const prefix = upperFirst(model.name) + Name;
  const read = {
    name: fieldName,
    options: { nullable, description, deprecationReason, complexity },
    enhancers: enhancersOf(opts, options),
  };

  if (relation.readable && !relation.many) {
    const returns = (): unknown => target().DTOClass;
    defineRelationField(shell, { ...read, method: `find${Name}`, returns, field: toOneField(model, relation) });
  }
  if (relation.readable && relation.many) {
    const args = deferred(() => {
      const { enableTotalCount } = opts;
      const fixed = {
        pagingStrategy: relation.pagingStrategy,
        disableKeySetPagination: !options.enableKeySetPagination,
      };
      return listArgsOf(
        target(),
        `${prefix}Connection`,
        mergeDefined<ListOptions>(target().lists, { enableTotalCount }, options, fixed),
      );
    });
    const returns = (): unknown => args().ConnectionType.resolveType;
    defineRelationField(shell, {
      ...read,
      method: `query${Name}`,
      returns,
      args,
      field: toManyField(model, relation, args),
    });
  }

  const { aggregate } = options;
  const isAggregated = aggregate?.enabled || (options.enableAggregate ?? opts.enableAggregate);
  if (relation.many && isAggregated && !aggregate?.disabled && !options.disabled) {
    const args = deferred(() => groupArgsOf(target()));
    defineRelationField(shell, {
      method: `aggregate${Name}`,
      name: `${fieldName}Aggregate`,
      options: { description: aggregate?.description, complexity: aggregate?.complexity },
      enhancers: enhancersOf(opts, options, aggregate),
      returns: () => [AggregateResponseType(target().DTOClass, { prefix })[0]],
      args,
      field: aggregateField(model, relation, args),
    });
  }
}

interface FieldSpec {
  method: string;
  name: string;
  options: ResolveFieldOptions;
  enhancers: Enhancers;
  returns(): unknown;
  args?(): Class<object>;
  field: RelationField<never> | RelationField;
}

function defineRelationField(
  shell: Shell,
  { method, name, options, enhancers, returns, args, field }: FieldSpec,
): void {
  if (args && enhancers.pipes?.length) {
    defineParameters(shell, method, [
      { decorator: Parent() },
      argsParameter(args),
      { decorator: Context() },
      { decorator: Info() },
    ]);
  } else if (args) {
    // Without parameter decorators Nest calls the method as it is, and runs no pipes for each parent.
    const parameter = { target: shell.cls, methodName: method, index: 1, typeFn: args, options: {} };
    TypeMetadataStorage.addMethodParamMetadata({ kind: 'args', ...parameter });
  }
  defineMethod(shell, method, relationMethod(field as RelationField), [
    ResolveField(name, deferred(returns) as ReturnTypeFunc, options),
    Extensions(mark({ isRelation: true })),
    ...enhancerDecorators(enhancers),
  ]);
  shell.fields.set(method, name);
}
