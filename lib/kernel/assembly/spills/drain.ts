// Writes the grains out as a spill, a block at a time. Each has two sorted sources of keys: its table and its log.
import { MAX_METRICS, RECORD_KEY_OFFSET } from '../../abi/aggregate';
import { grainCount, metricAt, metricCount } from '../aggregate/job';
import { keepLoads, prefetchSketches } from '../aggregate/prefetch';
import { applyRaises } from '../aggregate/raises';
import { noteKeyTraits } from '../aggregate/traits';
import { finestGrainAt, Grain, grainAt, openGrains } from '../grains/grain';
import { entryKey, entryKeyLength, entrySlot, FIRST_CHUNK_END } from '../grains/key-table';
import { leaveParent } from '../grains/rollups';
import { keyLengthOf, writeKeyOf } from '../grains/spread';
import { replayRows } from '../kinds/rows';
import { clearSlot, SLOT_BYTES } from '../kinds/slot';
import { compareBytes } from '../memory/byte-buffer';
import { currentStretch, hasStretch, nextStretch, openLogged, rankValues, sortLogged } from './logged';
import { appendField, block, endRecord, reserveRecord, startRecord } from './records';
import { ITEM_BYTES, ITEM_ENTRY_OFFSET, itemEntry, sortedEntries } from './sort';

const PREFETCH_BYTES: usize = ITEM_BYTES * 256;
/** Stands in for the entry of a key that is only in the log. */
const SPARE_ENTRY = memory.data(MAX_METRICS * <i32>SLOT_BYTES, 16) + <usize>MAX_METRICS * SLOT_BYTES;

let grainNumber = 0;
let nextItem: usize = 0;
let prefetchedEnd: usize = 0;
let itemsEnd: usize = 0;

function openGrain(grain: Grain): void {
  nextItem = sortedEntries(grain.keys);
  prefetchedEnd = nextItem;
  itemsEnd = nextItem + <usize>grain.keys.count * ITEM_BYTES;
  openLogged(grain);
}

/** Returns about how many keys there are; 0 only if there is none. */
export function startDrain(): u32 {
  openGrains();
  applyRaises();
  rankValues();
  let keys: u32 = 0;
  for (let index = 0; index < grainCount; index++) {
    const grain = finestGrainAt(index);
    leaveParent(grain);
    keys += grain.keys.count + sortLogged(grain);
  }
  grainNumber = 0;
  openGrain(grainAt(0));
  return keys;
}

function prefetch(): void {
  prefetchedEnd = min(nextItem + PREFETCH_BYTES, itemsEnd);
  let total: usize = 0;
  for (let item = nextItem; item < prefetchedEnd; item += ITEM_BYTES) {
    total += load<u8>(itemEntry(item), FIRST_CHUNK_END - 1);
  }
  keepLoads(total);
  prefetchSketches(nextItem + ITEM_ENTRY_OFFSET, prefetchedEnd, ITEM_BYTES);
}

// @inline
function takeEntry(): usize {
  if (nextItem === prefetchedEnd) prefetch();
  nextItem += ITEM_BYTES;
  return itemEntry(nextItem - ITEM_BYTES);
}

/** The slots are emptied, so that the next keys can use their blocks. */
function finishRecord(record: usize, entry: usize): void {
  for (let index = 0; index < metricCount; index++) {
    const spec = metricAt(index).spec;
    appendField(spec, entrySlot(entry, index));
    clearSlot(spec, entrySlot(entry, index));
  }
  endRecord(record);
}

function drainEntry(): void {
  const entry = takeEntry();
  if (grainNumber === 0) noteKeyTraits(entryKey(entry), grainAt(0).mask);
  finishRecord(startRecord(entryKey(entry), entryKeyLength(entry)), entry);
}

/** Writes the lesser of the log's next key and the table's. */
function drainLeast(grain: Grain): void {
  const place = currentStretch().place;
  const length = keyLengthOf(currentStretch().pair);
  const key = block.reserve(<usize>RECORD_KEY_OFFSET + length) + RECORD_KEY_OFFSET;
  writeKeyOf(grain, currentStretch().pair, currentStretch().headBytes, key);
  let order = -1;
  if (nextItem < itemsEnd) {
    order = compareBytes(key, length, entryKey(itemEntry(nextItem)), entryKeyLength(itemEntry(nextItem)));
  }
  if (order > 0) {
    drainEntry();
    return;
  }
  const entry = order === 0 ? takeEntry() : SPARE_ENTRY;
  do {
    replayRows(entry, currentStretch().start, currentStretch().end);
    nextStretch();
  } while (hasStretch() && currentStretch().place === place);
  finishRecord(reserveRecord(length), entry);
}

/** Fills the block until it reaches either limit, and returns its number of records: 0 at the end. */
export function drainBlock(byteLimit: usize, recordLimit: i32): i32 {
  block.length = 0;
  let records = 0;
  while (block.length < byteLimit && records < recordLimit) {
    if (hasStretch()) {
      drainLeast(grainAt(grainNumber));
    } else if (nextItem < itemsEnd) {
      drainEntry();
    } else {
      if (grainNumber + 1 === grainCount) break;
      openGrain(grainAt(++grainNumber));
      continue;
    }
    records++;
  }
  return records;
}
