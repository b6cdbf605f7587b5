import { astFromValue, type GraphQLSchema, isEnumType, print } from 'graphql';

const signatureOf = ({ name, args, type, defaultValue }: any): string => {
  const parameters = args?.length ? `(${args.map(signatureOf).join(', ')})` : '';
  const fallback = defaultValue === undefined ? '' : ` = ${print(astFromValue(defaultValue, type)!)}`;
  return `${name}${parameters}: ${type}${fallback}`;
};

function membersOf(schema: GraphQLSchema, name: string): any[] {
  const type: any = schema.getType(name);
  if (!type) throw new Error(`The schema has no type ${name}.`);
  return isEnumType(type) ? [...type.getValues()] : Object.values(type.getFields());
}

/** Reads the types of a schema as short lines of SDL. */
export const readerOf = (schema: () => GraphQLSchema) => ({
  fields: (type: string): string[] => membersOf(schema(), type).map(signatureOf),
  names: (type: string): string[] => membersOf(schema(), type).map(({ name }) => name),
  field(path: string): string | undefined {
    const [type, name] = path.split('.');
    const member = membersOf(schema(), type).find((each) => each.name === name);
    return member && signatureOf(member);
  },
});
