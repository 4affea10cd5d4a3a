// Turns sorted records into the columns of one row group of a segment's table. Several tables can be under way at once.
import { TABLE_GROUP_KEYS, TableBuffer } from '../../abi/segments';
import { metricAt, metricCount } from '../aggregate/job';
import { valueLength } from '../aggregate/key';
import { roughSize } from '../kinds/sizes';
import { clearSlot, SLOT_BYTES, serialize, serializedLimit } from '../kinds/slot';
import { ByteBuffer, compareBytes, copyShort } from '../memory/byte-buffer';
import { allocate, allocateZeroed, release } from '../memory/heap';
import {
  fieldBytes,
  fieldLength,
  firstField,
  nextField,
  recordKey,
  recordKeyLength,
  recordLength,
} from '../spills/records';
import { Dictionary, releaseBuffer, setWord, WORD_BYTES, wordAt } from './dictionary';
import { absorbFields, slotAt } from './totals';

/** A key column uses the first two buffers, and a metric the others. */
@unmanaged
class Column {
  dictionary: Dictionary = new Dictionary();
  codes: ByteBuffer = new ByteBuffer();
  states: ByteBuffer = new ByteBuffer();
  sizes: ByteBuffer = new ByteBuffer();
  hasSizes: bool = false;
}

@unmanaged
class Table {
  /** Their addresses: the key columns, then the metrics. */
  columns: usize = 0;
  keyColumns: i32 = 0;
  /** When the table adds up the days, the bytes that a day takes at the end of a key; else 0. */
  droppedBytes: usize = 0;
  /** The key whose days `slots` are adding up, if any. */
  openKey: ByteBuffer = new ByteBuffer();
  slots: usize = allocateZeroed(<usize>metricCount * SLOT_BYTES);
  rows: i32 = 0;
  bytes: usize = 0;

  @inline
  column(index: i32): Column {
    return changetype<Column>(wordAt(this.columns, index));
  }
}

export function newTable(keyColumns: i32, droppedBytes: usize): usize {
  const table = new Table();
  table.keyColumns = keyColumns;
  table.droppedBytes = droppedBytes;
  table.columns = allocate(<usize>(keyColumns + metricCount) * WORD_BYTES);
  for (let index = 0; index < keyColumns + metricCount; index++) {
    setWord(table.columns, index, changetype<u32>(new Column()));
  }
  return changetype<usize>(table);
}

export function keepTableSizes(address: usize, column: i32): void {
  changetype<Table>(address).column(column).hasSizes = true;
}

export function releaseTable(address: usize): void {
  const table = changetype<Table>(address);
  for (let metric = 0; metric < metricCount; metric++) clearSlot(metricAt(metric).spec, slotAt(table.slots, metric));
  for (let index = 0; index < table.keyColumns + metricCount; index++) {
    const column = table.column(index);
    column.dictionary.free();
    releaseBuffer(column.codes);
    releaseBuffer(column.states);
    releaseBuffer(column.sizes);
    release(changetype<usize>(column));
  }
  releaseBuffer(table.openKey);
  release(table.slots);
  release(table.columns);
  release(address);
}

// @inline
function appendKey(table: Table, key: usize, length: usize): void {
  // The first value names the part, which is the same throughout a table.
  let value = key + valueLength(key) + 1;
  for (let index = 0; index < table.keyColumns; index++) {
    const column = table.column(index);
    const bytes = valueLength(value);
    store<u16>(column.codes.extend(sizeof<u16>()), column.dictionary.codeOf(value, bytes));
    value += bytes + 1;
  }
  table.rows++;
  table.bytes += length;
}

// @inline
function addSize(table: Table, column: Column, spec: usize, field: usize): void {
  // Rows are in the order of the first column, so its latest value is also its last.
  const sizes = column.sizes;
  if (sizes.length < <usize>table.column(0).dictionary.count * sizeof<f64>())
    store<f64>(sizes.extend(sizeof<f64>()), 0);
  const last = sizes.data + sizes.length - sizeof<f64>();
  store<f64>(last, load<f64>(last) + roughSize(spec, fieldBytes(field), fieldLength(field)));
}

function appendRecord(table: Table, record: usize): void {
  appendKey(table, recordKey(record), recordLength(record));
  for (let metric = 0, field = firstField(record); metric < metricCount; metric++, field = nextField(field)) {
    const column = table.column(table.keyColumns + metric);
    const length = WORD_BYTES + <usize>fieldLength(field);
    copyShort(column.states.extend(length), field, length);
    if (column.hasSizes) addSize(table, column, metricAt(metric).spec, field);
  }
}

/** Ends the total that is under way, as the next key would. */
export function closeTableKey(address: usize): void {
  const table = changetype<Table>(address);
  if (table.openKey.length === 0) return;
  appendKey(table, table.openKey.data, table.openKey.length);
  table.openKey.length = 0;
  for (let metric = 0; metric < metricCount; metric++) {
    const column = table.column(table.keyColumns + metric);
    const spec = metricAt(metric).spec;
    const slot = slotAt(table.slots, metric);
    const field = column.states.reserve(WORD_BYTES + <usize>serializedLimit(spec, slot));
    const length = <usize>serialize(spec, slot, field + WORD_BYTES);
    store<u32>(field, length);
    column.states.length += WORD_BYTES + length;
    table.bytes += length;
    if (column.hasSizes) addSize(table, column, spec, field);
    clearSlot(spec, slot);
  }
}

function addToTotal(table: Table, record: usize): void {
  const open = table.openKey;
  const length = recordKeyLength(record) - table.droppedBytes;
  if (compareBytes(recordKey(record), length, open.data, open.length) !== 0) {
    closeTableKey(changetype<usize>(table));
    copyShort(open.extend(length), recordKey(record), length);
  }
  absorbFields(table.slots, firstField(record));
}

/** Takes records until the row group is full, and returns the first one not taken. */
export function addTableRecords(address: usize, start: usize, end: usize, maxBytes: usize): usize {
  const table = changetype<Table>(address);
  // One row is kept free, for the total that is under way.
  const maxRows = TABLE_GROUP_KEYS - 1;
  let record = start;
  for (; record < end && table.rows < maxRows && table.bytes < maxBytes; record += recordLength(record)) {
    if (table.droppedBytes === 0) appendRecord(table, record);
    else addToTotal(table, record);
  }
  return record;
}

export function tableBytes(address: usize): usize {
  return changetype<Table>(address).bytes;
}

export function tableRows(address: usize): i32 {
  return changetype<Table>(address).rows;
}

function bufferOf(address: usize, index: i32, which: TableBuffer): ByteBuffer {
  const column = changetype<Table>(address).column(index);
  if (which === TableBuffer.Dictionary) return column.dictionary.values;
  if (which === TableBuffer.Codes) return column.codes;
  return which === TableBuffer.States ? column.states : column.sizes;
}

export function tableBufferStart(address: usize, column: i32, which: TableBuffer): usize {
  return bufferOf(address, column, which).data;
}

export function tableBufferLength(address: usize, column: i32, which: TableBuffer): usize {
  return bufferOf(address, column, which).length;
}

/** Starts the next row group. */
export function clearTableRows(address: usize): void {
  const table = changetype<Table>(address);
  for (let index = 0; index < table.keyColumns + metricCount; index++) {
    const column = table.column(index);
    column.dictionary.clear();
    column.codes.length = 0;
    column.states.length = 0;
    column.sizes.length = 0;
  }
  table.rows = 0;
  table.bytes = 0;
}
