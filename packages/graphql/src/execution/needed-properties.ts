import { readsUnobserved } from '../core.js';
import { directFieldOf } from '../relations/relation-field.js';
import { wasPlainField } from '../startup/plain-fields.js';
import { type Request, type Selected, selectedOfRows } from './selection.js';

/**
 * The option that lets a service read only what is selected of a field's rows, beside their keys. It is empty wherever
 * code of the app's could see a row: in the service, in a hand-written field, a getter, a middleware or a field rule.
 */
export function neededProperties(service: object, selection: Selected, request: Request): { select?: string[] } {
  if (!readsUnobserved(service)) return {};
  const select: string[] = [];
  for (const { field } of selectedOfRows(selection, request)) {
    const related = directFieldOf(field)?.resolver.service;
    if (wasPlainField(field)) select.push(field.name);
    else if (!related || !readsUnobserved(related)) return {};
  }
  return { select };
}
