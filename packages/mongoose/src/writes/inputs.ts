import { BadRequestError, isRecord, type Row, unknownField } from '../core.js';
import { type Collection, isDocument } from '../schema/collection.js';

const idGiven = (): BadRequestError => new BadRequestError('Id cannot be specified when updating or creating');

/** The values of a new document. An id may be among them only where the schema does not make its own. */
export function valuesToCreate(collection: Collection, record: object): Row {
  const values = valuesOf(collection, record);
  if (values._id !== undefined && collection.id.type?.options.auto) throw idGiven();
  return values;
}

export function valuesToUpdate(collection: Collection, update: object): Row {
  const values = valuesOf(collection, update);
  if ('_id' in values) throw idGiven();
  if (collection.version) delete values[collection.version];
  return values;
}

function valuesOf({ name, root }: Collection, input: object): Row {
  const given = isDocument(input)
    ? input.directModifiedPaths().map((path) => [path, input.get(path)])
    : Object.entries(input);
  const entries = (given as [string, unknown][]).filter(([, value]) => value !== undefined);
  return Object.fromEntries(
    entries.flatMap(([key, value]) => {
      if (/(^|\.)\$/.test(key)) throw unknownField(name, key, root.names);
      const path = root.find(key, false)?.field?.path ?? key;
      return path === '_id' && value === null ? [] : [[path, plain(value)]];
    }),
  );
}

/** Inputs arrive as instances of DTO classes, and Mongoose looks only into plain objects. */
function plain(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(plain);
  if (!isRecord(value) || isDocument(value) || '_bsontype' in value) return value;
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return Object.fromEntries(entries.map(([key, item]) => [key, plain(item)]));
}
