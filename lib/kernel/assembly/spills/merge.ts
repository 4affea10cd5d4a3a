// A streaming k-way merge of spills. Each spill has a cursor over its current block; a binary heap orders them.
// A spill holds a key once, so a key is always finished before any cursor needs its next block.
import { MAX_METRICS } from '../../abi/aggregate';
import { metricAt, metricCount } from '../aggregate/job';
import { clearSlot, mergeSerialized, SLOT_BYTES } from '../kinds/slot';
import { ByteBuffer, compareBytes, copyShort } from '../memory/byte-buffer';
import { reallocate } from '../memory/heap';
import {
  appendField,
  block,
  compareRecords,
  endRecord,
  fieldBytes,
  fieldLength,
  firstField,
  nextField,
  recordKey,
  recordKeyLength,
  recordLength,
  startRecord,
} from './records';

@unmanaged
class Cursor {
  record: usize = 0;
  end: usize = 0;
  spill: i32 = 0;
  unused: i32 = 0;
}

/** One vector. */
const CURSOR_BYTES = offsetof<Cursor>();
const SLOTS = memory.data(MAX_METRICS * <i32>SLOT_BYTES, 16);
/** The spills, as u32s, whose blocks are used up. */
const hungry = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

let cursors: usize = 0;
let cursorCount = 0;
let fault = 0;
let faultyMetric = 0;

// @inline
function cursorAt(index: i32): Cursor {
  return changetype<Cursor>(cursors + <usize>index * CURSOR_BYTES);
}

// @inline
function precedes(a: i32, b: i32): bool {
  return compareRecords(cursorAt(a).record, cursorAt(b).record) < 0;
}

// @inline
function swap(a: i32, b: i32): void {
  const cursor = v128.load(changetype<usize>(cursorAt(a)));
  v128.store(changetype<usize>(cursorAt(a)), v128.load(changetype<usize>(cursorAt(b))));
  v128.store(changetype<usize>(cursorAt(b)), cursor);
}

export function startMerge(spillCount: i32): void {
  cursors = reallocate(cursors, <usize>spillCount * CURSOR_BYTES);
  cursorCount = 0;
  fault = 0;
  hungry.length = 0;
  block.length = 0;
}

/** The first record in [start, end) whose key is not below `key`, or `end`. */
export function seekRecord(start: usize, end: usize, key: usize, keyLength: usize): usize {
  let record = start;
  while (record < end && compareBytes(recordKey(record), recordKeyLength(record), key, keyLength) < 0) {
    record += recordLength(record);
  }
  return record;
}

/** Gives a spill its next records: at least one, which stay in place until the spill is hungry again. */
export function feedSpill(spill: i32, start: usize, end: usize): void {
  let index = cursorCount++;
  const cursor = cursorAt(index);
  cursor.record = start;
  cursor.end = end;
  cursor.spill = spill;
  for (; index > 0 && precedes(index, (index - 1) >> 1); index = (index - 1) >> 1) swap(index, (index - 1) >> 1);
}

/** A spill that needs feeding before the merge can go on, or -1. */
export function takeHungrySpill(): i32 {
  if (hungry.length === 0) return -1;
  hungry.length -= 4;
  return load<i32>(hungry.data + hungry.length);
}

/** Returns the least record and moves past it. */
// @inline
function takeLeast(): usize {
  const least = cursorAt(0);
  const record = least.record;
  least.record += recordLength(record);
  if (least.record === least.end) {
    store<i32>(hungry.extend(4), least.spill);
    swap(0, --cursorCount);
  }
  for (let index = 0, child = 1; child < cursorCount; index = child, child = 2 * index + 1) {
    if (child + 1 < cursorCount && precedes(child + 1, child)) child++;
    if (!precedes(child, index)) break;
    swap(index, child);
  }
  return record;
}

// @inline
function nextHasKeyOf(record: usize): bool {
  return cursorCount > 0 && compareRecords(cursorAt(0).record, record) === 0;
}

function absorb(record: usize): void {
  let field = firstField(record);
  for (let metric = 0; metric < metricCount; metric++, field = nextField(field)) {
    const slot = SLOTS + <usize>metric * SLOT_BYTES;
    const outcome = mergeSerialized(metricAt(metric).spec, slot, fieldBytes(field), fieldLength(field));
    if (outcome === 0) continue;
    fault = outcome;
    faultyMetric = metric;
  }
}

function mergeKey(first: usize): void {
  absorb(first);
  do absorb(takeLeast());
  while (nextHasKeyOf(first));
  const record = startRecord(recordKey(first), recordKeyLength(first));
  for (let metric = 0; metric < metricCount; metric++) {
    const slot = SLOTS + <usize>metric * SLOT_BYTES;
    appendField(metricAt(metric).spec, slot);
    clearSlot(metricAt(metric).spec, slot);
  }
  endRecord(record);
}

/** Appends to the block until it holds `byteLimit` or a spill is hungry. Returns 0, or a sketch fault. */
export function mergeBlock(byteLimit: usize): i32 {
  while (cursorCount > 0 && hungry.length === 0 && block.length < byteLimit) {
    const record = takeLeast();
    if (nextHasKeyOf(record)) mergeKey(record);
    else copyShort(block.extend(recordLength(record)), record, recordLength(record));
  }
  return fault;
}

export function mergeFaultMetric(): i32 {
  return faultyMetric;
}

export function clearBlock(): void {
  block.length = 0;
}
