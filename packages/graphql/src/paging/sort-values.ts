import {
  anchorDate,
  type DtoModel,
  type Filter,
  isDate,
  type QueryService,
  type ReadOptions,
  type Row,
  storeOf,
} from '../core.js';
import type { Level } from './keyset.js';

/** Follows a level's relations from each row to the value that it is sorted by, with one call for each relation. */
export async function sortValuesAt(
  { sort, steps }: Level,
  rows: Row[],
  serviceOf: (model: DtoModel) => Promise<QueryService<Row, Row, Row> | undefined>,
  opts: ReadOptions,
): Promise<Map<Row, unknown>> {
  // For each row: the stored row that the path has reached, and the value in it.
  let holders: (Row | undefined)[] = rows;
  let values: unknown[] = rows;
  let [holderModel, embeddedPath] = [steps[0].owner, ''];

  for (const step of steps) {
    if (step.kind === 'field') {
      values = values.map((value) => (value as Row | undefined)?.[step.field.property]);
      embeddedPath += `${step.field.property}.`;
      continue;
    }
    const service = await serviceOf(holderModel);
    if (!service) throw new Error(`A keyset sort through a relation of ${holderModel.name} needs a resolver for it.`);
    const target = step.relation.target();
    const [RelationClass, name] = [target.DTOClass as new () => Row, embeddedPath + step.relation.relationName];
    const filter = (sort.where?.[step.path] ?? {}) as Filter<Row>;
    if (embeddedPath && storeOf(service)?.hasEmbeddedParents) holders = values as (Row | undefined)[];
    const parents = [...new Set(holders)].filter((holder) => holder != null);
    const found: Map<Row, unknown> =
      step.kind === 'count'
        ? await service.countRelations(RelationClass, name, parents, filter, opts)
        : await service.findRelation(RelationClass, name, parents, { ...opts, filter });
    values = holders.map((holder) => holder && (found.get(holder) ?? (step.kind === 'count' ? 0 : undefined)));
    [holders, holderModel, embeddedPath] = [values as (Row | undefined)[], target, ''];
  }
  const { idProperty, fields } = holderModel;
  const showsId = fields.some(({ property, rules }) => property === idProperty && !rules?.read);
  const anchored = (value: unknown, holder: Row | undefined): unknown =>
    isDate(value) && showsId ? anchorDate(value, { [idProperty]: holder?.[idProperty] }) : value;
  return new Map(rows.map((row, index) => [row, anchored(values[index], holders[index])]));
}
