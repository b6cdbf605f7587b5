import { CLASS_TYPE_METADATA, TypeMetadataStorage } from '@nestjs/graphql';
import { type Class, ClassRecord, getOrCreate, type Row } from '../core.js';

// Generated types go straight into Nest's storage. Its decorators would queue them, and Nest walks that whole
// queue each time that anybody asks for the fields of a class.

export type GeneratedClass = Class<Row>;

interface TypeOptions {
  description?: string;
  Base?: Class<object>;
  isAbstract?: boolean;
  extensions?: Row;
}

const whollyGenerated = new WeakSet<object>();

/** Whether all the fields of a class were declared here, and none by the app. */
export const isWhollyGenerated = (cls: object): boolean => whollyGenerated.has(cls);

function emptyClass(name: string, kind: string, Base?: Class<object>): GeneratedClass {
  const cls = Object.defineProperty(Base ? class extends Base {} : class {}, 'name', { value: name });
  Reflect.defineMetadata(CLASS_TYPE_METADATA, kind, cls);
  if (!Base) whollyGenerated.add(cls);
  return cls as GeneratedClass;
}

export function inputType(name: string, { Base, extensions, ...options }: TypeOptions = {}): GeneratedClass {
  const target = emptyClass(name, 'inputType', Base);
  TypeMetadataStorage.addInputTypeMetadata({ name, target, ...options });
  if (extensions) TypeMetadataStorage.addExtensionsMetadata({ target, value: extensions });
  return target;
}

export function argsType(name: string, Base?: Class<object>): GeneratedClass {
  const target = emptyClass(name, 'args', Base);
  TypeMetadataStorage.addArgsMetadata({ name, target });
  return target;
}

interface ObjectTypeOptions extends TypeOptions {
  /** Several subgraphs of a federation may have the type. */
  shareable?: boolean;
}

export function objectType(name: string, options: ObjectTypeOptions = {}): GeneratedClass {
  const { Base, shareable, extensions, ...rest } = options;
  const target = emptyClass(name, 'objectType', Base);
  TypeMetadataStorage.addObjectTypeMetadata({ name, target, ...rest });
  if (shareable) TypeMetadataStorage.addDirectiveMetadata({ target, sdl: '@shareable' });
  if (extensions) TypeMetadataStorage.addExtensionsMetadata({ target, value: extensions });
  return target;
}

export function enumType<T extends object>(name: string, ref: T, description?: string): T {
  TypeMetadataStorage.addEnumMetadata({ ref, name, description, valuesMap: {} });
  return ref;
}

export interface FieldOptions {
  /** The name for clients, if it is not the property's. */
  name?: string;
  nullable?: boolean | 'items' | 'itemsAndList';
  /** A number tells how deep lists are nested. */
  list?: boolean | number;
  defaultValue?: unknown;
  description?: string;
  extensions?: Row;
}

export function declareField(
  target: Class<unknown>,
  property: string,
  type: () => unknown,
  { name = property, list, description, extensions, ...options }: FieldOptions = {},
): void {
  TypeMetadataStorage.addClassFieldMetadata({
    target,
    name: property,
    schemaName: name,
    description,
    typeFn: type as () => never,
    options: list ? { ...options, isArray: true, arrayDepth: Number(list) } : options,
  });
  if (extensions) TypeMetadataStorage.addExtensionsPropertyMetadata({ target, fieldName: property, value: extensions });
  forgetCompiledFields(target);
}

/** Nest 13 keeps the list of fields that a type had when the first schema of the process was built. */
function forgetCompiledFields(target: Class<unknown>): void {
  const metadata =
    TypeMetadataStorage.getInputTypeMetadataByTarget(target) ??
    TypeMetadataStorage.getObjectTypeMetadataByTarget(target);
  if (metadata) metadata.properties = undefined;
}

const SHARED = Symbol.for('quernel.sharedTypes');
const sharedTypes = ((globalThis as { [SHARED]?: Map<unknown, unknown> })[SHARED] ??= new Map());

/** A type that the process has once, as Nest's storage is one for the process. */
export function sharedType<T>(key: unknown, create: () => T): T {
  return getOrCreate(sharedTypes, key, create) as T;
}

const typesOfDto = new ClassRecord<Map<string, unknown>>('types');

/** A type that a DTO has once, whoever asks for it. */
export function typeOfDto<T>(DTOClass: Class<unknown>, name: string, create: () => T): T {
  const types = getOrCreate(typesOfDto, DTOClass, () => new Map());
  return getOrCreate(types, name, create) as T;
}
