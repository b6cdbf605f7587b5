import type { Limits, Row } from '../core.js';
import type { Model } from '../dto/model.js';

/** What generated parts of a schema carry in their `extensions`, so that they are known again in the built one. */
export interface Marks {
  /** On an input type: its values are bounded like filters. */
  isFilter?: true;
  /** On an input field: the limit on the length of its list. */
  listLimit?: keyof Limits;
  /** On a connection or an edge: its fields only hand on what it holds. */
  holdsRows?: true;
  /** On an object type: none of its fields holds a promise. */
  holdsValues?: true;
  /** On a field: it reads a relation. */
  isRelation?: true;
  /** On an object type: the DTO whose field rules apply to it. */
  ruledBy?: () => Model;
  /** On the type of a delete response. */
  isDeleted?: true;
}

export const mark = (marks: Marks): Row => ({ quernel: marks });

export const marksOf = ({ extensions }: { extensions?: Row | null }): Marks => extensions?.quernel ?? {};
