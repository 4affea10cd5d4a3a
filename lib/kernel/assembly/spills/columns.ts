// Turns records into the PLAIN-encoded columns of one Parquet row group, estimates included.
import { ColumnPart, KEY_HEADER_BYTES, MAX_DIMENSIONS, MAX_METRICS, StoredForm } from '../../abi/aggregate';
import { AMOUNT_BYTES } from '../../abi/cells';
import { Metric, metricAt, metricCount } from '../aggregate/job';
import { valueLength } from '../aggregate/key';
import { estimateWritten } from '../kinds/slot';
import { ByteBuffer, compareBytes, copyShort, sharedBytes } from '../memory/byte-buffer';
import { fieldBytes, fieldLength, firstField, nextField, recordKey, recordKeyLength, recordLength } from './records';

@unmanaged
class Column {
  values: ByteBuffer = new ByteBuffer();
  presence: ByteBuffer = new ByteBuffer();
  nulls: i32 = 0;
  /** Offsets in `values` of the least and greatest text. */
  minimum: usize = 0;
  maximum: usize = 0;
}

const LENGTH_BYTES: usize = 4;
const BOUND_DEVIATIONS = 2;
/** The estimate and its two bounds. */
const ESTIMATE_COLUMNS = 3;
const MAX_COLUMNS = 1 + MAX_DIMENSIONS + MAX_METRICS * (ESTIMATE_COLUMNS + 1);
const COLUMNS = memory.data(MAX_COLUMNS * sizeof<usize>(), 4);
const ESTIMATES = memory.data(ESTIMATE_COLUMNS * 8, 8);

let keyColumns = 0;
let rows = 0;
let bytes: usize = 0;
let lastRecord: usize = 0;

// @inline
function columnAt(index: i32): Column {
  return load<Column>(COLUMNS + <usize>index * sizeof<usize>());
}

/** The first `keyColumnCount` columns are the day and the grain's dimensions. */
export function startRowGroup(keyColumnCount: i32, columnCount: i32): void {
  for (let index = 0; index < columnCount; index++) {
    const place = COLUMNS + <usize>index * sizeof<usize>();
    if (load<usize>(place) === 0) store<Column>(place, new Column());
    const column = columnAt(index);
    column.values.length = 0;
    column.presence.length = 0;
    column.nulls = 0;
    column.minimum = 0;
    column.maximum = 0;
  }
  keyColumns = keyColumnCount;
  rows = 0;
  bytes = 0;
}

/** Returns `present`. */
// @inline
function notePresence(column: Column, present: bool): bool {
  if ((rows & 7) === 0) store<u8>(column.presence.extend(1), 0);
  const flags = column.presence.data + <usize>(rows >> 3);
  store<u8>(flags, load<u8>(flags) | ((<i32>present) << (rows & 7)));
  column.nulls += <i32>!present;
  return present;
}

/** Returns where the bytes go. */
// @inline
function extendByteArray(column: Column, length: usize): usize {
  const value = column.values.extend(LENGTH_BYTES + length);
  store<u32>(value, length);
  return value + LENGTH_BYTES;
}

// @inline
function compareToStored(column: Column, text: usize, length: usize, offset: usize): i32 {
  const stored = column.values.data + offset;
  return compareBytes(text, length, stored + LENGTH_BYTES, load<u32>(stored));
}

/** `shift` is what was added to each byte. A repeat of the row before cannot widen the column's range. */
// @inline
function appendText(column: Column, from: usize, length: usize, shift: i8, isRepeat: bool): void {
  if (!notePresence(column, length !== 0)) return;
  const text = extendByteArray(column, length);
  for (let at: usize = 0; at < length; at += 16) {
    v128.store(text + at, i8x16.sub(v128.load(from + at), i8x16.splat(shift)));
  }
  if (isRepeat) return;
  const offset = text - LENGTH_BYTES - column.values.data;
  if (compareToStored(column, text, length, column.maximum) > 0) column.maximum = offset;
  else if (compareToStored(column, text, length, column.minimum) < 0) column.minimum = offset;
}

/** Returns the index of the next metric's first column. */
function appendMetric(metric: Metric, index: i32, field: usize): i32 {
  const value = fieldBytes(field);
  const length = fieldLength(field);
  if (metric.form === StoredForm.Count) {
    store<u64>(columnAt(index).values.extend(8), load<u64>(value));
    return index + 1;
  }
  if (metric.form === StoredForm.Amount) {
    if (!notePresence(columnAt(index), length !== 0)) return index + 1;
    // Parquet's decimals are big-endian.
    const decimal = columnAt(index).values.extend(AMOUNT_BYTES);
    store<u64>(decimal, bswap<u64>(load<u64>(value, 8)));
    store<u64>(decimal, bswap<u64>(load<u64>(value)), 8);
    return index + 1;
  }
  // The kernel wrote these bytes itself, and their checksum was verified.
  estimateWritten(metric.spec, value, length, BOUND_DEVIATIONS, ESTIMATES);
  for (let part = 0; part < ESTIMATE_COLUMNS; part++) {
    store<f64>(columnAt(index + part).values.extend(8), load<f64>(ESTIMATES + <usize>part * 8));
  }
  copyShort(extendByteArray(columnAt(index + ESTIMATE_COLUMNS), length), value, length);
  return index + ESTIMATE_COLUMNS + 1;
}

/**
 * Takes records for as long as they share the first one's grain and day, whose text is `day`, and the row group is
 * within both limits. Returns the first record not taken.
 */
export function encodeRecords(
  start: usize,
  end: usize,
  day: usize,
  dayLength: usize,
  maxRows: i32,
  maxBytes: usize,
): usize {
  const header = load<u32>(recordKey(start));
  let record = start;
  while (record < end && load<u32>(recordKey(record)) === header && rows < maxRows && bytes < maxBytes) {
    appendText(columnAt(0), day, dayLength, 0, record !== start);
    const shared =
      record === start ? 0 : sharedBytes(recordKey(lastRecord), recordKey(record), recordKeyLength(record));
    let value = recordKey(record) + KEY_HEADER_BYTES;
    let index = 1;
    for (; index < keyColumns; index++) {
      const length = valueLength(value);
      appendText(columnAt(index), value, length, 1, value + length < recordKey(record) + shared);
      value += length + 1;
    }
    let field = firstField(record);
    for (let metric = 0; metric < metricCount; metric++, field = nextField(field)) {
      index = appendMetric(metricAt(metric), index, field);
    }
    rows++;
    bytes += recordLength(record);
    lastRecord = record;
    record += recordLength(record);
  }
  return record;
}

export function rowGroupRows(): i32 {
  return rows;
}

export function rowGroupBytes(): usize {
  return bytes;
}

export function lastEncodedRecord(): usize {
  return lastRecord;
}

export function columnNulls(index: i32): i32 {
  return columnAt(index).nulls;
}

export function columnPartStart(index: i32, part: ColumnPart): usize {
  const column = columnAt(index);
  if (part === ColumnPart.Values) return column.values.data;
  if (part === ColumnPart.Presence) return column.presence.data;
  return column.values.data + (part === ColumnPart.Minimum ? column.minimum : column.maximum) + LENGTH_BYTES;
}

export function columnPartLength(index: i32, part: ColumnPart): usize {
  if (part === ColumnPart.Values) return columnAt(index).values.length;
  if (part === ColumnPart.Presence) return columnAt(index).presence.length;
  return load<u32>(columnPartStart(index, part) - LENGTH_BYTES);
}
