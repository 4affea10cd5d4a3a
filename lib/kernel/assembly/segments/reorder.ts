// Takes the rows of stored files, and gives them back as records in a segment's order. Each key column is numbered
// through a dictionary, so that the sort compares only distinct values and then counts rows into place.
import { MAX_DIMENSIONS, MAX_METRICS } from '../../abi/aggregate';
import { metricAt, metricCount } from '../aggregate/job';
import { keepLoads } from '../aggregate/prefetch';
import { clearSlot, SLOT_BYTES } from '../kinds/slot';
import { ByteBuffer, copyShort } from '../memory/byte-buffer';
import { allocate, allocateZeroed, release } from '../memory/heap';
import { appendField, block, endRecord, nextField, startRecord } from '../spills/records';
import { Dictionary, releaseBuffer, setWord, WORD_BYTES, wordAt } from './dictionary';
import { absorbFields, slotAt } from './totals';

/** Where a column's next values lie. With no `starts`, every row has the `lengths` bytes at `bytes`. */
@unmanaged
class Source {
  bytes: usize = 0;
  starts: usize = 0;
  lengths: usize = 0;
}

@unmanaged
class KeyColumn {
  dictionary: Dictionary = new Dictionary();
  /** A u32 for each row. */
  codes: ByteBuffer = new ByteBuffer();
  /** Where its value ends in the key that was built last. */
  keyEnd: usize = 0;
}

/** The dimensions, the part and the day. */
const MAX_KEY_COLUMNS = MAX_DIMENSIONS + 2;
const ROWS_FETCHED_AHEAD: u32 = 128;
const KEY_COLUMNS = memory.data(MAX_KEY_COLUMNS * sizeof<usize>(), 4);
const SOURCES = memory.data((MAX_KEY_COLUMNS + MAX_METRICS) * <i32>offsetof<Source>(), 4);
const SLOTS = memory.data(MAX_METRICS * <i32>SLOT_BYTES, 16);
/** For each row, the address of its fields, which lie in `chunks`. */
const fields = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
const chunks = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
const key = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

let keyColumns = 0;
let rows: u32 = 0;
let chunkBytes: usize = 0;
/** The rows' numbers, once sorted. */
let order: usize = 0;
let nextPlace: u32 = 0;
let fetchedPlaces: u32 = 0;

// @inline
function keyColumnAt(index: i32): KeyColumn {
  return changetype<KeyColumn>(wordAt(KEY_COLUMNS, index));
}

// @inline
function sourceAt(column: i32): Source {
  return changetype<Source>(SOURCES + <usize>column * offsetof<Source>());
}

/** Drops the rows that are held. */
export function startReorder(keyColumnCount: i32): void {
  for (let index = 0; index < keyColumns; index++) {
    keyColumnAt(index).dictionary.free();
    releaseBuffer(keyColumnAt(index).codes);
    release(changetype<usize>(keyColumnAt(index)));
  }
  for (let at: usize = 0; at < chunks.length; at += WORD_BYTES) release(load<usize>(chunks.data + at));
  release(order);
  keyColumns = keyColumnCount;
  for (let index = 0; index < keyColumns; index++) setWord(KEY_COLUMNS, index, changetype<u32>(new KeyColumn()));
  fields.length = 0;
  chunks.length = 0;
  chunkBytes = 0;
  rows = 0;
  order = 0;
}

/** The key columns come first, then the metrics. */
export function setReorderSource(column: i32, bytes: usize, starts: usize, lengths: usize): void {
  const source = sourceAt(column);
  source.bytes = bytes;
  source.starts = starts;
  source.lengths = lengths;
}

function addKeys(column: KeyColumn, source: Source, first: u32, end: u32): void {
  const dictionary = column.dictionary;
  const codes = column.codes.extend(<usize>(end - first) * WORD_BYTES);
  if (source.starts === 0) {
    const code = dictionary.codeOf(source.bytes, source.lengths);
    for (let row = first; row < end; row++) setWord(codes, row - first, code);
    return;
  }
  for (let row = first; row < end; row++) {
    const code = dictionary.codeOf(source.bytes + wordAt(source.starts, row), wordAt(source.lengths, row));
    setWord(codes, row - first, code);
  }
}

function addFields(first: u32, end: u32): void {
  let bytes: usize = 0;
  for (let metric = 0; metric < metricCount; metric++) {
    const lengths = sourceAt(keyColumns + metric).lengths;
    for (let row = first; row < end; row++) bytes += WORD_BYTES + wordAt(lengths, row);
  }
  let field = allocate(bytes);
  store<usize>(chunks.extend(WORD_BYTES), field);
  chunkBytes += bytes;
  const addresses = fields.extend(<usize>(end - first) * WORD_BYTES);
  for (let row = first; row < end; row++) {
    setWord(addresses, row - first, <u32>field);
    for (let metric = 0; metric < metricCount; metric++, field = nextField(field)) {
      const source = sourceAt(keyColumns + metric);
      store<u32>(field, wordAt(source.lengths, row));
      copyShort(field + WORD_BYTES, source.bytes + wordAt(source.starts, row), wordAt(source.lengths, row));
    }
  }
}

/** Copies some rows of the sources. Returns the memory that all rows so far will take while they are sorted. */
export function addReorderRows(first: u32, end: u32): usize {
  addFields(first, end);
  rows += end - first;
  let bytes = chunkBytes + fields.length + 2 * <usize>rows * WORD_BYTES;
  for (let index = 0; index < keyColumns; index++) {
    const column = keyColumnAt(index);
    addKeys(column, sourceAt(index), first, end);
    bytes += column.codes.capacity + column.dictionary.bytes();
  }
  return bytes;
}

/** A stable counting sort of the rows at `from` by one column. */
function sortBy(column: KeyColumn, from: usize, to: usize): void {
  const count = column.dictionary.count;
  const codes = column.codes.data;
  const ranks = column.dictionary.ranks();
  const places = allocateZeroed(<usize>(count + 1) * WORD_BYTES);
  for (let row: u32 = 0; row < rows; row++) {
    const after = wordAt(ranks, wordAt(codes, row)) + 1;
    setWord(places, after, wordAt(places, after) + 1);
  }
  for (let rank: u32 = 1; rank < count; rank++) setWord(places, rank, wordAt(places, rank) + wordAt(places, rank - 1));
  for (let index: u32 = 0; index < rows; index++) {
    const row = wordAt(from, index);
    const rank = wordAt(ranks, wordAt(codes, row));
    setWord(to, wordAt(places, rank), row);
    setWord(places, rank, wordAt(places, rank) + 1);
  }
  release(places);
  release(ranks);
}

export function sortReorderRows(): void {
  order = allocate(<usize>rows * WORD_BYTES);
  let spare = allocate(<usize>rows * WORD_BYTES);
  for (let row: u32 = 0; row < rows; row++) setWord(order, row, row);
  for (let index = keyColumns - 1; index >= 0; index--) {
    if (keyColumnAt(index).dictionary.count < 2) continue;
    const sorted = spare;
    sortBy(keyColumnAt(index), order, sorted);
    spare = order;
    order = sorted;
  }
  release(spare);
  nextPlace = 0;
  fetchedPlaces = 0;
}

/** How many of its first key columns the next row has in common with `row`. */
// @inline
function sharedWithNext(row: u32): i32 {
  if (nextPlace === rows) return 0;
  const next = wordAt(order, nextPlace);
  let index = 0;
  for (; index < keyColumns; index++) {
    const codes = keyColumnAt(index).codes.data;
    if (wordAt(codes, row) !== wordAt(codes, next)) break;
  }
  return index;
}

/** Keeps the first `shared` values of the key before. */
// @inline
function buildKey(row: u32, shared: i32): void {
  key.length = shared === 0 ? 0 : keyColumnAt(shared - 1).keyEnd;
  for (let index = shared; index < keyColumns; index++) {
    const column = keyColumnAt(index);
    const text = column.dictionary.text(wordAt(column.codes.data, row));
    const length: usize = load<u32>(text - WORD_BYTES);
    const value = key.extend(length + 1);
    for (let at: usize = 0; at < length; at += 16) {
      v128.store(value + at, i8x16.add(v128.load(text + at), i8x16.splat(1)));
    }
    store<u8>(value + length, 0);
    column.keyEnd = key.length;
  }
}

function appendMerged(row: u32): void {
  absorbFields(SLOTS, wordAt(fields.data, row));
  while (sharedWithNext(row) === keyColumns) absorbFields(SLOTS, wordAt(fields.data, wordAt(order, nextPlace++)));
  for (let metric = 0; metric < metricCount; metric++) {
    appendField(metricAt(metric).spec, slotAt(SLOTS, metric));
    clearSlot(metricAt(metric).spec, slotAt(SLOTS, metric));
  }
}

// @inline
function appendCopied(row: u32): void {
  const first: usize = wordAt(fields.data, row);
  let end = first;
  for (let metric = 0; metric < metricCount; metric++) end = nextField(end);
  copyShort(block.extend(end - first), first, end - first);
}

/** Sorted rows lie far apart. Touching the next few in loops with no branch lets their cache misses overlap. */
function fetchAhead(): void {
  fetchedPlaces = min(nextPlace + ROWS_FETCHED_AHEAD, rows);
  let total: usize = 0;
  for (let index = 0; index < keyColumns; index++) {
    const codes = keyColumnAt(index).codes.data;
    for (let place = nextPlace; place < fetchedPlaces; place++) total += wordAt(codes, wordAt(order, place));
  }
  for (let place = nextPlace; place < fetchedPlaces; place++) {
    const first: usize = wordAt(fields.data, wordAt(order, place));
    total += load<u32>(first);
  }
  keepLoads(total);
}

/** Fills the block with the next records, each key once, and returns its length: 0 at the end. */
export function reorderedBlock(byteLimit: usize): usize {
  block.length = 0;
  let shared = 0;
  while (nextPlace < rows && block.length < byteLimit) {
    if (nextPlace >= fetchedPlaces) fetchAhead();
    const row = wordAt(order, nextPlace++);
    buildKey(row, shared);
    const record = startRecord(key.data, key.length);
    shared = sharedWithNext(row);
    if (shared < keyColumns) {
      appendCopied(row);
    } else {
      appendMerged(row);
      shared = sharedWithNext(row);
    }
    endRecord(record);
  }
  return block.length;
}
