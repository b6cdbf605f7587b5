import { isRecord, type Row } from '../core.js';
import type { Field, Model } from '../dto/model.js';

/** Makes a row that has travelled as JSON an instance of its DTO again, with its dates. */
export function revived(model: Model, row: Row): Row {
  if (row instanceof model.DTOClass) return row;
  const values: PropertyDescriptorMap = Object.getOwnPropertyDescriptors(row);
  for (const field of model.fields) {
    const held = Object.hasOwn(values, field.property) ? values[field.property] : undefined;
    if (held?.value != null) held.value = revivedValue(field, held.value);
  }
  const isPlain = !Object.getPrototypeOf(Object.getPrototypeOf(row) ?? Object.prototype);
  return Object.create(isPlain ? model.DTOClass.prototype : Object.getPrototypeOf(row), values) as Row;
}

function revivedValue(field: Field, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => revivedValue(field, item));
  const embedded = field.embedded();
  if (embedded && isRecord(value)) return revived(embedded, value);
  return typeof value === 'string' && field.value().kind === 'date' ? new Date(value) : value;
}
