export { FilterQueryBuilder } from './filter-query-builder.js';
export { toFindOptions } from './find-options.js';
export { NestjsQueryTypeOrmModule } from './module.js';
export type { RelationQueryBuilder } from './relation-query-builder.js';
export { TypeOrmQueryService, type TypeOrmQueryServiceOpts } from './service.js';
