import pluralize from 'pluralize';
import { lowerFirst, upperFirst } from '../core.js';

export interface DTONamesOpts {
  /** Replaces the DTO's name in the names of operations and their inputs. */
  dtoName?: string;
}

/** The spellings of a name that generated names are made of: `Person`, `person`, `People`, `people`. */
export interface Names {
  One: string;
  one: string;
  Many: string;
  many: string;
}

export function namesOf(name: string): Names {
  const [One, one] = [upperFirst(name), lowerFirst(name)];
  return { One, one, Many: pluralize.plural(One), many: pluralize.plural(one) };
}
