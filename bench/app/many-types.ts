import { ID, ObjectType } from '@nestjs/graphql';
import {
  FilterableCursorConnection,
  FilterableField,
  FilterableRelation,
  IDField,
  NestjsQueryGraphQLModule,
  QueryOptions,
} from 'quernel/compat';
import { NoOpQueryService } from 'quernel/core';
import { serve } from './serve';

const COUNT = 200;

/** Each has eight fields, two to-one relations and a to-many one. */
const types = Array.from({ length: COUNT }, (_, n) => {
  const DTOClass = Object.defineProperty(class {}, 'name', { value: `Type${n}Dto` });
  const fields = { name: String, code: String, note: String, size: Number, rank: Number, open: Boolean, at: Date };
  for (const [name, type] of Object.entries({ id: Number, ...fields })) {
    Reflect.defineMetadata('design:type', type, DTOClass.prototype, name);
    (name === 'id' ? IDField(() => ID) : FilterableField())(DTOClass.prototype, name);
  }
  ObjectType(`Type${n}`)(DTOClass);
  QueryOptions({ filterDepth: 2, enableTotalCount: true })(DTOClass);
  return DTOClass;
});

types.forEach((DTOClass, n) => {
  FilterableRelation('parent', () => types[(n + COUNT - 1) % COUNT])(DTOClass);
  FilterableRelation('owner', () => types[(n + 7) % COUNT])(DTOClass);
  FilterableCursorConnection('children', () => types[(n + 1) % COUNT])(DTOClass);
});

class Service extends NoOpQueryService<object> {}

void serve([
  NestjsQueryGraphQLModule.forFeature({
    services: [Service],
    resolvers: types.map((DTOClass) => ({ DTOClass, ServiceClass: Service })),
  }),
]);
