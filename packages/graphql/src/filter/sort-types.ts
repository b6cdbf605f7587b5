import { type Class, memberNamed, SortDirection, type SortField, SortNulls } from '../core.js';
import type { Model } from '../dto/model.js';
import { enumType, type GeneratedClass, inputType, sharedType, typeOfDto } from '../schema/declare.js';
import { deferred } from '../schema/deferred.js';
import { declareInput } from '../schema/inputs.js';

/** The names of an enum grow with every level, so an unbounded `filterDepth` must end somewhere. */
const DEPTH_WHEN_UNBOUNDED = 2;

// Apps use these two in their own inputs, with or without a generated list.
const Direction = sharedType('SortDirection', () => enumType('SortDirection', SortDirection));
const Nulls = sharedType('SortNulls', () => enumType('SortNulls', SortNulls));

/** An input for one level of an order, whose `field` is one of the given names. */
export function sortInput(name: string, fields: () => Record<string, unknown>): GeneratedClass {
  const type = inputType(name);
  declareInput(
    type,
    'field',
    deferred(() => enumType(`${name}Fields`, fields())),
  );
  declareInput(type, 'direction', () => Direction);
  declareInput(type, 'nulls', () => Nulls, { nullable: true });
  return type;
}

export function sortTypeOf<DTO>(model: Model): Class<SortField<DTO>> {
  const name = `${model.name}Sort`;
  const type = typeOfDto(model.DTOClass, name, () => sortInput(name, () => sortFieldsOf(model)));
  return type as unknown as Class<SortField<DTO>>;
}

type SortName = [name: string, path: string];

/** For each name that clients may sort by, such as `album_title`, its path in the model, such as `album.title`. */
export function sortFieldsOf(model: Model): Record<string, string> {
  const { filterDepth } = model.lists;
  const depth = filterDepth === Infinity ? DEPTH_WHEN_UNBOUNDED : filterDepth;
  const own = model.fields
    .filter(({ filterable }) => filterable)
    .map(({ name, property }): SortName => [name, property]);
  const counts = model.relations
    .map(({ name }) => `${name}Count`)
    .filter((name) => depth > 0 && memberNamed(model, name)?.kind === 'count');

  const names = new Map(own);
  for (const [name, path] of [...namesOfValues(model, depth, [model]), ...counts.map((key): SortName => [key, key])]) {
    if (!names.has(name)) names.set(name, path);
  }
  return Object.fromEntries(names);
}

function namesOfValues(model: Model, depth: number, around: Model[]): SortName[] {
  const below = (name: string, path: string, inner: SortName[]): SortName[] =>
    inner.map(([innerName, innerPath]) => [`${name}_${innerName}`, `${path}.${innerPath}`]);

  const ofFields = model.fields.flatMap((field): SortName[] => {
    if (!field.filterable || field.value().list) return [];
    const embedded = field.embedded();
    if (!embedded) return [[field.name, field.property]];
    if (around.includes(embedded)) return [];
    return below(field.name, field.property, namesOfValues(embedded, depth, [...around, embedded]));
  });
  const ofRelations = model.relations
    .filter(({ filterable, many }) => depth > 0 && filterable && !many)
    .flatMap(({ name, target }) => below(name, name, namesOfValues(target(), depth - 1, [target()])));
  return [...ofFields, ...ofRelations];
}
