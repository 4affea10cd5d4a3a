// Tables for Finite State Entropy codes (RFC 8878, 4.1.1). A state is the offset of an entry, which says what value
// it stands for and which state follows. Each is a base plus some bits of the stream.
//
//              0            1            2          3   4            6            8
//   meaning    | value                                  | extra mask              |
//   + STEPS    | extra bits | state bits | all bits |   | state mask | next state |
//
// A table has the first halves of all its entries, then the second, then the logarithm of their number: its accuracy.
import { highestBit } from './bits';

export const ENTRY_SHIFT: u32 = 3;
export const ENTRY_BYTES = 1 << ENTRY_SHIFT;
const MIN_ACCURACY: u32 = 5;
const MAX_STATES = 512;
const STEPS = MAX_STATES * ENTRY_BYTES;
const ACCURACY = 2 * STEPS;
export const TABLE_BYTES = ACCURACY + 4;

export const VALUE = 0;
export const EXTRA_MASK = 4;
export const EXTRA_BITS = STEPS;
export const STATE_BITS = STEPS + 1;
export const ALL_BITS = STEPS + 2;
export const STATE_MASK = STEPS + 4;
export const NEXT_STATE = STEPS + 6;

const MAX_SYMBOLS = 64;
/** The count of a symbol that is rarer than one state in the table. */
const RARE = -1;
/** How many states each symbol has, as i16s. */
const COUNTS = memory.data(2 * MAX_SYMBOLS, 2);
const NEXT_RANKS = memory.data(2 * MAX_SYMBOLS, 2);
const STATE_SYMBOLS = memory.data(MAX_STATES);

/** Writes the meaning of each symbol. Each range of values starts where the one before ends. */
export function describeSymbols(meanings: usize, symbolCount: i32, firstValue: u32, extraBits: usize): void {
  for (let symbol = 0, value = firstValue; symbol < symbolCount; symbol++) {
    const meaning = meanings + symbol * ENTRY_BYTES;
    const bits = <u32>load<u8>(extraBits + symbol);
    store<u32>(meaning, value, VALUE);
    store<u32>(meaning, (1 << bits) - 1, EXTRA_MASK);
    value += 1 << bits;
  }
}

// @inline
export function accuracyOf(table: usize): u32 {
  return load<u32>(table, ACCURACY);
}

// @inline
function writeEntry(entry: usize, meaning: usize, stateBits: u32, nextState: u32): void {
  const extraBits = popcnt(load<u32>(meaning, EXTRA_MASK));
  store<u64>(entry, load<u64>(meaning));
  store<u8>(entry, extraBits, EXTRA_BITS);
  store<u8>(entry, stateBits, STATE_BITS);
  store<u8>(entry, stateBits + extraBits, ALL_BITS);
  store<u16>(entry, ((<u32>1) << stateBits) - 1, STATE_MASK);
  store<u16>(entry, nextState << ENTRY_SHIFT, NEXT_STATE);
}

export function buildTableOfOne(table: usize, meanings: usize, symbol: i32): void {
  store<u32>(table, 0, ACCURACY);
  writeEntry(table, meanings + symbol * ENTRY_BYTES, 0, 0);
}

/** Rare symbols take the last states. The others are scattered over the rest. */
function spreadSymbols(counts: usize, symbolCount: i32, size: u32): void {
  let common = size;
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    const count = <i32>load<i16>(counts + 2 * symbol);
    store<u16>(NEXT_RANKS + 2 * symbol, abs(count));
    if (count === RARE) store<u8>(STATE_SYMBOLS + --common, symbol);
  }
  const stride = (size >> 1) + (size >> 3) + 3;
  let state: u32 = 0;
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    for (let count = <i32>load<i16>(counts + 2 * symbol); count > 0; count--) {
      store<u8>(STATE_SYMBOLS + state, symbol);
      do state = (state + stride) & (size - 1);
      while (state >= common);
    }
  }
}

/** The counts add up to two to the power of `accuracy`. */
export function buildTable(table: usize, meanings: usize, counts: usize, symbolCount: i32, accuracy: u32): void {
  const size: u32 = 1 << accuracy;
  store<u32>(table, accuracy, ACCURACY);
  spreadSymbols(counts, symbolCount, size);
  for (let state: u32 = 0; state < size; state++) {
    const symbol = <usize>load<u8>(STATE_SYMBOLS + state);
    const rank = <u32>load<u16>(NEXT_RANKS + 2 * symbol);
    store<u16>(NEXT_RANKS + 2 * symbol, rank + 1);
    const bits = accuracy - highestBit(rank);
    writeEntry(table + (state << ENTRY_SHIFT), meanings + (symbol << ENTRY_SHIFT), bits, (rank << bits) - size);
  }
}

/** Unlike the streams, a table's description is read forwards. */
// @inline
function bitsFrom(start: usize, bit: u32): u32 {
  return load<u32>(start + (bit >> 3)) >> (bit & 7);
}

/** Builds the table that is described at `start`. Returns the address after the description, or 0 if it is unsound. */
export function readTable(
  table: usize,
  meanings: usize,
  maxSymbols: i32,
  maxAccuracy: u32,
  start: usize,
  end: usize,
): usize {
  const accuracy = (bitsFrom(start, 0) & 15) + MIN_ACCURACY;
  if (accuracy > maxAccuracy) return 0;
  memory.fill(COUNTS, 0, 2 * MAX_SYMBOLS);
  let bit: u32 = 4;
  let symbol = 0;
  for (let statesLeft: u32 = 1 << accuracy; statesLeft > 0; ) {
    if (symbol >= maxSymbols || start + (bit >> 3) >= end) return 0;
    // A count is stored plus one, in as few bits as the states left allow. The smallest take a bit less.
    const width = highestBit(statesLeft + 1);
    const shortValues: u32 = (2 << width) - 2 - statesLeft;
    let stored = bitsFrom(start, bit) & ((1 << width) - 1);
    bit += width;
    if (stored >= shortValues && bitsFrom(start, bit++) & 1) stored += (1 << width) - shortValues;
    const count = <i32>stored - 1;
    store<i16>(COUNTS + 2 * symbol++, count);
    statesLeft -= abs(count);
    // After a count of 0, each two bits say how many more follow, and 3 that the list goes on.
    for (let zeros = count === 0 ? 3 : 0; zeros === 3 && symbol < maxSymbols; bit += 2) {
      zeros = bitsFrom(start, bit) & 3;
      symbol += zeros;
    }
  }
  const next = start + ((bit + 7) >> 3);
  if (next > end) return 0;
  buildTable(table, meanings, COUNTS, symbol, accuracy);
  return next;
}
