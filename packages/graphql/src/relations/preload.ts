import { getArgumentValues } from 'graphql';
import { isPromise, type Row } from '../core.js';
import type { Execution } from '../execution/execution.js';
import { holdsRows, type Request, type Selected, selectedOfRows } from '../execution/selection.js';
import { type DirectField, directFieldOf, knownLoad, newLoad } from './relation-field.js';

/**
 * Loads the relations that are selected below a field, level by level, before the executor asks for them. Each then
 * answers at once, with no promise for each row. Fields that are not direct are left to their dataloaders.
 */
export function preload(
  execution: Execution,
  selection: Selected,
  request: Request,
  answers: unknown[],
): Promise<unknown> | undefined {
  const relations = selectedOfRows(selection, request).filter(({ field }) => directFieldOf(field));
  const rows = relations.length > 0 ? rowsIn(answers, holdsRows(selection)) : [];
  if (rows.length === 0) return undefined;
  return Promise.all(relations.map((relation) => preloadRelation(execution, relation, request, rows)));
}

async function preloadRelation(
  execution: Execution,
  selection: Selected,
  request: Request,
  parents: Row[],
): Promise<void> {
  const direct = directFieldOf(selection.field) as DirectField;
  const args = argumentsOf(selection, request);
  if (!args) return;
  const load =
    knownLoad(execution, direct.field, selection.nodes) ??
    newLoad(direct, { execution, args, selection, request, isDirect: true });

  const answers = await load.batch.loadAll(parents);
  execution.answer(answers.reduce((sum: number, answer) => sum + load.weightOf(answer), 0));
  await preload(execution, selection, request, answers);
}

function argumentsOf({ field, nodes }: Selected, { variableValues }: Request): Row | undefined {
  try {
    return getArgumentValues(field, nodes[0], variableValues);
  } catch {
    // The executor meets the same fault, and reports it at the field.
    return undefined;
  }
}

/** A row that several parents share is listed for each, as it is in the response. Hand-written fields give anything. */
function rowsIn(answers: unknown[], areConnections: boolean): Row[] {
  const rows: Row[] = [];
  const collect = (value: unknown, isConnection: boolean): void => {
    if (typeof value !== 'object' || value === null || isPromise(value) || value instanceof Error) return;
    if (Array.isArray(value)) for (const item of value) collect(item, isConnection);
    else if (!isConnection) rows.push(value as Row);
    else if ('edges' in value) collect(value.edges, true);
    else collect((value as Row).node ?? (value as Row).nodes, false);
  };
  collect(answers, areConnections);
  return rows;
}
