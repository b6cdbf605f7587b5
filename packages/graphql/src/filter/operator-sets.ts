export const TRUTH = ['is', 'isNot'];
export const ORDER = ['eq', 'neq', 'gt', 'gte', 'lt', 'lte'];
export const MEMBERSHIP = ['in', 'notIn'];
export const RANGE = ['between', 'notBetween'];
export const PATTERN = ['like', 'notLike', 'iLike', 'notILike'];
export const TEXT = ['contains', 'startsWith', 'endsWith', 'iContains', 'iStartsWith', 'iEndsWith'];
export const ARRAY = ['has', 'hasSome', 'hasEvery'];

export const TAKES_LIST = [...MEMBERSHIP, 'hasSome', 'hasEvery'];
export const BUILT_IN = [...TRUTH, ...ORDER, ...MEMBERSHIP, ...RANGE, ...PATTERN, ...TEXT, ...ARRAY, 'at'];
