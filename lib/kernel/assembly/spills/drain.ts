// Writes the key table out as a spill, a block at a time.
import { metricAt, metricCount } from '../aggregate/job';
import { KEY_CHUNK_BYTES } from '../aggregate/key';
import { bucketCount, entryInBucket, entryKey, entryKeyLength, entrySlot, keyCount } from '../aggregate/key-table';
import { keepLoads, prefetchSketches } from '../aggregate/prefetch';
import { applyRaises } from '../aggregate/raises';
import { allocate, release } from '../memory/heap';
import { appendField, block, endRecord, startRecord } from './records';
import { ITEM_BYTES, ITEM_ENTRY_OFFSET, itemEntry, sortItems } from './sort';

const PREFETCH_BYTES: usize = ITEM_BYTES * 256;

let items: usize = 0;
let nextItem: usize = 0;
let itemsEnd: usize = 0;

/** Sorts the keys and returns how many there are. */
export function startDrain(): u32 {
  applyRaises();
  items = allocate(<usize>keyCount * ITEM_BYTES);
  itemsEnd = items;
  for (let index: u32 = 0; index < bucketCount(); index++) {
    const entry = entryInBucket(index);
    store<u32>(itemsEnd, entry, ITEM_ENTRY_OFFSET);
    itemsEnd += <usize>(entry !== 0) * ITEM_BYTES;
  }
  sortItems(items, itemsEnd);
  nextItem = items;
  return keyCount;
}

function prefetch(from: usize, end: usize): void {
  let total: usize = 0;
  for (let item = from; item < end; item += ITEM_BYTES) {
    total += load<usize>(entryKey(itemEntry(item)), KEY_CHUNK_BYTES - sizeof<usize>());
  }
  keepLoads(total);
  prefetchSketches(from + ITEM_ENTRY_OFFSET, end, ITEM_BYTES);
}

/** Fills the block until it reaches either limit, and returns its number of records: 0 at the end. */
export function drainBlock(byteLimit: usize, recordLimit: i32): i32 {
  block.length = 0;
  let records = 0;
  for (; nextItem < itemsEnd && block.length < byteLimit && records < recordLimit; nextItem += ITEM_BYTES) {
    if ((nextItem - items) % PREFETCH_BYTES === 0) prefetch(nextItem, min(nextItem + PREFETCH_BYTES, itemsEnd));
    const entry = itemEntry(nextItem);
    const record = startRecord(entryKey(entry), entryKeyLength(entry));
    for (let metric = 0; metric < metricCount; metric++) appendField(metricAt(metric).spec, entrySlot(entry, metric));
    endRecord(record);
    records++;
  }
  if (records === 0) release(items);
  return records;
}
