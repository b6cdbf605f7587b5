import { BadRequestError, NotFoundError } from '../errors.js';
import type { RelationWrite } from '../services/relation-methods.js';
import type { Id } from '../support/types.js';

/** What a relation write wants, whichever of the five methods it came through. */
export interface RelationChange {
  verb: 'add' | 'set' | 'remove';
  ids: Id[];
  /** The error for when one of the rows is missing or hidden. */
  unfound(): NotFoundError;
}

const PREPOSITIONS = { add: 'to', set: 'on', remove: 'from' };

/** Reads a write to a relation of `owner`, and refuses a method that is for the other kind of relation. */
export function relationChangeOf<T>(write: RelationWrite<T>, owner: string, many: boolean): RelationChange {
  const { method, relationName, target } = write;
  if (many !== Array.isArray(target)) {
    const kind = many ? 'to-many' : 'to-one';
    throw new BadRequestError(`${method} does not fit ${owner}.${relationName}, which is a ${kind} relation.`);
  }
  const verb = method.replace(/Relations?$/, '') as RelationChange['verb'];
  const rows = many ? `all ${relationName}` : relationName;
  return {
    verb,
    ids: [target].flat(),
    unfound: () => new NotFoundError(`Unable to find ${rows} to ${verb} ${PREPOSITIONS[verb]} ${owner}`),
  };
}
