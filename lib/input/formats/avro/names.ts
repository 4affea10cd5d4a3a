/**
 * Writers allow names that the specification does not, such as `user-agent` or a topic's name as a namespace. The
 * library refuses them, since it makes code of names, so it is given each in hexadecimal.
 */
import type { Schema, SchemaObject } from './schema.js';

const MARK = '_hex_';
const SAFE = /^[A-Za-z_]\w*$/;

function safeName(name: string): string {
  return SAFE.test(name) && !name.startsWith(MARK) ? name : MARK + Buffer.from(name).toString('hex');
}

/** Of a field or a symbol, as the file has it. */
export function writtenName(name: string): string {
  return name.startsWith(MARK) ? Buffer.from(name.slice(MARK.length), 'hex').toString() : name;
}

function safeNamespace(namespace: string): string {
  return namespace === '' ? '' : namespace.split('.').map(safeName).join('.');
}

function safeTypeName(name: string): string {
  const dot = name.lastIndexOf('.');
  return dot < 0 ? safeName(name) : `${safeNamespace(name.slice(0, dot))}.${safeName(name.slice(dot + 1))}`;
}

/** Only a reader's schema needs aliases and defaults, and writers often get them wrong, so they go. */
export function withSafeNames(schema: Schema): Schema {
  if (typeof schema === 'string') return safeTypeName(schema);
  if (Array.isArray(schema)) return schema.map(withSafeNames);
  const { type, name, namespace, symbols, fields, items, values } = schema;
  const renamed: SchemaObject = {
    type: withSafeNames(type),
    name: name && safeTypeName(name),
    namespace: namespace && safeNamespace(namespace),
    symbols: symbols?.map(safeName),
    fields: fields?.map((field) => ({ name: safeName(field.name), type: withSafeNames(field.type) })),
    items: items && withSafeNames(items),
    values: values && withSafeNames(values),
  };
  return { ...schema, ...renamed, aliases: undefined, default: undefined } as SchemaObject;
}
