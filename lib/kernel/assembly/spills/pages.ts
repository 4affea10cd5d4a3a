// The columns of the one Parquet row group that is being written, and the PLAIN-encoded page that each becomes.
import { ColumnPart, MAX_DIMENSIONS, MAX_METRICS } from '../../abi/aggregate';
import { ByteBuffer, compareBytes } from '../memory/byte-buffer';
import { compressedLimit, compressValues } from './snappy';

@unmanaged
export class Column {
  values: ByteBuffer = new ByteBuffer();
  /** A bit per row, set where the value is null. It ends early when the last rows have values. */
  absence: ByteBuffer = new ByteBuffer();
  nulls: i32 = 0;
  /** Offsets in `values` of the least and greatest text. */
  minimum: usize = 0;
  maximum: usize = 0;
}

/** The estimate and its two bounds. */
export const ESTIMATE_COLUMNS = 3;
export const BOUND_DEVIATIONS = 2;
const LENGTH_BYTES: usize = 4;
const MAX_VARINT_BYTES: usize = 5;
const MAX_COLUMNS = 1 + MAX_DIMENSIONS + MAX_METRICS * (ESTIMATE_COLUMNS + 1);
const COLUMNS = memory.data(MAX_COLUMNS * sizeof<usize>(), 4);

const levels = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
const page = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

export let rows = 0;

// @inline
export function columnAt(index: i32): Column {
  return load<Column>(COLUMNS + <usize>index * sizeof<usize>());
}

export function startColumns(columnCount: i32): void {
  for (let index = 0; index < columnCount; index++) {
    const place = COLUMNS + <usize>index * sizeof<usize>();
    if (load<usize>(place) === 0) store<Column>(place, new Column());
    const column = columnAt(index);
    column.values.length = 0;
    column.absence.length = 0;
    column.nulls = 0;
    column.minimum = 0;
    column.maximum = 0;
  }
  rows = 0;
}

// @inline
export function endRow(): void {
  rows++;
}

export function appendNull(column: Column): void {
  while (column.absence.length <= <usize>(rows >> 3)) store<u8>(column.absence.extend(1), 0);
  const flags = column.absence.data + <usize>(rows >> 3);
  store<u8>(flags, <i32>load<u8>(flags) | (1 << (rows & 7)));
  column.nulls++;
}

// @inline
export function appendDouble(column: Column, value: f64): void {
  store<f64>(column.values.extend(sizeof<f64>()), value);
}

/** Returns where the bytes go. */
// @inline
export function extendByteArray(column: Column, length: usize): usize {
  const value = column.values.extend(LENGTH_BYTES + length);
  store<u32>(value, length);
  return value + LENGTH_BYTES;
}

// @inline
function compareToStored(column: Column, text: usize, length: usize, offset: usize): i32 {
  const stored = column.values.data + offset;
  return compareBytes(text, length, stored + LENGTH_BYTES, load<u32>(stored));
}

/** Empty text is null. `shift` is what was added to each byte. A repeat cannot widen the column's range. */
// @inline
export function appendText(column: Column, from: usize, length: usize, shift: i8, isRepeat: bool): void {
  if (length === 0) {
    appendNull(column);
    return;
  }
  const text = extendByteArray(column, length);
  for (let at: usize = 0; at < length; at += 16) {
    v128.store(text + at, i8x16.sub(v128.load(from + at), i8x16.splat(shift)));
  }
  if (isRepeat) return;
  const offset = text - LENGTH_BYTES - column.values.data;
  if (compareToStored(column, text, length, column.maximum) > 0) column.maximum = offset;
  else if (compareToStored(column, text, length, column.minimum) < 0) column.minimum = offset;
}

/** Returns where it ends. */
function writeVarint(out: usize, value: usize): usize {
  for (; value >= 0x80; value >>= 7) store<u8>(out++, value | 0x80);
  store<u8>(out, value);
  return out + 1;
}

/** Definition levels of width one, as a single bit-packed run after its length. */
function writeLevels(column: Column): void {
  const bytes = <usize>((rows + 7) >> 3);
  const start = levels.reserve(LENGTH_BYTES + MAX_VARINT_BYTES + bytes);
  const bits = writeVarint(start + LENGTH_BYTES, bytes * 2 + 1);
  memory.fill(bits, 0xff, bytes);
  for (let at: usize = 0; at < column.absence.length; at++) store<u8>(bits + at, ~load<u8>(column.absence.data + at));
  levels.length = bits + bytes - start;
  store<u32>(start, levels.length - LENGTH_BYTES);
}

/** Makes the column's part Page, from values of `width` bytes. Returns how long the page is uncompressed. */
export function compressColumn(index: i32, width: usize, isOptional: bool): usize {
  const column = columnAt(index);
  const values = column.values;
  levels.length = 0;
  if (isOptional) writeLevels(column);
  page.length = 0;
  let out = page.reserve(MAX_VARINT_BYTES + compressedLimit(levels.length) + compressedLimit(values.length));
  out = writeVarint(out, levels.length + values.length);
  out = compressValues(levels.data, levels.data + levels.length, sizeof<u64>(), out);
  page.length = compressValues(values.data, values.data + values.length, width, out) - page.data;
  return levels.length + values.length;
}

export function rowGroupRows(): i32 {
  return rows;
}

export function columnNulls(index: i32): i32 {
  return columnAt(index).nulls;
}

export function columnPartStart(index: i32, part: ColumnPart): usize {
  const column = columnAt(index);
  if (part === ColumnPart.Values) return column.values.data;
  if (part === ColumnPart.Page) return page.data;
  return column.values.data + (part === ColumnPart.Minimum ? column.minimum : column.maximum) + LENGTH_BYTES;
}

export function columnPartLength(index: i32, part: ColumnPart): usize {
  if (part === ColumnPart.Values) return columnAt(index).values.length;
  if (part === ColumnPart.Page) return page.length;
  return load<u32>(columnPartStart(index, part) - LENGTH_BYTES);
}
