export { NestjsQuerySequelizeModule } from './module.js';
export { toFindOptions } from './reads/find-options.js';
export { SequelizeQueryService, type SequelizeQueryServiceOpts } from './service.js';
export { currentTransaction } from './transactions.js';
