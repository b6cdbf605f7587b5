import { DataTypes, type FindOptions, type Model, type ModelStatic, type Sequelize, Utils } from 'sequelize';
import type { Row } from '../core.js';

// Everything that this package uses of Sequelize 6 beyond its type declarations.

export type AnyModel = ModelStatic<Model>;

interface ModelInternals {
  _scope?: FindOptions;
  _timestampAttributes: { deletedAt?: string };
  _versionAttribute?: string;
  _indexes: { unique?: boolean; name?: string; fields?: (string | { name?: string; attribute?: string })[] }[];
  uniqueKeys: Record<string, { fields: string[] }>;
  runHooks(name: string, options: FindOptions): Promise<void>;
  _conformIncludes(options: FindOptions, model: AnyModel): void;
  _expandIncludeAll(options: FindOptions): void;
  _validateIncludedElements(options: FindOptions): void;
  _paranoidClause(model: AnyModel, options: FindOptions): void;
}

interface QueryGenerator {
  quoteIdentifier(name: string): string;
  quoteTable(table: unknown): string;
  escape(value: unknown, attribute?: object): string | number;
  selectQuery(table: unknown, options: object, model: AnyModel): string;
}

interface SequelizeInternals {
  options: { timezone: string; isolationLevel?: string | null; pool?: { max?: number } };
  repositoryMode?: boolean;
  normalizeDataType(type: unknown): { stringify(value: unknown, options: object): string };
  constructor: { _cls?: { get(key: 'transaction'): unknown } };
}

export const internalsOf = (model: AnyModel): ModelInternals => model as unknown as ModelInternals;

export const settingsOf = (sequelize: Sequelize): SequelizeInternals => sequelize as unknown as SequelizeInternals;

export const generatorOf = (sequelize: Sequelize): QueryGenerator =>
  sequelize.getQueryInterface().queryGenerator as QueryGenerator;

/** A copy of the options that a model's scopes add to each query. */
export const scopeOf = (model: AnyModel): FindOptions => Utils.cloneDeep(internalsOf(model)._scope ?? {});

/** An instant as Sequelize stores it, milliseconds included. */
export function instantText(sequelize: Sequelize, date: Date): string {
  const settings = settingsOf(sequelize);
  return settings.normalizeDataType(DataTypes.DATE(3)).stringify(date, { timezone: settings.options.timezone });
}

/** The SELECT that `findAll` would send for some attributes, or undefined if the options leave no row out. */
export function selectOf(model: AnyModel, { where, include }: FindOptions, attributes: string[]): string | undefined {
  const internals = internalsOf(model);
  const options: FindOptions & Row = Utils.cloneDeep({ where, include, attributes, subQuery: false });
  internals._conformIncludes(options, model);
  internals._expandIncludeAll(options);
  if (options.include) internals._validateIncludedElements(Object.assign(options, { hasJoin: true }));
  if (!options.hasRequired && Reflect.ownKeys(where ?? {}).every((key) => key === 'length')) return undefined;

  Utils.mapFinderOptions(options as object, model as never);
  // For the included models. Whether the model's own deleted rows count is up to the caller.
  internals._paranoidClause(model, Object.assign(options, { paranoid: false }));
  const select = { ...options, model, includeIgnoreAttributes: false };
  return generatorOf(model.sequelize as Sequelize)
    .selectQuery(model.getTableName(), select, model)
    .replace(/;$/, '');
}
