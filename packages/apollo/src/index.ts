export { CompiledApolloDriver } from './driver.js';
