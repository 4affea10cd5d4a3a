/** Iceberg's schemas and name mappings, as the columns of a view. */
import * as z from 'zod/mini';
import type { ValueType, ViewColumn } from '../../view/view.js';
import { scaleOf } from '../table/values.js';
import { defaultText } from './values.js';

export interface Field {
  id: number;
  name: string;
  type: Type;
  'initial-default'?: unknown;
}
type Type = string | { type: string; fields?: Field[]; element?: Type; value?: Type };

const typeShape: z.ZodMiniType<Type> = z.lazy(() =>
  z.union([
    z.string(),
    z.object({
      type: z.string(),
      fields: z.optional(z.array(fieldShape)),
      element: z.optional(typeShape),
      value: z.optional(typeShape),
    }),
  ]),
);
const fieldShape = z.object({
  id: z.number(),
  name: z.string(),
  type: typeShape,
  'initial-default': z.optional(z.unknown()),
});
export const structShape = z.object({ 'schema-id': z.optional(z.number()), fields: z.array(fieldShape) });

interface Mapping {
  'field-id'?: number | null;
  names: string[];
  fields?: Mapping[] | null;
}
export const mappingShape: z.ZodMiniType<Mapping[]> = z.lazy(() =>
  z.array(z.object({ 'field-id': z.nullish(z.number()), names: z.array(z.string()), fields: z.nullish(mappingShape) })),
);

const VALUE_TYPES: Record<string, ValueType> = {
  boolean: 'boolean',
  int: 'integer',
  long: 'integer',
  float: 'float',
  double: 'double',
  decimal: 'decimal',
  date: 'date',
  time: 'time',
  timestamp: 'timestamp',
  timestamp_ns: 'timestamp',
  timestamptz: 'instant',
  timestamptz_ns: 'instant',
  string: 'text',
  // No file has a column of this type, so it is always null.
  unknown: 'text',
  uuid: 'uuid',
  fixed: 'binary',
  binary: 'binary',
};

export class SchemaReader {
  /** The ids of timestamps that count nanoseconds. All others count microseconds. */
  readonly inNanoseconds = new Set<number>();
  readonly #storedNames = new Map<number, string[]>();

  /** `constantIds` are the columns that some partition holds the value of. */
  constructor(
    mapping: readonly Mapping[],
    private readonly constantIds: ReadonlySet<number>,
  ) {
    const note = ({ 'field-id': id, names, fields }: Mapping): void => {
      if (typeof id === 'number') this.#storedNames.set(id, names);
      fields?.forEach(note);
    };
    mapping.forEach(note);
  }

  columnsOf(fields: readonly Field[]): ViewColumn[] {
    return fields.map(({ id, name, type, 'initial-default': given }) => {
      if (typeof type === 'string' && type.endsWith('_ns')) this.inNanoseconds.add(id);
      const slot = this.constantIds.has(id) ? id : undefined;
      const column = { name, id, storedNames: this.#storedNames.get(id), slot, ...this.#shapeOf(type) };
      const hasDefault = given !== undefined && given !== null && typeof given !== 'object';
      return { ...column, fallback: hasDefault ? defaultText(String(given), column) : undefined };
    });
  }

  #shapeOf(type: Type): Pick<ViewColumn, 'type' | 'scale' | 'fields' | 'repeats'> {
    if (typeof type === 'string') {
      const name = /^\w*/.exec(type)?.[0] ?? '';
      return { type: Object.hasOwn(VALUE_TYPES, name) ? VALUE_TYPES[name] : undefined, scale: scaleOf(type) };
    }
    if (type.element) return { ...this.#shapeOf(type.element), repeats: 'list' };
    if (type.value) return { ...this.#shapeOf(type.value), repeats: 'map' };
    return { fields: this.columnsOf(type.fields ?? []) };
  }
}
