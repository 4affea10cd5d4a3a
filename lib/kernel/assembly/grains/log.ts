// Updates that wait for the drain. In a long tail of keys each would miss the processor's cache three times in a
// table; written down in order and sorted once, they hardly miss it at all.
//
//   chunk:  | u32 next chunk | u32 end of its items | items |
//   item:   | u64 pair, or its place in the order of keys | u32 address of its row |
//   row:    | for each metric that reads a column in a way of its own: u8 Reading, what was prepared |
import { NO_COLUMN } from '../../abi/aggregate';
import { Metric, metricAt, metricCount } from '../aggregate/job';
import { preparedBytesOf } from '../kinds/readings';
import { returnBlock, takeBlock, takePermanent } from '../memory/arena';
import { placeInStep, STEP_ROWS } from './value-lists';

export const LOG_ITEM_BYTES: usize = 12;
export const ITEM_ROW_OFFSET = 8;
const CHUNK_BYTES: usize = 4096;
const CHUNK_END_OFFSET = 4;
const CHUNK_HEADER_BYTES: usize = 8;
export const CHUNK_ITEMS = <i32>((CHUNK_BYTES - CHUNK_HEADER_BYTES) / LOG_ITEM_BYTES);
const ROW_SLAB_BYTES: usize = 1 << 18;
/** The sort writes to a chunk for each value of a digit, and their ends must stay in the processor's cache. */
const MAX_DIGIT_BITS = 9;

// @inline
export function nextChunk(chunk: usize): usize {
  return load<usize>(chunk);
}

// @inline
export function firstItem(chunk: usize): usize {
  return chunk + CHUNK_HEADER_BYTES;
}

// @inline
export function itemsEnd(chunk: usize): usize {
  return load<usize>(chunk, CHUNK_END_OFFSET);
}

/** A chain of chunks, none of them empty. All zero is an empty log. */
@unmanaged
export class Log {
  first: usize = 0;
  last: usize = 0;
  cursor: usize = 0;
  limit: usize = 0;

  @inline
  clear(): void {
    v128.store(changetype<usize>(this), i8x16.splat(0));
  }

  @inline
  append(pair: u64, row: usize): void {
    if (this.cursor === this.limit) this.addChunk();
    const item = this.cursor;
    store<u64>(item, pair);
    store<usize>(item, row, ITEM_ROW_OFFSET);
    this.cursor = item + LOG_ITEM_BYTES;
  }

  /** Must come before the chunks are read. */
  seal(): void {
    if (this.last !== 0) store<usize>(this.last, this.cursor, CHUNK_END_OFFSET);
  }

  /** Moves all of `other` to the end. */
  take(other: Log): void {
    if (other.first === 0) return;
    this.link(other.first);
    this.last = other.last;
    this.cursor = other.cursor;
    this.limit = other.limit;
    other.clear();
  }

  private link(chunk: usize): void {
    this.seal();
    if (this.last === 0) this.first = chunk;
    else store<usize>(this.last, chunk);
  }

  private addChunk(): void {
    const chunk = takeBlock(CHUNK_BYTES);
    store<usize>(chunk, 0);
    this.link(chunk);
    this.last = chunk;
    this.cursor = firstItem(chunk);
    this.limit = this.cursor + <usize>CHUNK_ITEMS * LOG_ITEM_BYTES;
  }
}

const LOG_BYTES = offsetof<Log>();
const BY_DIGIT = memory.data((<i32>LOG_BYTES) << MAX_DIGIT_BITS, 16);

export function dealChunk(chunk: usize, shift: u64, digitMask: usize): void {
  for (let item = firstItem(chunk), end = itemsEnd(chunk); item < end; item += LOG_ITEM_BYTES) {
    const order = load<u64>(item);
    const pile = changetype<Log>(BY_DIGIT + (<usize>(order >> shift) & digitMask) * LOG_BYTES);
    pile.append(order, load<usize>(item, ITEM_ROW_OFFSET));
  }
}

/** A radix sort of items that all lie below `bound`. Each chunk is reused once it is read, so it needs no second copy. */
export function sortLog(log: Log, bound: u64): void {
  const bits = 64 - <i32>clz(bound);
  const passes = (bits + MAX_DIGIT_BITS - 1) / MAX_DIGIT_BITS;
  const digitBits = (bits + passes - 1) / passes;
  for (let shift = 0; shift < bits; shift += digitBits) {
    for (let chunk = log.first; chunk !== 0; ) {
      const read = chunk;
      dealChunk(read, shift, (1 << digitBits) - 1);
      chunk = nextChunk(read);
      returnBlock(read, CHUNK_BYTES);
    }
    log.clear();
    for (let digit = 0; digit < 1 << digitBits; digit++) log.take(changetype<Log>(BY_DIGIT + <usize>digit * LOG_BYTES));
    log.seal();
  }
}

/** For each row of the step, its address once it is logged. A row is kept once, however many items it has. */
const ROW_ADDRESSES = memory.data(STEP_ROWS * sizeof<usize>(), 4);
const NEW_ROWS = memory.data((STEP_ROWS + 1) * sizeof<i32>(), 4);

export let loggedRowBytes: usize = 0;
let nextRow: usize = 0;
let rowsEnd: usize = 0;

// @inline
function isLogged(metric: Metric): bool {
  return metric.column !== NO_COLUMN && metric.source === metric;
}

export function layOutLoggedRows(): void {
  loggedRowBytes = 0;
  nextRow = 0;
  rowsEnd = 0;
  for (let index = 0; index < metricCount; index++) {
    const metric = metricAt(index);
    metric.loggedOffset = isLogged(metric) ? loggedRowBytes : metric.source.loggedOffset;
    if (isLogged(metric)) loggedRowBytes += 1 + preparedBytesOf(metric.spec);
  }
}

export function startLoggedStep(): void {
  memory.fill(ROW_ADDRESSES, 0, STEP_ROWS * sizeof<usize>());
}

function copyReadings(metric: Metric, newRowsEnd: usize): void {
  const bytes = preparedBytesOf(metric.spec);
  let out = nextRow + metric.loggedOffset;
  for (let at = NEW_ROWS; at < newRowsEnd; at += sizeof<i32>(), out += loggedRowBytes) {
    const prepared = metric.preparedAt(load<i32>(at));
    store<u8>(out, metric.readingAt(load<i32>(at)));
    for (let offset: usize = 0; offset < bytes; offset += 8) store<u64>(out + offset, load<u64>(prepared + offset), 1);
  }
}

/** Appends the items in [start, end), which still name their rows by number. */
export function logItems(log: Log, start: usize, end: usize): void {
  if (nextRow + loggedRowBytes * STEP_ROWS >= rowsEnd) {
    const bytes = ROW_SLAB_BYTES + loggedRowBytes * STEP_ROWS;
    nextRow = takePermanent(bytes);
    rowsEnd = nextRow + bytes;
  }
  let free = nextRow;
  let newRowsEnd = NEW_ROWS;
  for (let item = start; item < end; item += LOG_ITEM_BYTES) {
    const row = load<i32>(item, ITEM_ROW_OFFSET);
    const known = load<usize>(placeInStep(ROW_ADDRESSES, row));
    const isNew = <usize>(known === 0);
    const address = known + isNew * free;
    store<usize>(placeInStep(ROW_ADDRESSES, row), address);
    store<i32>(newRowsEnd, row);
    newRowsEnd += isNew * sizeof<i32>();
    free += isNew * loggedRowBytes;
    log.append(load<u64>(item), address);
  }
  for (let index = 0; index < metricCount; index++) {
    if (isLogged(metricAt(index))) copyReadings(metricAt(index), newRowsEnd);
  }
  nextRow = free;
}
