import {
  BadRequestError,
  createMany,
  createOne,
  deleteOne,
  hooksOf,
  HookTypes,
  type Id,
  instantiate,
  isRecord,
  quote,
  requireWithin,
  requireWritable,
  type Row,
  runBeforeHooks,
  updateOne,
  type WriteOperation,
} from '../core.js';
import { bodyOf, urlParameters } from '../http/exchange.js';
import { splitOnce } from '../query/parameters.js';
import { valuesOf, withDefaultValues } from './inputs.js';
import { idOf } from './reads.js';
import type { Call } from './resource.js';

export async function create(call: Call): Promise<Row> {
  const { resource, exchange, model, service, answer } = call;
  const op = writeOperation(call, resource.opts.CreateDTOClass);
  const [item] = await inputsOf(call, 'create', [[bodyOf(exchange), '']]);
  const { input } = await throughHooks(op, HookTypes.BEFORE_CREATE_ONE, { input: item });
  const row = await createOne(op, input);
  await publish(call, 'Created', [row]);

  const [shown] = await answer.of(model, service, [row]);
  const id = shown[idNameOf(call)];
  const path = splitOnce(exchange.req.originalUrl, '?')[0].replace(/\/$/, '');
  if (id != null) exchange.res.header('Location', `${path}/${encodeURIComponent(String(id))}`);
  return shown;
}

export async function createAll(call: Call): Promise<Row[]> {
  const { resource, exchange, model, service, caller, answer } = call;
  const op = writeOperation(call, resource.opts.CreateDTOClass);
  const bodies = bodyOf(exchange) as unknown[];
  if (bodies.length === 0) throw new BadRequestError('The list of rows to create is empty.');
  requireWithin(caller.limits, 'createManyRows', bodies.length);
  // Once the rows are written it is too late to refuse the answer.
  requireWithin(caller.limits, 'resultObjects', bodies.length);
  const items = await inputsOf(
    call,
    'create',
    bodies.map((body, index) => [body, `[${index}]`]),
  );
  const { input } = await throughHooks(op, HookTypes.BEFORE_CREATE_MANY, { input: items });
  const rows = await createMany(op, input);
  await publish(call, 'Created', rows);
  return answer.of(model, service, rows);
}

export async function update(call: Call): Promise<Row> {
  const { resource, model, service, answer } = call;
  const op = writeOperation(call, resource.opts.UpdateDTOClass);
  const [changes] = await inputsOf(call, 'update', [[withoutOwnId(call), '']]);
  const { id, update } = await throughHooks(op, HookTypes.BEFORE_UPDATE_ONE, { id: idOf(call), update: changes });
  const row = await updateOne(op, id, update);
  await publish(call, 'UpdatedOne', [row]);
  return (await answer.of(model, service, [row]))[0];
}

export async function remove(call: Call): Promise<Row> {
  const { resource, model, service, answer } = call;
  const op = { ...writeOperation(call), useSoftDelete: resource.opts.delete?.useSoftDelete };
  const { id } = await throughHooks(op, HookTypes.BEFORE_DELETE_ONE, { id: idOf(call) });
  const row = await deleteOne(op, id);
  await publish(call, 'DeletedOne', [row], id);
  return (await answer.of(model, service, [row], { deleted: true }))[0];
}

type Write = Call & WriteOperation;

/** A parameter could be meant as a condition of the write, so none is ignored unless the app says so. */
function writeOperation(call: Call, InputClass?: WriteOperation['InputClass']): Write {
  const { ignore = [], checkAfterWrite = true } = call.resource.opts;
  const stray = urlParameters(call.exchange).find(({ name }) => !ignore.includes(name));
  if (stray) throw new BadRequestError(`Parameter ${quote(stray.name)}: A write takes no parameters.`);
  return { ...call, checkAfterWrite, InputClass };
}

function throughHooks<T>({ caller, model, InputClass }: Write, type: HookTypes, input: T): Promise<T> {
  return runBeforeHooks(caller, hooksOf(type, InputClass, model.DTOClass), input);
}

/** Checks what the client sent: its types, then the field rules, then the app's pipes. */
async function inputsOf(
  call: Call,
  group: 'create' | 'update',
  bodies: [body: unknown, place: string][],
): Promise<Row[]> {
  const { resource, caller, model, asked } = call;
  const { InputClass, model: input } = resource.inputs[group];
  const sent = bodies.map(([body, place]) => valuesOf(input, body, place));
  await requireWritable(caller, model, sent, asked);

  const pipes = await resource.pipesOf(call, group);
  const items: Row[] = [];
  for (const values of sent) {
    let item = withDefaultValues(input, values);
    for (const pipe of pipes) item = (await pipe.transform(item, { type: 'body', metatype: InputClass })) as Row;
    items.push((item instanceof InputClass ? item : instantiate(InputClass, item)) as Row);
  }
  return items;
}

/** Clients often send back the row that they read. Its own id is no change. */
function withoutOwnId(call: Call): unknown {
  const body = bodyOf(call.exchange);
  if (!isRecord(body)) return body;
  const { [idNameOf(call)]: id, ...changes } = body;
  return (typeof id === 'string' || typeof id === 'number') && String(id) === call.exchange.req.params.id
    ? changes
    : body;
}

const idNameOf = ({ model: { fields, idProperty } }: Call): string =>
  fields.find(({ property }) => property === idProperty)?.name ?? idProperty;

async function publish(
  call: Call,
  event: 'Created' | 'UpdatedOne' | 'DeletedOne',
  rows: Row[],
  id?: Id,
): Promise<void> {
  if (!call.resource.opts.enableSubscriptions) return;
  const resolver = await call.neighbours.resolverOf(call.model);
  await Promise.all(rows.map((row) => resolver?.[`publish${event}Event`]?.(row, call.rule, id)));
}
