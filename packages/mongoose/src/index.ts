export { NestjsQueryMongooseModule, type NestjsQueryModelDefinition } from './module.js';
export { toPipeline } from './pipeline/selection.js';
export { MongooseQueryService } from './service.js';
export { currentSession } from './transactions.js';
