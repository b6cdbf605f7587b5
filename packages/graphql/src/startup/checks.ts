import { RESOLVER_PROPERTY_METADATA, RESOLVER_REFERENCE_METADATA, RESOLVER_TYPE_METADATA } from '@nestjs/graphql';
import { nonNullFault } from '../access/masks.js';
import { authorizerSources, type Callers, didYouMean, isRuleClass, ownAuthorizerToken, storeOf } from '../core.js';
import type { Model } from '../dto/model.js';
import type { ServedResolver } from '../runtime.js';

/** What keeps a DTO from working as it is declared. */
export function faultsOfDto(model: Model, resolvers: ServedResolver[]): string[] {
  const ruled = model.fields.filter(({ rules }) => rules?.read);
  const names = resolvers.map(({ instance }) => instance?.service && storeOf(instance.service)?.names);
  const lacksVersion = resolvers.some(
    ({ notes }, n) => notes.some(({ updateOne }) => updateOne?.optimisticLocking) && names[n] && !names[n].version,
  );
  return [
    ...ruled.filter(({ readable, nullable }) => readable && !nullable).map((field) => nonNullFault(model, field)),
    ...ruled
      .filter(({ property }) => model.keySet?.includes(property))
      .map(
        ({ property }) =>
          `${model.name}.${property} has a read rule, and cursors would show it. Take it out of @KeySet.`,
      ),
    ...(lacksVersion ? [`${model.name}: update.optimisticLocking needs a version column on the entity.`] : []),
  ];
}

/** What will fail when a client uses it, while the rest of the app works. */
export function warningsOfDto(model: Model, resolvers: ServedResolver[], callers: Callers): string[] {
  return [
    ...resolvers.flatMap((resolver) => [...namesThatEntityLacks(model, resolver), ...bareOverrides(resolver)]),
    ...[model, ...model.relations.map(({ target }) => target())].flatMap((each) => missingProviders(each, callers)),
  ];
}

function namesThatEntityLacks(model: Model, { instance, notes }: ServedResolver): string[] {
  const names = instance && notes.some(({ servesEntity }) => servesEntity) && storeOf(instance.service)?.names;
  if (!names) return [];
  const lacking = (what: string, name: string, known: readonly string[], cure: string): string[] =>
    known.includes(name)
      ? []
      : [
          `${model.name} has ${what} "${name}", which the entity ${names.type} lacks.${didYouMean(name, known) || ` ${cure}`}`,
        ];

  const fields = [...names.fields, ...names.relations];
  return [
    ...model.fields
      .filter(({ filterable }) => filterable)
      .flatMap(({ property }) =>
        lacking('the filterable field', property, fields, 'Use @Field, or map it in an assembler.'),
      ),
    ...(model.keySet ?? []).flatMap((key) => lacking('the @KeySet key', key, names.fields, 'Name one of its columns.')),
    ...model.relations.flatMap(({ relationName }) =>
      lacking(
        'the relation',
        relationName,
        names.relations,
        'Set relationName, or serve it with a RelationQueryService.',
      ),
    ),
  ];
}

/** Nest keeps what decorators said on the function itself, so an override starts with none of it. */
function bareOverrides({ cls, notes }: ServedResolver): string[] {
  const isDecorated = (method: object): boolean =>
    [RESOLVER_TYPE_METADATA, RESOLVER_PROPERTY_METADATA, RESOLVER_REFERENCE_METADATA].some((key) =>
      Reflect.hasMetadata(key, method),
    );
  return notes
    .flatMap(({ fields }) => [...fields])
    .filter(([method]) => !isDecorated(cls.prototype[method]))
    .map(
      ([method, field]) =>
        `${cls.name}.${method} overrides a generated method without decorators, so nothing serves "${field}". Repeat @Query, @Mutation or @ResolveField, with the parameters and guards.`,
    );
}

function missingProviders(model: Model, callers: Callers): string[] {
  const { DTOClass } = model;
  const lacksAuthorizer =
    typeof authorizerSources.get(DTOClass) === 'function' && !callers.provides(ownAuthorizerToken(DTOClass));
  const rules = model.fields.flatMap(({ rules }): unknown[] => [rules?.read, rules?.write]).filter(isRuleClass);
  if (!lacksAuthorizer && rules.every((rule) => callers.provides(rule))) return [];
  return [`${model.name} has rules that are classes, and no module provides them. List it in "dtos" of a forFeature.`];
}

/** One warning for all the relations whose guards Nest will not run on reads. */
export function unguardedReads(models: Model[]): string[] {
  const places = models.flatMap(({ name, relations }) =>
    relations.filter(({ guarded, readable }) => guarded && readable).map(({ fieldName }) => `${name}.${fieldName}`),
  );
  if (places.length === 0) return [];
  return [
    `The guards of ${places.join(', ')} protect only the mutations, since Nest runs no guards on field resolvers. ` +
      "To guard the reads too, set fieldResolverEnhancers: ['guards'] in GraphQLModule, or use @Authorize.",
  ];
}
