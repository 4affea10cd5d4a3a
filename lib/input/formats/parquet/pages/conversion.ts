import type { SchemaElement } from 'hyparquet';
import { CellKind, MAX_CELL_PLACES } from '../../../../kernel/abi/cells.js';
import {
  DECIMAL_TEXT_BYTES,
  MAX_DECIMAL_BYTES,
  MAX_DECIMAL_SCALE,
  Meaning,
  VALUE_TEXT_BYTES,
} from '../../../../kernel/abi/parquet.js';
import type { Allocations } from '../../../../kernel/allocations.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { ColumnUse } from '../../reader.js';
import { damaged, unsupported } from '../faults.js';
import { convertFloats } from './floats.js';

/** Rewrites cells of stored bytes as what the aggregator reads, taking any new bytes from `memory`. */
export type Conversion = (cells: number, count: number, memory: Allocations) => void;

interface ValueType {
  meaning: Meaning;
  /** Decimal places, of a number or of a second. */
  scale: number;
  isUtc: boolean;
}

const UNIT_SCALES = { MILLIS: 3, MICROS: 6, NANOS: 9 };
const STORED_WIDTHS = new Map([
  ['INT32', 4],
  ['INT64', 8],
  ['INT96', 12],
  ['FLOAT', 4],
  ['DOUBLE', 8],
]);
const UUID_BYTES = 16;
const INTEGER_BYTES = 8;

/** The bytes of each plain value; nothing for byte arrays, which carry their lengths, and for booleans. */
export function storedWidth({ type, type_length }: SchemaElement): number | undefined {
  if (type === 'BYTE_ARRAY' || type === 'BOOLEAN') return undefined;
  const width = type === 'FIXED_LEN_BYTE_ARRAY' ? type_length : STORED_WIDTHS.get(type ?? '');
  if (typeof width !== 'number' || !(width > 0)) throw damaged('it has no known type');
  return width;
}

/** Whether the column's text has a decimal point of this reader's making. */
export function isFractional(element: SchemaElement): boolean {
  return isFloat(element) || isDecimal(element);
}

/** A value becomes the text that it has in CSV, unless every use of the column can take it as a number. */
export function conversionOf(engine: Engine, element: SchemaElement, uses: readonly ColumnUse[]): Conversion {
  const isAmount = uses.length > 0 && uses.every((use) => use === 'number');
  if (isFloat(element)) {
    return (cells, count, memory) =>
      convertFloats(engine, cells, count, memory.take(count * VALUE_TEXT_BYTES), isAmount);
  }
  const type = valueTypeOf(element);
  if (!type) return () => {};
  const { meaning, scale, isUtc } = type;
  const kind = cellKindOf(type, element, uses);
  if (kind !== CellKind.Text) {
    return (cells, count, memory) =>
      engine.exports.convertToIntegers(cells, count, memory.take(count * INTEGER_BYTES), meaning, scale, kind);
  }
  const textBytes = isDecimal(element) ? DECIMAL_TEXT_BYTES : VALUE_TEXT_BYTES;
  const asDecimals = isAmount && isDecimal(element) && scale <= MAX_CELL_PLACES;
  const convert = asDecimals ? engine.exports.convertToDecimals : engine.exports.convertToText;
  return (cells, count, memory) => {
    if (!convert(cells, count, memory.take(count * textBytes), meaning, scale, isUtc)) {
      throw unsupported(`a decimal of no bytes or of more than ${MAX_DECIMAL_BYTES}`);
    }
  };
}

function isFloat({ type, type_length, logical_type }: SchemaElement): boolean {
  const isHalf = logical_type?.type === 'FLOAT16' && type === 'FIXED_LEN_BYTE_ARRAY' && type_length === 2;
  return type === 'FLOAT' || type === 'DOUBLE' || isHalf;
}

function isDecimal({ converted_type, logical_type }: SchemaElement): boolean {
  return converted_type === 'DECIMAL' || logical_type?.type === 'DECIMAL';
}

/** Nothing for bytes that are their own text. */
function valueTypeOf(element: SchemaElement): ValueType | undefined {
  const { type, logical_type: logical, converted_type: converted = '' } = element;
  const plain = (meaning: Meaning, scale = 0): ValueType => ({ meaning, scale, isUtc: false });
  // Spark, Hive and Athena all write INT96 in UTC. Only a table's schema can say otherwise.
  if (type === 'INT96') {
    const isUtc = logical?.type !== 'TIMESTAMP' || logical.isAdjustedToUTC;
    return { meaning: Meaning.JulianTimestamp, scale: UNIT_SCALES.NANOS, isUtc };
  }
  const isInteger = type === 'INT32' || type === 'INT64';
  if (isDecimal(element)) {
    const scale = (logical?.type === 'DECIMAL' ? logical.scale : element.scale) ?? 0;
    if (typeof scale !== 'number' || scale < 0 || scale > MAX_DECIMAL_SCALE) {
      throw unsupported(`a decimal scale outside 0 to ${MAX_DECIMAL_SCALE}`);
    }
    return plain(isInteger ? Meaning.Signed : Meaning.WideDecimal, scale);
  }
  if (!isInteger) {
    return logical?.type === 'UUID' && storedWidth(element) === UUID_BYTES ? plain(Meaning.Uuid) : undefined;
  }
  if (logical?.type === 'TIME' || logical?.type === 'TIMESTAMP') {
    const meaning = logical.type === 'TIME' ? Meaning.Time : Meaning.Timestamp;
    return { meaning, scale: UNIT_SCALES[logical.unit], isUtc: logical.isAdjustedToUTC === true };
  }
  if (converted.startsWith('TIME')) {
    const scale = converted.endsWith('MILLIS') ? UNIT_SCALES.MILLIS : UNIT_SCALES.MICROS;
    // The older annotation stands for an instant.
    return converted.startsWith('TIMESTAMP')
      ? { meaning: Meaning.Timestamp, scale, isUtc: true }
      : plain(Meaning.Time, scale);
  }
  if (converted === 'DATE' || logical?.type === 'DATE') return plain(Meaning.Date);
  const isUnsigned = converted.startsWith('UINT') || (logical?.type === 'INTEGER' && !logical.isSigned);
  return plain(isUnsigned ? Meaning.Unsigned : Meaning.Signed);
}

function cellKindOf(
  { meaning, scale, isUtc }: ValueType,
  { type }: SchemaElement,
  uses: readonly ColumnUse[],
): CellKind {
  if (meaning === Meaning.Date || meaning === Meaning.Timestamp || meaning === Meaning.JulianTimestamp) {
    if (uses.some((use) => use !== 'time')) return CellKind.Text;
    if (meaning === Meaning.Date) return CellKind.Date;
    return isUtc ? CellKind.Instant : CellKind.WallClock;
  }
  const fitsLong = (meaning === Meaning.Signed && scale === 0) || (meaning === Meaning.Unsigned && type === 'INT32');
  return fitsLong && !uses.includes('text') && !uses.includes('sketch') ? CellKind.Integer : CellKind.Text;
}
