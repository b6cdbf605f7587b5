/**
 * A service that has this method can tell that no code of the app's sees the rows that it reads. It then takes any
 * object with the right keys as a parent, and heeds the option `select`.
 */
export const isUnobserved = Symbol.for('quernel.isUnobserved');

export function readsUnobserved(service: object): boolean {
  return (service as { [isUnobserved]?(): boolean })[isUnobserved]?.() === true;
}

const READS = [
  'query',
  'findById',
  'getById',
  'findRelation',
  'queryRelations',
  'countRelations',
  'aggregateRelations',
];

/** Whether a service is of exactly this class, with none of its reads replaced. */
export function isUnchanged(service: object, ServiceClass: object): boolean {
  return service.constructor === ServiceClass && !READS.some((method) => Object.hasOwn(service, method));
}
