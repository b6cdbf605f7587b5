import { Allow } from 'class-validator';
import {
  type AnyFilter,
  type Class,
  ClassRecord,
  didYouMean,
  mergeDefined,
  rewriteFilter,
  type Row,
  SetupError,
  type SortField,
} from '../core.js';
import { type Model, modelOf } from '../dto/model.js';
import { type ListOptions, PagingStrategies, type QueryArgsTypeOpts } from '../dto/query-options.js';
import { FilterType } from '../filter/filter-types.js';
import { sortFieldsOf, sortTypeOf } from '../filter/sort-types.js';
import { argsType } from '../schema/declare.js';
import { defer } from '../schema/deferred.js';
import { declareInput } from '../schema/inputs.js';
import { exposed } from '../schema/validators.js';
import { connectionTypeOf } from './connection-types.js';
import { cursorPagingType, offsetPagingType, pageSizeChecks } from './paging-types.js';
import type { CursorConnectionType, OffsetConnectionType, StaticQueryType } from './shapes.js';

export type ListArgs = StaticQueryType<Row, PagingStrategies>;

/** On a class of list arguments: the options that it was made with. */
export const listOptions = new ClassRecord<ListOptions>('list-options');

/**
 * The arguments of a hand-written list. Their statics have the connection and the input types.
 *
 * @example
 * @ArgsType()
 * class TrackQuery extends QueryArgsType(TrackDto) {}
 * const TrackConnection = TrackQuery.ConnectionType;
 */
export function QueryArgsType<DTO>(
  DTOClass: Class<DTO>,
  opts: QueryArgsTypeOpts<DTO> & { pagingStrategy: PagingStrategies.OFFSET },
): StaticQueryType<DTO, PagingStrategies.OFFSET>;
export function QueryArgsType<DTO>(
  DTOClass: Class<DTO>,
  opts: QueryArgsTypeOpts<DTO> & { pagingStrategy: PagingStrategies.NONE },
): StaticQueryType<DTO, PagingStrategies.NONE>;
export function QueryArgsType<DTO>(
  DTOClass: Class<DTO>,
  opts: QueryArgsTypeOpts<DTO> & { pagingStrategy: PagingStrategies.CURSOR },
): StaticQueryType<DTO, PagingStrategies.CURSOR>;
/** The strategy is that of `@QueryOptions`, which types cannot see, so the page passes for either connection. */
export function QueryArgsType<DTO>(
  DTOClass: Class<DTO>,
  opts?: QueryArgsTypeOpts<DTO>,
): StaticQueryType<DTO, PagingStrategies.CURSOR, CursorConnectionType<DTO> & OffsetConnectionType<DTO>>;
export function QueryArgsType<DTO>(DTOClass: Class<DTO>, opts?: QueryArgsTypeOpts<DTO>): unknown {
  const model = modelOf(DTOClass);
  const options = mergeDefined<ListOptions>(model.lists, opts as ListOptions);
  const suffix = options.pagingStrategy === PagingStrategies.OFFSET ? 'OffsetConnection' : 'Connection';
  return listArgsOf(model, options.connectionName ?? model.name + suffix, options);
}

export function listArgsOf(model: Model, connectionName: string, options: ListOptions): ListArgs {
  const { pagingStrategy, defaultResultSize, defaultFilter, defaultSort, disableFilter, disableSort } = options;
  const Filter = FilterType(model.DTOClass);
  const Sort = exposed(sortTypeOf(model));
  const isOffset = pagingStrategy === PagingStrategies.OFFSET;
  const Paging = exposed(isOffset ? offsetPagingType() : cursorPagingType());
  const args = argsType(`${connectionName}Args`, withFixedValues(options));

  if (pagingStrategy !== PagingStrategies.NONE) {
    const defaultValue = { [isOffset ? 'limit' : 'first']: defaultResultSize };
    declareInput(args, 'paging', () => Paging, { nested: true, defaultValue, checks: pageSizeChecks(options) });
  }
  if (!disableFilter) {
    const defaultValue = Filter.hasRequiredFilters ? undefined : {};
    declareInput(args, 'filter', () => Filter, { nested: true, defaultValue });
    // The default is filled in later, because spelling it for clients takes the related DTOs.
    if (defaultValue) defer(() => Object.assign(defaultValue, withClientNames(model, defaultFilter)));
  }
  if (!disableSort) {
    const defaultValue: SortField<Row>[] = [];
    declareInput(args, 'sorting', () => Sort, { nested: true, list: true, defaultValue });
    if (defaultSort.length > 0)
      defer(() => defaultValue.push(...sortableOrder(model, defaultSort as SortField<Row>[])));
  }

  listOptions.set(args, options);
  const ConnectionType = connectionTypeOf(model, connectionName, options);
  return Object.assign(args, {
    ConnectionType,
    FilterType: Filter,
    SortType: Sort,
    PageType: Paging,
  }) as unknown as ListArgs;
}

/** Where an argument is removed, its default always applies. */
function withFixedValues({
  disableFilter,
  disableSort,
  defaultFilter,
  defaultSort,
}: ListOptions): Class<object> | undefined {
  if (!disableFilter && !disableSort) return undefined;
  class FixedValues {
    constructor() {
      if (disableFilter) Object.assign(this, { filter: { ...defaultFilter } });
      if (disableSort) Object.assign(this, { sorting: [...defaultSort] });
    }
  }
  if (disableFilter) Allow()(FixedValues.prototype, 'filter');
  if (disableSort) Allow()(FixedValues.prototype, 'sorting');
  return FixedValues;
}

function withClientNames(model: Model, filter: AnyFilter): AnyFilter {
  return rewriteFilter(model, filter, { field: ({ name }, entry) => ({ [name]: entry }) });
}

function sortableOrder(model: Model, sorting: SortField<Row>[]): SortField<Row>[] {
  const paths = sortFieldsOf(model);
  return sorting.map((sort) => {
    const field = Object.values(paths).includes(sort.field) ? sort.field : paths[sort.field];
    if (field) return { ...sort, field };
    const hint = didYouMean(sort.field, Object.keys(paths));
    throw new SetupError([`${model.name}: defaultSort names "${sort.field}", which is not a filterable field.${hint}`]);
  });
}
