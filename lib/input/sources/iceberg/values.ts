/** Iceberg writes a value in three ways: as JSON in a schema, as Avro in a partition, and as bytes in a bound. */
import type { Long } from '../../formats/avro/schema.js';
import {
  DAY_SECONDS,
  dateText,
  decimalText,
  numberText,
  timestampText,
  timeText,
  uuidText,
} from '../../view/values.js';
import type { ViewColumn } from '../../view/view.js';
import type { Bounds } from '../table/days.js';
import { respell } from '../table/values.js';

/** A column, and the decimal places of the seconds that its times count. */
export interface Typed extends Pick<ViewColumn, 'type' | 'scale'> {
  places: number;
}

const HOUR_SECONDS = 3600;

export function defaultText(text: string, column: Pick<ViewColumn, 'type' | 'scale'>): string {
  if (column.type === 'time') return text.includes('.') ? text.replace(/\.?0*$/, '') : text;
  return column.type === 'binary' ? Buffer.from(text, 'hex').toString('latin1') : respell(text, column);
}

export function partitionText(value: unknown, { type, scale = 0, places }: Typed): string | null {
  if (value === null || value === undefined) return null;
  if (Buffer.isBuffer(value)) {
    if (type === 'decimal') return decimalText(value, scale);
    return type === 'uuid' ? uuidText(value) : value.toString('latin1');
  }
  if (type === 'float' || type === 'double') return numberText(Number(value), type);
  if (type === 'timestamp' || type === 'instant') return timestampText(value as Long, places, type === 'instant');
  if (type === 'time') return timeText(value as Long, places);
  return type === 'date' ? dateText(Number(value)) : String(value);
}

function integerOf(bytes: Buffer): Long | undefined {
  return bytes.length === 4 ? bytes.readInt32LE() : bytes.length === 8 ? bytes.readBigInt64LE() : undefined;
}

/** For the types that can hold a time. */
export function boundText(bytes: Buffer | null | undefined, column: Typed): string | undefined {
  if (!bytes) return undefined;
  if (column.type === 'text') return bytes.toString();
  // Four bytes under a timestamp are a date, from before the column was widened.
  const wasDate = bytes.length === 4 && (column.type === 'timestamp' || column.type === 'instant');
  if (wasDate) return timestampText(bytes.readInt32LE() * DAY_SECONDS, 0, false);
  return partitionText(integerOf(bytes), column) ?? undefined;
}

/** Whether one bound is surely less than another. */
export function isBelow(low: Buffer | undefined, high: Buffer | undefined, { type }: Pick<Typed, 'type'>): boolean {
  if (!low || !high) return false;
  if (type === 'text') return low.compare(high) < 0;
  const isCount = type === 'date' || type === 'timestamp' || type === 'instant';
  if (type !== 'integer' && !(isCount && low.length === high.length)) return false;
  return (integerOf(low) ?? Number.NaN) < (integerOf(high) ?? Number.NaN);
}

/** The second since 1970 at which each transform's period starts. */
const PERIOD_STARTS = new Map<string, (count: number) => number>([
  ['year', (count) => Date.UTC(1970 + count, 0) / 1000],
  ['month', (count) => Date.UTC(1970, count) / 1000],
  ['day', (count) => count * DAY_SECONDS],
  ['hour', (count) => count * HOUR_SECONDS],
]);

export function isPeriod(transform: string): boolean {
  return PERIOD_STARTS.has(transform);
}

/** The times from the start of period `first` to the end of period `last`. */
export function periodBounds(transform: string, first: number, last: number, { type }: Typed): Bounds {
  const startOf = PERIOD_STARTS.get(transform);
  // Old writers put some times before 1970 in the period after.
  if (!startOf || !(first > 0) || Number.isNaN(startOf(last + 1))) return [undefined, undefined];
  const spell = (seconds: number): string =>
    type === 'date' ? dateText(Math.floor(seconds / DAY_SECONDS)) : timestampText(seconds, 0, type === 'instant');
  return [spell(startOf(first)), spell(startOf(last + 1) - 1)];
}
