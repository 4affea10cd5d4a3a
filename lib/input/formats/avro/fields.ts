/** From a decoded record to the values that its dotted paths name. */
import avro from 'avsc';
import { CellKind } from '../../../kernel/abi/cells.js';
import {
  DAY_SECONDS,
  dateText,
  decimalText,
  numberText,
  secondsOfTicks,
  timestampText,
  timeText,
  uuidText,
} from '../../view/values.js';
import type { NumberForm } from '../decimal-mark.js';
import { writtenName } from './names.js';
import { type AvroType, annotationOf, type Long } from './schema.js';

/** A date or a timestamp, in a column that is used for time alone. */
export interface Seconds {
  kind: CellKind;
  seconds: number;
}
export type Item = string | Uint8Array | Seconds | null;
/** Lists within lists are flattened, unless the column is aligned. */
export type Value = Item | Value[];
export type Getter = (value: unknown) => Value;

const SCALES: Record<string, number> = { millis: 3, micros: 6, nanos: 9 };
const { ArrayType, MapType, RecordType, WrappedUnionType } = avro.types;

/** A wrapped union's value, whose class knows its branch. */
interface Branch {
  constructor: { type: AvroType };
  unwrap(): unknown;
}

function branchesOf(type: AvroType): AvroType[] {
  return (type as avro.types.WrappedUnionType).types.filter(({ typeName }) => typeName !== 'null');
}

/** The dotted path of each column that holds values. A map's are not known: it has its own name and a dot. */
export function namesOf(type: AvroType, path = '', above: readonly AvroType[] = []): string[] {
  const inside = (inner: AvroType, innerPath = path): string[] => namesOf(inner, innerPath, [...above, type]);
  if (above.includes(type)) return [];
  if (type instanceof WrappedUnionType) return [...new Set(branchesOf(type).flatMap((branch) => inside(branch)))];
  if (type instanceof ArrayType) return inside(type.itemsType);
  if (type instanceof MapType) return [`${path}.`];
  if (!(type instanceof RecordType)) return [path];
  return type.fields.flatMap((field) => inside(field.type, (path && `${path}.`) + writtenName(field.name)));
}

function scalarGetter(type: AvroType, { isTime, found, nesting }: Route): Getter {
  if (nesting && nesting.above.length > nesting.deepest.length) nesting.deepest.splice(0, Infinity, ...nesting.above);
  const { logicalType = '', scale = 0, 'adjust-to-utc': isAdjusted = true } = annotationOf(type) ?? {};
  const [, clock, unit = ''] = /^(time|timestamp|local-timestamp)-(millis|micros|nanos)$/.exec(logicalType) ?? [];
  const places = SCALES[unit] ?? 0;
  const { typeName } = type;
  const isBytes = typeName === 'bytes' || typeName === 'fixed';
  if (logicalType === 'decimal' || typeName === 'float' || typeName === 'double') found.add('fraction');
  else if (isBytes || typeName === 'string' || typeName === 'enum') found.add('text');
  if (isBytes) {
    if (logicalType === 'decimal') return (value) => decimalText(value as Buffer, scale);
    return logicalType === 'uuid' ? (value) => uuidText(value as Buffer) : (value) => value as Buffer;
  }
  if (typeName === 'float' || typeName === 'double') return (value) => numberText(value as number, typeName);
  if (typeName === 'enum') return (value) => writtenName(value as string);
  if (typeName === 'null') return () => null;
  if (typeName !== 'int' && typeName !== 'abstract:long') return String;
  if (logicalType === 'date') {
    if (!isTime) return (value) => dateText(value as number);
    return (value) => ({ kind: CellKind.Date, seconds: (value as number) * DAY_SECONDS });
  }
  if (!clock) return String;
  if (clock === 'time') return (value) => timeText(value as Long, places);
  const isInstant = clock === 'timestamp' && isAdjusted;
  const kind = isInstant ? CellKind.Instant : CellKind.WallClock;
  if (isTime) return (value) => ({ kind, seconds: secondsOfTicks(value as Long, places) });
  return (value) => timestampText(value as Long, places, isInstant);
}

export interface Route {
  /** Whether the column is used for time alone. */
  isTime: boolean;
  /** Is told how the column's values would be written as numbers. */
  found: Set<NumberForm>;
  /** For an aligned column: the steps to each list passed so far, and to each on the deepest way to a value. */
  nesting?: { above: number[]; deepest: number[] };
  /** The number of steps to the list whose items are rows, and the item at hand. */
  unnest?: { depth: number; item: { index: number } };
}

/** Nothing if no value of the type has `steps`. */
export function getterOf(type: AvroType, steps: readonly string[], route: Route, depth = 0): Getter | undefined {
  if (type instanceof WrappedUnionType) {
    const getters = new Map(branchesOf(type).map((branch) => [branch, getterOf(branch, steps, route, depth)]));
    if (![...getters.values()].some(Boolean)) return undefined;
    return (value) => {
      const branch = value as Branch | null;
      return branch === null ? null : (getters.get(branch.constructor.type)?.(branch.unwrap()) ?? null);
    };
  }
  if (type instanceof ArrayType) {
    const { unnest, nesting } = route;
    const isRows = unnest?.depth === depth;
    const inside = isRows
      ? { unnest: undefined }
      : { nesting: nesting && { ...nesting, above: [...nesting.above, depth] } };
    const get = getterOf(type.itemsType, steps, { ...route, ...inside }, depth);
    if (!get) return undefined;
    if (isRows) return (value) => get((value as unknown[])[unnest.item.index]);
    return nesting ? (value) => (value as unknown[]).map(get) : (value) => (value as unknown[]).flatMap(get);
  }
  const [step, ...rest] = steps;
  if (type instanceof RecordType) {
    const field = type.fields.find(({ name }) => writtenName(name) === step);
    const get = field && getterOf(field.type, rest, route, depth + 1);
    return get && ((value) => get((value as Record<string, unknown>)[field.name]));
  }
  if (!(type instanceof MapType)) return step === undefined ? scalarGetter(type, route) : undefined;
  // A key may have dots of its own.
  for (let length = 1; length <= steps.length; length++) {
    const key = steps.slice(0, length).join('.');
    const get = getterOf(type.valuesType as AvroType, steps.slice(length), route, depth + length);
    if (get)
      return (value) => (Object.hasOwn(value as object, key) ? get((value as Record<string, unknown>)[key]) : null);
  }
  return undefined;
}

/** How many items the list at `steps` has. Nothing if no value of the type has a list there, outside any other. */
export function counterOf(type: AvroType, steps: readonly string[]): ((value: unknown) => number) | undefined {
  if (type instanceof WrappedUnionType) {
    const counters = new Map(branchesOf(type).map((branch) => [branch, counterOf(branch, steps)]));
    if (![...counters.values()].some(Boolean)) return undefined;
    return (value) => {
      const branch = value as Branch | null;
      return branch === null ? 0 : (counters.get(branch.constructor.type)?.(branch.unwrap()) ?? 0);
    };
  }
  const [step, ...rest] = steps;
  if (step === undefined) return type instanceof ArrayType ? (value) => (value as unknown[]).length : undefined;
  const field = type instanceof RecordType ? type.fields.find(({ name }) => writtenName(name) === step) : undefined;
  const count = field && counterOf(field.type, rest);
  return count && ((value) => count((value as Record<string, unknown>)[field.name]));
}
