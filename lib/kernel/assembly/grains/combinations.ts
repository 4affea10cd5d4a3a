// The general way to add rows to a grain: a key is built for each combination of a row's values.
import { dayOfRow } from '../aggregate/days';
import { isGood } from '../aggregate/faults';
import { cellAt, dimensionAt } from '../aggregate/job';
import { appendValue, onesVector, startKey } from '../aggregate/key';
import { UPDATE_BYTES, UPDATES } from '../aggregate/updates';
import { updateSketches } from '../kinds/rows';
import { copyShort } from '../memory/byte-buffer';
import { Grain } from './grain';
import { firstKey, isQueueFull, lookUpQueue, queueKey } from './key-queue';
import { entryKey, entryKeyLength } from './key-table';
import { firstValue, listOf, VALUE_BYTES, valuesEnd } from './value-lists';

/** Steps through the combinations as an odometer does; false once it is back at the start. */
// @inline
function nextCombination(expanding: u64, row: i32): bool {
  for (let mask = expanding; mask !== 0; mask &= mask - 1) {
    const dimension = dimensionAt(<i32>ctz(mask));
    const list = listOf(dimension, row);
    dimension.choice += VALUE_BYTES;
    if (firstValue(list) + dimension.choice < valuesEnd(list)) return true;
    dimension.choice = 0;
  }
  return false;
}

/** Returns where the key ends. */
// @inline
function writeCombination(grain: Grain, expanding: u64, row: i32, key: usize): usize {
  let end = startKey(key, grain.number, dayOfRow(row));
  for (let mask = grain.mask; mask !== 0; mask &= mask - 1) {
    const dimension = dimensionAt(<i32>ctz(mask));
    if (((expanding >> ctz(mask)) & 1) === 0) {
      end = appendValue(end, cellAt(dimension.column, row), onesVector());
    } else {
      const value = load<usize>(firstValue(listOf(dimension, row)) + dimension.choice);
      copyShort(end, entryKey(value), entryKeyLength(value));
      end += entryKeyLength(value);
    }
  }
  return end;
}

function flush(grain: Grain, end: usize): void {
  lookUpQueue(grain.keys, end);
  updateSketches(end, grain.keys.count);
}

/** For a step in which the values of the grain's `expanding` dimensions are listed. */
export function addCombinations(grain: Grain, expanding: u64, from: i32, endRow: i32): void {
  let key = firstKey();
  let update = UPDATES;
  for (let row = from; row < endRow; row++) {
    if (!isGood(row)) continue;
    do {
      key = queueKey(update, row, key, writeCombination(grain, expanding, row, key));
      update += UPDATE_BYTES;
      if (isQueueFull(update, key)) {
        flush(grain, update);
        key = firstKey();
        update = UPDATES;
      }
    } while (nextCombination(expanding, row));
  }
  flush(grain, update);
}
