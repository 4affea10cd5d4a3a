// Adds a batch's good rows to every grain, each in the cheapest way that suits it.
import { MAX_KEYS_PER_ROW, RowFault } from '../../abi/aggregate';
import { expanding, hasItems } from '../aggregate/check-rows';
import { isGood, setFault } from '../aggregate/faults';
import { cellAt, dimensionAt, grainCount, noteMultiValued } from '../aggregate/job';
import { overBudget, resumeUpdates } from '../aggregate/updates';
import { murmur } from '../kinds/parts/murmur';
import { updateSketches } from '../kinds/rows';
import { cellLength, cellPointer, itemCount, itemOf } from '../rows/cells';
import { addCombinations } from './combinations';
import { finestGrainAt, Grain, grainAt, NO_DIMENSION, openGrains } from './grain';
import { findRows, foundEnd } from './key-queue';
import { startLoggedStep } from './log';
import { leaveParent } from './rollups';
import { spreadRows } from './spread';
import { firstValue, listOf, listValues, pieceCount, STEP_ROWS, VALUE_BYTES, valuesEnd } from './value-lists';

/** With more keys than this a grain's table is slow, and so is merging roll-ups from it. */
const MANY_KEYS: u32 = 1 << 15;
/** The memory budget is checked between steps, so a step ends once it has this much text, or this many keys. */
const STEP_TEXT_BYTES: usize = 1 << 17;
const STEP_KEYS: u64 = 1 << 15;
const SEEN_BITS = 12;
const SEEN = memory.data((1 << SEEN_BITS) / 8, 16);

/** About how many different values the rows have in a column of plain text. */
function varietyOf(column: i32, from: i32, endRow: i32): i32 {
  memory.fill(SEEN, 0, (1 << SEEN_BITS) / 8);
  let variety = 0;
  for (let row = from; row < endRow; row++) {
    const cell = cellAt(column, row);
    const bit = <usize>(murmur(cellPointer(cell), cellLength(cell), 0) >> (64 - SEEN_BITS));
    const byte = <u32>load<u8>(SEEN + bit / 8);
    variety += <i32>(~(byte >> (<u32>bit & 7)) & 1);
    store<u8>(SEEN + bit / 8, byte | (1 << (<u32>bit & 7)));
  }
  return variety;
}

/** The dimension to spread a grain over: its one that expands, or else its most varied, once it has many keys. */
function chooseSpread(grain: Grain, from: i32, endRow: i32): i32 {
  const own = grain.mask & expanding;
  if (own !== 0) return popcnt(own) === 1 ? <i32>ctz(own) : NO_DIMENSION;
  if (grain.keys.count <= MANY_KEYS || popcnt(grain.mask) < 2) return NO_DIMENSION;
  let chosen = NO_DIMENSION;
  let most = -1;
  for (let mask = grain.mask; mask !== 0; mask &= mask - 1) {
    const variety = varietyOf(dimensionAt(<i32>ctz(mask)).column, from, min(endRow, from + STEP_ROWS));
    if (variety > most) chosen = <i32>ctz(mask);
    most = max(most, variety);
  }
  return chosen;
}

/** Lists of ids and sketches cannot be logged, and with very many contexts, finding them costs what keys would. */
// @inline
function canSpread(grain: Grain): bool {
  if (grain.spread === NO_DIMENSION || hasItems || grain.contexts.count > MANY_KEYS) return false;
  return (grain.mask & expanding & ~grain.spreadMask) === 0;
}

/** Decides how each grain takes these rows. Returns the dimensions whose values must be listed. */
function chooseWays(from: i32, endRow: i32): u64 {
  let listed = expanding;
  for (let index = 0; index < grainCount; index++) {
    const grain = finestGrainAt(index);
    const parent = grain.parent;
    if (parent !== null) {
      if ((parent.mask & expanding) === 0 && parent.keys.count <= MANY_KEYS) continue;
      leaveParent(grain);
    }
    if (grain.spread === NO_DIMENSION) grain.spread = chooseSpread(grain, from, endRow);
    if (canSpread(grain)) listed |= grain.spreadMask;
  }
  return listed;
}

/** Lists the values of a step of rows, and returns the row after it. */
function listStep(listed: u64, from: i32, rowCount: i32): i32 {
  let textBytes: usize = 0;
  let endRow = from;
  const last = min(from + STEP_ROWS, rowCount);
  for (; endRow < last && textBytes < STEP_TEXT_BYTES; endRow++) {
    for (let mask = listed; mask !== 0; mask &= mask - 1) {
      const cell = cellAt(dimensionAt(<i32>ctz(mask)).column, endRow);
      for (let index = 0; index < itemCount(cell); index++) textBytes += <usize>cellLength(itemOf(cell, index));
    }
  }
  for (let mask = listed; mask !== 0; mask &= mask - 1) listValues(<i32>ctz(mask), from, endRow, textBytes);
  return endRow;
}

/** Refuses the rows that have too many keys, and notes the dimensions that are multi-valued. It may end the step early. */
function countKeys(from: i32, endRow: i32): i32 {
  let total: u64 = 0;
  let row = from;
  for (; row < endRow && total < STEP_KEYS; row++) {
    let keys: u64 = 1;
    let several: u64 = 0;
    for (let mask = expanding; mask !== 0 && isGood(row); mask &= mask - 1) {
      const dimension = dimensionAt(<i32>ctz(mask));
      const list = listOf(dimension, row);
      keys *= pieceCount(list);
      if (keys > <u64>MAX_KEYS_PER_ROW) setFault(row, RowFault.TooManyKeys, dimension.column);
      several |= (<u64>(valuesEnd(list) - firstValue(list) > VALUE_BYTES)) << ctz(mask);
    }
    if (!isGood(row)) continue;
    total += keys;
    noteMultiValued(several);
  }
  return row;
}

function addToGrain(grain: Grain, from: i32, endRow: i32): void {
  if (canSpread(grain)) {
    spreadRows(grain, from, endRow);
  } else if ((grain.mask & expanding) !== 0) {
    addCombinations(grain, grain.mask & expanding, from, endRow);
  } else {
    for (let row = from; row < endRow; ) {
      row = findRows(grain.keys, grain.number, grain.mask, row, endRow);
      updateSketches(foundEnd, grain.keys.count);
    }
  }
}

/** Adds rows from `from` on, stopping early if the table outgrows its budget. Returns the next row to add. */
export function addRows(from: i32, rowCount: i32): i32 {
  openGrains();
  resumeUpdates();
  const listed = chooseWays(from, rowCount);
  let row = from;
  while (row < rowCount && !overBudget) {
    const endRow = listed === 0 ? rowCount : countKeys(row, listStep(listed, row, rowCount));
    startLoggedStep();
    for (let number = 0; number < grainCount; number++) {
      if (grainAt(number).parent === null) addToGrain(grainAt(number), row, endRow);
    }
    row = endRow;
  }
  return row;
}
