import {
  type Class,
  type DtoModel,
  type InputFieldModel,
  type InputModel,
  type Row,
  upperFirst,
  type ValueKind,
} from '../core.js';
import type { Settings } from '../dialects/dialect.js';
import { schemaOfModel } from '../query/dto-schema.js';
import { isRequired } from './inputs.js';
import { MEASURES } from './reads.js';
import type { Resource } from './resource.js';
import { type RouteName, routesOf } from './routes.js';

// @nestjs/swagger may not be installed, so the metadata of its decorators is written here without them.

const note = (kind: string, value: unknown, target: object, property?: string): void =>
  Reflect.defineMetadata(`swagger/${kind}`, value, target, property as string);

const noted = <T>(kind: string, target: object): T | undefined => Reflect.getMetadata(`swagger/${kind}`, target);

interface Description {
  summary: string;
  parameters?: Row[];
  responses: Record<number, Row>;
}

/** Describes the routes of a controller. What the app's own decorators say of them goes first. */
export function describeController(controller: Class<unknown>, resource: Resource): Resource {
  // One module may serve several apps.
  if (noted('apiUseTags', controller)) return resource;
  const { model, opts, inputs } = resource;
  const descriptions = descriptionsOf(resource);
  note('apiUseTags', [model.name], controller);
  const created = opts.create?.disabled ? [] : [inputComponent(inputs.create.model), outputComponent(model)];
  note('apiExtraModels', created, controller);

  for (const [name] of routesOf(opts)) {
    const method = controller.prototype[name] as object;
    const { summary, parameters = [], responses } = descriptions[name];
    const operationId = opts.path.split(/[^a-z\d]+/i).reduce((id, word) => id + upperFirst(word), name);
    note('apiOperation', { summary, operationId, ...noted<Row>('apiOperation', method) }, method);
    note('apiParameters', [...parameters, ...(noted<Row[]>('apiParameters', method) ?? [])], method);
    note(
      'apiResponse',
      {
        ...responses,
        400: failure('The request is faulty.'),
        403: failure('A rule refuses it.'),
        ...noted<Row>('apiResponse', method),
      },
      method,
    );
  }
  return resource;
}

function descriptionsOf({ model, parser, inputs, opts }: Resource): Record<RouteName, Description> {
  const { settings, syntax, hasFilterParameters, shapedBy } = parser.dialect;
  const type = outputComponent(model);
  const names = ` Fields and relations: ${parser.filterable().join(', ')}.`;
  const help = opts.dictionary ? syntax : syntax + names;
  const freeForm = { type: 'object', additionalProperties: { type: 'string' }, example: {} };
  const filters = {
    name: 'filters',
    in: 'query',
    required: false,
    style: 'form',
    explode: true,
    description: help,
    schema: freeForm,
  };
  const inUrl = (more?: Settings): Row[] => [
    ...(hasFilterParameters ? [filters] : []),
    ...queryParameters({ ...more, ...settings }),
  ];
  const inBody = [
    { in: 'body', type: String, required: false, description: help, schema: { type: 'object', example: {} } },
  ];
  const shaping = queryParameters(settings).filter(({ name }) => shapedBy.includes(name as string));
  const id = { name: 'id', in: 'path', required: true, schema: { type: 'string' } };

  const page = { 200: { description: 'One page of rows.', type, isArray: true, headers: PAGE_HEADERS } };
  const groups = { 200: { description: 'One item for each group.', schema: GROUPS } };
  const row = (description: string): Description['responses'] => ({
    200: { description, type },
    404: failure('There is no such row, or it is hidden.'),
  });
  const conflict = { 409: failure('The write contradicts stored data.') };
  const item = { $ref: `#/components/schemas/${inputs.create.model.name}` };
  const created = { $ref: `#/components/schemas/${model.name}` };
  const oneOrMany = (schema: Row): Row => ({ oneOf: [schema, { type: 'array', items: schema }] });

  return {
    queryMany: { summary: 'List rows', parameters: inUrl(), responses: page },
    queryManyByBody: { summary: 'List rows, with the query in the body', parameters: inBody, responses: page },
    aggregate: { summary: 'Aggregate rows', parameters: inUrl(MEASURES), responses: groups },
    aggregateByBody: { summary: 'Aggregate rows, with the query in the body', parameters: inBody, responses: groups },
    findById: { summary: 'Find one row', parameters: [id, ...shaping], responses: row('The row.') },
    create: {
      summary: 'Create one row, or a list of rows',
      parameters: [{ in: 'body', type: String, required: true, schema: oneOrMany(item) }],
      responses: { 201: { description: 'What was created.', schema: oneOrMany(created) }, ...conflict },
    },
    updateOne: {
      summary: 'Update one row',
      parameters: [id, { in: 'body', required: true, type: inputComponent(inputs.update.model) }],
      responses: { ...row('The row as it is now.'), ...conflict },
    },
    deleteOne: {
      summary: 'Delete one row',
      parameters: [id],
      responses: { ...row('The row as it was.'), ...conflict },
    },
  };
}

const queryParameters = (settings: Settings): Row[] =>
  Object.entries(settings).map(([name, { description, type }]) => ({
    name,
    in: 'query',
    required: false,
    description,
    schema: { type },
  }));

const PAGE_HEADERS = {
  'X-Total-Count': { description: 'The number of rows on all pages.', schema: { type: 'integer' } },
  Link: { description: 'The first, previous, next and last page.', schema: { type: 'string' } },
};

const GROUPS = {
  type: 'array',
  items: {
    type: 'object',
    properties: Object.fromEntries(Object.keys(MEASURES).map((part) => [part, { type: 'object' }])),
  },
};

const TEXT = { type: 'string' };

const failure = (description: string): Row => ({
  description,
  schema: {
    type: 'object',
    properties: {
      statusCode: { type: 'integer' },
      code: TEXT,
      message: { oneOf: [TEXT, { type: 'array', items: TEXT }] },
    },
  },
});

const components = new WeakMap<object, Class<unknown>>();

/** A named schema, which for @nestjs/swagger is a class. It is known before its properties, which may lead back to it. */
function component(model: InputModel, propertiesOf: () => [name: string, options: Row][]): Class<unknown> {
  const known = components.get(model);
  if (known) return known;
  const Component = Object.defineProperty(class {}, 'name', { value: model.name });
  components.set(model, Component);
  const properties = propertiesOf();
  note(
    'apiModelPropertiesArray',
    properties.map(([name]) => `:${name}`),
    Component.prototype,
  );
  for (const [name, options] of properties) note('apiModelProperties', options, Component.prototype, name);
  return Component;
}

/** Nothing is required, since the client chooses the fields and the relations. */
function outputComponent(model: DtoModel): Class<unknown> {
  const { members } = schemaOfModel(model);
  return component(model, () => [
    ...model.fields
      .filter(({ readable }) => readable)
      .map((field): [string, Row] => [
        field.name,
        propertyOf(field, false, (inner) => outputComponent(inner as DtoModel)),
      ]),
    ...model.relations
      .filter(({ fieldName }) => members.get(fieldName)?.readable)
      .map(({ fieldName, many, target }): [string, Row] => [
        fieldName,
        {
          type: () => outputComponent(target()),
          isArray: many,
          required: false,
          description: 'Only where it is included.',
          ...(!many && { nullable: true }),
        },
      ]),
  ]);
}

function inputComponent(model: InputModel): Class<unknown> {
  const fields = model.fields.filter(({ readable }) => readable);
  return component(model, () =>
    fields.map((field) => [field.name, propertyOf(field, isRequired(field), inputComponent)]),
  );
}

const SCHEMAS: Record<ValueKind, Row> = {
  string: TEXT,
  enum: TEXT,
  id: { oneOf: [TEXT, { type: 'integer' }] },
  integer: { type: 'integer' },
  number: { type: 'number' },
  boolean: { type: 'boolean' },
  date: { type: 'string', format: 'date-time' },
  json: { type: 'object' },
  object: { type: 'object' },
  other: { oneOf: [TEXT, { type: 'number' }, { type: 'boolean' }] },
};

function propertyOf(
  field: InputFieldModel,
  required: boolean,
  componentOf: (model: InputModel) => Class<unknown>,
): Row {
  const { kind, list, members } = field.value();
  const embedded = field.embedded();
  const common = { required, ...(field.nullable && { nullable: true }) };
  if (embedded) return { ...common, type: () => componentOf(embedded), isArray: list };
  const schema = { ...SCHEMAS[kind], ...(members && { enum: Object.keys(members) }) };
  return { ...common, ...(list ? { type: 'array', items: schema } : { type: Object, ...schema }) };
}
