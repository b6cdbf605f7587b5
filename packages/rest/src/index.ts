export type { RestControllerOpts, RestDtoOpts, RouteEnhancers, RouteOpts } from './controllers/options.js';
export type { Dictionary, DictionaryEntry } from './dialects/dictionary.js';
export type { DialectName } from './dialects/index.js';
export { type QueryParameterOptions, RestFilter, RestQuery } from './http/decorators.js';
export { NestjsQueryRestModule, type NestjsQueryRestModuleFeatureOpts } from './module.js';
export type { ParsedQuery } from './query/draft.js';
export type { QueryInput } from './query/parameters.js';
export { type DialectOptions, parseQuery, type ParseQueryOptions } from './query/parser.js';
export type { Fields, FieldType } from './query/schema.js';
