// Turns records into the PLAIN-encoded columns of one Parquet row group, estimates included.
import { KEY_HEADER_BYTES, StoredForm } from '../../abi/aggregate';
import { AMOUNT_BYTES } from '../../abi/cells';
import { Metric, metricAt, metricCount } from '../aggregate/job';
import { valueLength } from '../aggregate/key';
import { estimateWritten } from '../kinds/slot';
import { copyShort, sharedBytes } from '../memory/byte-buffer';
import {
  appendDouble,
  appendNull,
  appendText,
  BOUND_DEVIATIONS,
  columnAt,
  ESTIMATE_COLUMNS,
  endRow,
  extendByteArray,
  rows,
  startColumns,
} from './pages';
import { fieldBytes, fieldLength, firstField, nextField, recordKey, recordKeyLength, recordLength } from './records';

const ESTIMATES = memory.data(ESTIMATE_COLUMNS * 8, 8);

let keyColumns = 0;
let bytes: usize = 0;
let lastRecord: usize = 0;

/** The first `keyColumnCount` columns are the day and the grain's dimensions. */
export function startRowGroup(keyColumnCount: i32, columnCount: i32): void {
  startColumns(columnCount);
  keyColumns = keyColumnCount;
  bytes = 0;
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
    if (length === 0) {
      appendNull(columnAt(index));
      return index + 1;
    }
    // Parquet's decimals are big-endian.
    const decimal = columnAt(index).values.extend(AMOUNT_BYTES);
    store<u64>(decimal, bswap<u64>(load<u64>(value, 8)));
    store<u64>(decimal, bswap<u64>(load<u64>(value)), 8);
    return index + 1;
  }
  // The kernel wrote these bytes itself, and their checksum was verified.
  estimateWritten(metric.spec, value, length, BOUND_DEVIATIONS, ESTIMATES);
  for (let part = 0; part < ESTIMATE_COLUMNS; part++) {
    appendDouble(columnAt(index + part), load<f64>(ESTIMATES + <usize>part * 8));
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
    let shared: usize = 0;
    if (record !== start) shared = sharedBytes(recordKey(lastRecord), recordKey(record), recordKeyLength(record));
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
    endRow();
    bytes += recordLength(record);
    lastRecord = record;
    record += recordLength(record);
  }
  return record;
}

export function rowGroupBytes(): usize {
  return bytes;
}

export function lastEncodedRecord(): usize {
  return lastRecord;
}
