import { type FieldModel, isRecord, type Row, type ValueModel } from '../core.js';

/** The value of a field that is no embedded object, as clients get it. */
export function jsonOf(field: FieldModel, value: unknown): unknown {
  const model = field.value();
  return model.list && Array.isArray(value) ? value.map((item) => itemJson(model, item)) : itemJson(model, value);
}

function itemJson({ kind, members = {} }: ValueModel, value: unknown): unknown {
  if (value == null) return null;
  switch (kind) {
    case 'integer':
    case 'number':
      // Drivers give decimals and large integers as text. Digits that a number would lose stay text.
      return Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER || typeof value === 'number'
        ? Number(value)
        : String(value);
    case 'boolean':
      return Boolean(value);
    case 'enum':
      return Object.keys(members).find((name) => members[name] === value) ?? null;
    case 'json':
      return value;
    default:
      if (typeof value === 'bigint') return String(value);
      return showsOnlyItself(value) ? value : undefined;
  }
}

/** The object in a union or an interface may be a whole entity, and nothing says which of its fields are public. */
function showsOnlyItself(value: unknown): boolean {
  if (Array.isArray(value)) return value.every(showsOnlyItself);
  return isRecord(value) ? typeof (value as Row).toJSON === 'function' : typeof value !== 'function';
}
