/** Avro schemas, as types of the `avsc` library that keep every digit of a long. */
import avro from 'avsc';
import { withSafeNames } from './names.js';

export type AvroType = avro.Type;
/** A long is a number while that is exact. */
export type Long = number | bigint;

/** A schema as it is written. */
export type Schema = string | Schema[] | SchemaObject;
export interface SchemaObject {
  type: Schema;
  name?: string;
  namespace?: string;
  symbols?: string[];
  fields?: SchemaField[];
  items?: Schema;
  values?: Schema;
  logicalType?: string;
  scale?: number;
  'adjust-to-utc'?: boolean;
  /** Ours: pass over the value without building it. */
  isSkipped?: boolean;
}
export interface SchemaField {
  name: string;
  type: Schema;
  'field-id'?: number;
}

/** A zigzag varint of this many bytes fits a double. */
const EXACT_BYTES = 7;

export function readLong(bytes: Buffer): Long {
  if (bytes.length <= EXACT_BYTES) {
    let zigzag = 0;
    for (let at = bytes.length - 1; at >= 0; at--) zigzag = zigzag * 128 + ((bytes[at] as number) & 127);
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
  const zigzag = bytes.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 127), 0n);
  const value = (zigzag >> 1n) ^ -(zigzag & 1n);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function longType(): AvroType {
  const unused = (): never => {
    throw new TypeError('Avro longs are only read.');
  };
  const methods = { toBuffer: unused, fromJSON: unused, toJSON: unused, isValid: unused, compare: unused };
  return avro.types.LongType.__with({ ...methods, fromBuffer: readLong }, true);
}

/** The library's cursor in a block, and the methods of its types that take one. */
interface Tap {
  isValid(): boolean;
}
type Decoder = AvroType & Record<'_read' | '_skip', (tap: Tap) => unknown>;

/** The library's own way to leave fields out is a second schema, which cannot share names with the first. */
function skipping(type: AvroType): AvroType {
  return Object.create(type, { _read: { value: (tap: Tap) => (type as Decoder)._skip(tap) } });
}

/** The library reads as many items as a list claims, however far past its block that goes. */
function withinBlock(type: AvroType): AvroType {
  const checking = (method: '_read' | '_skip') => ({
    value(tap: Tap): unknown {
      if (!tap.isValid()) throw new RangeError('a list runs past its block');
      return (type as Decoder)[method](tap);
    },
  });
  return Object.create(type, { _read: checking('_read'), _skip: checking('_skip') });
}

export function skipped(field: SchemaField): SchemaField {
  return { ...field, type: { type: field.type, isSkipped: true } };
}

const annotations = new WeakMap<AvroType, SchemaObject>();

/** The schema of a type that has a `logicalType`. */
export function annotationOf(type: AvroType): SchemaObject | undefined {
  return annotations.get(type) ?? annotations.get(Object.getPrototypeOf(type));
}

/** With `wrapUnions`, a union's value says which branch it took. Without, it does so only if that is in doubt. */
export function typeOfSchema(schema: Schema, wrapUnions: boolean): AvroType {
  const registry = { long: longType() };
  const parse = (part: Schema, options: object): AvroType => avro.Type.forSchema(part as avro.Schema, options);
  const typeHook = (given: unknown, options: object): AvroType | undefined => {
    if (typeof given !== 'object' || given === null || Array.isArray(given) || avro.Type.isType(given))
      return undefined;
    const part = given as SchemaObject;
    if (part.isSkipped) return skipping(parse(part.type, options));
    const inner = part.type === 'array' ? 'items' : part.type === 'map' ? 'values' : undefined;
    if (inner && !avro.Type.isType(part[inner])) {
      return parse({ type: part.type, [inner]: withinBlock(parse(part[inner] as Schema, options)) }, options);
    }
    if (part.logicalType === undefined && part.type !== 'long') return undefined;
    const type = part.type === 'long' ? longType() : parse({ ...part, logicalType: undefined }, options);
    annotations.set(type, part);
    return type;
  };
  return parse(withSafeNames(schema), { registry, typeHook, wrapUnions: wrapUnions || 'auto' });
}
