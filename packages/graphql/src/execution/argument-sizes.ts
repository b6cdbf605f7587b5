import {
  getNamedType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  isInputObjectType,
} from 'graphql';
import { checkFilterSize, getOrCreate, type Limits, requireWithin, type Row } from '../core.js';
import { marksOf } from '../schema/marks.js';

type SizeCheck = (values: Row, limits: Limits) => void;

const checksOfField = new WeakMap<object, SizeCheck[]>();

/** Refuses arguments that exceed a limit, before anything that takes time in proportion to them. */
export function checkArgumentSizes(field: GraphQLField<unknown, unknown>, args: Row, limits: Limits): void {
  for (const check of getOrCreate(checksOfField, field, () => checksOf(field.args, 1))) check(args, limits);
}

/** `depth` is how far to look into inputs: a mutation has what it is about one level down. */
function checksOf(inputs: readonly (GraphQLArgument | GraphQLInputField)[], depth: number): SizeCheck[] {
  return inputs.flatMap((input): SizeCheck[] => {
    const type = getNamedType(input.type);
    const { listLimit } = marksOf(input);
    const ifGiven =
      (check: (value: never, limits: Limits) => void): SizeCheck =>
      (values, limits) =>
        values[input.name] != null && check(values[input.name] as never, limits);

    if (listLimit) return [ifGiven((list: unknown[], limits) => requireWithin(limits, listLimit, list.length))];
    if (!isInputObjectType(type)) return [];
    if (marksOf(type).isFilter) return [ifGiven(checkFilterSize)];
    return depth > 0 ? checksOf(Object.values(type.getFields()), depth - 1).map(ifGiven) : [];
  });
}
