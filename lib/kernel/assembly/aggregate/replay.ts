// Applies a key's logged updates, the items in [start, end), to one metric's slot.
import { NO_COLUMN } from '../../abi/aggregate';
import { ITEM_ROW_OFFSET, LOG_ITEM_BYTES } from '../grains/log';
import { addAmount, addCount } from '../kinds/additive';
import { addToken, expectTokens } from '../kinds/parts/distinct';
import { kindOf } from '../kinds/parts/spec';
import { blockOf } from '../kinds/parts/state';
import { addTally, growTallies } from '../kinds/parts/tallies';
import { Metric, Reading } from './job';

/** The metric's part of an item's row: its Reading, and one byte on, what was prepared. */
// @inline
function loggedAt(metric: Metric, item: usize): usize {
  return load<usize>(item, ITEM_ROW_OFFSET) + metric.loggedOffset;
}

// @inline
function isReady(logged: usize): bool {
  return <Reading>load<u8>(logged) === Reading.Ready;
}

// @inline
export function replayIds(metric: Metric, slot: usize, start: usize, end: usize): void {
  expectTokens(metric.spec, slot, <u32>((end - start) / LOG_ITEM_BYTES));
  for (let item = start; item < end; item += LOG_ITEM_BYTES) {
    const logged = loggedAt(metric, item);
    if (isReady(logged)) addToken(metric.spec, slot, load<u64>(logged, 1));
  }
}

export function replayTallies(metric: Metric, slot: usize, start: usize, end: usize): void {
  if (blockOf(slot) === 0) growTallies(metric.spec, slot, <u32>((end - start) / LOG_ITEM_BYTES));
  for (let item = start; item < end; item += LOG_ITEM_BYTES) {
    const logged = loggedAt(metric, item);
    if (isReady(logged)) addTally(metric.spec, slot, logged + 1);
  }
}

// @inline
export function replayCounts(metric: Metric, slot: usize, start: usize, end: usize): void {
  if (metric.column === NO_COLUMN) {
    addCount(slot, (end - start) / LOG_ITEM_BYTES);
    return;
  }
  for (let item = start; item < end; item += LOG_ITEM_BYTES) addCount(slot, <usize>isReady(loggedAt(metric, item)));
}

/** False if a sum would pass 38 digits. */
// @inline
export function replayAmounts(metric: Metric, slot: usize, start: usize, end: usize): bool {
  for (let item = start; item < end; item += LOG_ITEM_BYTES) {
    const logged = loggedAt(metric, item);
    if (isReady(logged) && !addAmount(kindOf(metric.spec), slot, logged + 1)) return false;
  }
  return true;
}
