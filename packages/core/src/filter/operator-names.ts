const NAMES = [
  ...(['is', 'isNot', 'eq', 'neq', 'gt', 'gte', 'lt', 'lte', 'in', 'notIn', 'between', 'notBetween'] as const),
  ...(['like', 'notLike', 'iLike', 'notILike'] as const),
  ...(['contains', 'startsWith', 'endsWith', 'iContains', 'iStartsWith', 'iEndsWith'] as const),
  ...(['has', 'hasSome', 'hasEvery', 'at'] as const),
];

/** The name of a built-in operator. */
export type Operator = (typeof NAMES)[number];

const BUILT_IN = new Set<string>(NAMES);

export const isBuiltInOperator = (name: string): name is Operator => BUILT_IN.has(name);
