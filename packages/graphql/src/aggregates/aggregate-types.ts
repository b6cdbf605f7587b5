import { Float, Int, TypeMetadataStorage } from '@nestjs/graphql';
import {
  type AggregateHaving,
  type AggregatePart,
  type AggregateResponse,
  type Class,
  type Filter,
  GroupBy,
  type Paging,
  type SortDirection,
  type SortNulls,
  upperFirst,
} from '../core.js';
import { type Field, type Model, modelOf } from '../dto/model.js';
import { comparisonTypeOf, standardComparison } from '../filter/comparison-types.js';
import { AggregateFilterType } from '../filter/filter-types.js';
import { sortInput } from '../filter/sort-types.js';
import { offsetPagingType } from '../paging/paging-types.js';
import {
  argsType,
  declareField,
  enumType,
  type GeneratedClass,
  inputType,
  objectType,
  sharedType,
  typeOfDto,
} from '../schema/declare.js';
import { deferred } from '../schema/deferred.js';
import { declareInput } from '../schema/inputs.js';
import { mark } from '../schema/marks.js';

const Period = sharedType('GroupBy', () => enumType('GroupBy', GroupBy, 'The period that dates are grouped into.'));

const OF_VALUES = { extensions: mark({ holdsValues: true }) };

function fieldsFor(model: Model, part: AggregatePart): Field[] {
  const fields = model.fields.filter(({ filterable }) => filterable);
  if (part === 'sum' || part === 'avg') return fields.filter(isNumber);
  return part === 'min' || part === 'max' ? fields.filter(({ designType }) => designType !== Boolean) : fields;
}

/** A union such as `number | null` is reflected as `Object`, so there the GraphQL type tells. */
function isNumber({ designType, value }: Field): boolean {
  return designType === Number || (designType === Object && ['integer', 'number'].includes(value().kind));
}

export interface AggregateResponseOpts {
  /** Takes the place of the DTO's name in the names of the types. */
  prefix: string;
}

/**
 * The result type of a DTO's aggregates, and the type of its `groupBy`.
 *
 * @example
 * const [TrackAggregate] = AggregateResponseType(TrackDto);
 */
export function AggregateResponseType<DTO>(
  DTOClass: Class<DTO>,
  opts?: AggregateResponseOpts,
): [response: Class<AggregateResponse<DTO>>, groupBy: Class<Partial<DTO>>] {
  const model = modelOf(DTOClass);
  const prefix = opts?.prefix ?? model.name;
  return typeOfDto(DTOClass, `${prefix}AggregateResponse`, () => {
    const response = objectType(`${prefix}AggregateResponse`, OF_VALUES);
    const groupBy = figuresType(`${prefix}AggregateGroupBy`, fieldsFor(model, 'groupBy'));
    for (const field of fieldsFor(model, 'groupBy')) offerPeriods(groupBy, field, prefix === model.name);
    declareField(response, 'groupBy', () => groupBy, { nullable: true });

    for (const [part, scalar] of [['count', Int], ['sum', Float], ['avg', Float], ['min'], ['max']] as const) {
      const fields = fieldsFor(model, part);
      if (fields.length === 0) continue;
      const figures = figuresType(`${prefix}${upperFirst(part)}Aggregate`, fields, scalar);
      declareField(response, part, () => figures, { nullable: true });
      if (part === 'count') declareField(response, 'distinctCount', () => figures, { nullable: true });
    }
    return [response, groupBy] as never;
  });
}

function figuresType(name: string, fields: Field[], scalar?: unknown): GeneratedClass {
  const type = objectType(name, OF_VALUES);
  for (const field of fields) {
    const list = !scalar && field.value().list;
    declareField(type, field.property, () => scalar ?? field.type(), { name: field.name, nullable: true, list });
  }
  return type;
}

/** A root aggregate groups a `Date` by day unless it is told otherwise. Elsewhere the exact value is the default. */
function offerPeriods(groupBy: GeneratedClass, field: Field, isRoot: boolean): void {
  if (field.designType !== Date && field.value().kind !== 'date') return;
  TypeMetadataStorage.addMethodParamMetadata({
    kind: 'arg',
    name: 'by',
    target: groupBy,
    methodName: field.property,
    index: 0,
    typeFn: () => Period,
    options: isRoot && field.designType === Date ? { defaultValue: GroupBy.DAY } : { nullable: true },
  });
}

/** The arguments of an aggregate. */
export interface AggregateArgsType<DTO> {
  filter?: Filter<DTO>;
  having?: AggregateHaving<DTO>;
  /** `field` names a figure or a grouping field, as in `sum.total` or `groupBy.country`. */
  sorting?: { field: string; direction: SortDirection; nulls?: SortNulls }[];
  paging?: Paging;
}

const OPTIONAL = { nullable: true, nested: true, nullIsAbsent: true };

/**
 * The `filter` argument of a hand-written aggregate.
 *
 * @example
 * @ArgsType()
 * class TrackAggregateArgs extends AggregateArgsType(TrackDto) {}
 */
export function AggregateArgsType<DTO>(DTOClass: Class<DTO>): Class<AggregateArgsType<DTO>> {
  const Filter = AggregateFilterType(DTOClass);
  const args = argsType(`${DTOClass.name}AggregateArgs`);
  declareInput(args, 'filter', () => Filter, OPTIONAL);
  return args;
}

/** The arguments of a generated aggregate, which also choose, sort and page its groups. */
export function groupArgsOf(model: Model, FilteredClass = model.DTOClass): Class<object> {
  const args = AggregateArgsType(FilteredClass);
  const [having, sort] = typeOfDto(model.DTOClass, 'groups', () => [havingType(model), groupSortType(model)]);
  declareInput(args, 'having', () => having, { ...OPTIONAL, description: 'Selects groups by their figures.' });
  declareInput(args, 'sorting', () => sort, { ...OPTIONAL, list: true });
  const paging = offsetPagingType();
  declareInput(args, 'paging', () => paging, OPTIONAL);
  return args;
}

const FIGURES = ['count', 'distinctCount', 'sum', 'avg', 'min', 'max'] as const;

const comparableFields = (model: Model, part: AggregatePart): Field[] =>
  fieldsFor(model, part).filter((field) => !field.embedded() && !field.value().list);

function havingType(model: Model): GeneratedClass {
  const having = inputType(`${model.name}AggregateHaving`, { extensions: mark({ isFilter: true }) });
  const nested = { nullable: true, nested: true };
  for (const key of model.lists.allowedBooleanExpressions) {
    declareInput(having, key, () => having, { ...nested, list: key !== 'not' });
  }

  const comparisons = {
    Count: () => standardComparison(Int),
    Number: () => standardComparison(Float),
    Value: (field: Field) => comparisonTypeOf(model, field),
  };
  for (const part of FIGURES) {
    const fields = comparableFields(model, part);
    if (fields.length === 0) continue;
    const kind = part === 'sum' || part === 'avg' ? 'Number' : part === 'min' || part === 'max' ? 'Value' : 'Count';
    const figures = typeOfDto(having, kind, () => {
      const type = inputType(`${model.name}${kind}Having`);
      for (const field of fields) {
        declareInput(
          type,
          field.property,
          deferred(() => comparisons[kind](field)),
          { ...nested, name: field.name },
        );
      }
      return type;
    });
    declareInput(having, part, () => figures, nested);
  }
  return having;
}

function groupSortType(model: Model): GeneratedClass {
  const names = (['groupBy', ...FIGURES] as const).flatMap((part) =>
    comparableFields(model, part).map(({ name, property }) => [`${part}_${name}`, `${part}.${property}`]),
  );
  return sortInput(`${model.name}AggregateSort`, () => Object.fromEntries(names));
}
