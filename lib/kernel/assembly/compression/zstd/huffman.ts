// The Huffman code of a block's literals (RFC 8878, 4.2.1), as two tables by the next bits of a stream. A run is as
// many symbols, up to three, as RUN_BITS hold whole.
//
//             0              8        16       24               30                32
//   SINGLES   | bits it takes | symbol |
//   RUNS      | symbols                         | bits they take | how many symbols |
import { bitsLeft, firstPlace, highestBit, NO_PLACE, peekBits } from './bits';
import {
  accuracyOf,
  describeSymbols,
  ENTRY_BYTES,
  ENTRY_SHIFT,
  NEXT_STATE,
  readTable,
  STATE_BITS,
  TABLE_BYTES,
  VALUE,
} from './fse';

export const CODE_BITS: u32 = 11;
export const SINGLES = memory.data(2 << CODE_BITS, 16);
export const SYMBOL_SHIFT: u32 = 8;
export const RUN_BITS: u32 = 12;
export const MAX_RUN: u32 = 3;
export const RUNS = memory.data((4 << RUN_BITS) + 16, 16);
/** The last byte of a run, and where its count lies in that byte. */
export const RUN_SIZES = 3;
export const COUNT_SHIFT: u32 = 6;
/** The runs that start with a code of one length, all but their first symbol. */
const TAILS = memory.data(2 << RUN_BITS, 16);

/** A symbol of weight w has 2^(w - 1) shares of the code. The last symbol's weight is what the others leave. */
const MAX_LISTED_WEIGHTS: u32 = 255;
const WEIGHTS = memory.data(MAX_LISTED_WEIGHTS + 2);
const WEIGHT_SYMBOLS = <i32>CODE_BITS + 1;
const MAX_WEIGHT_ACCURACY: u32 = 6;
const WEIGHT_TABLE = memory.data(TABLE_BYTES, 16);
const WEIGHT_MEANINGS = memory.data(WEIGHT_SYMBOLS * ENTRY_BYTES, 16);
/** A first byte from here on counts weights of four bits each. One below it is the length of coded weights. */
const PLAIN_WEIGHTS: u32 = 128;
const NEXT_CODES = memory.data(4 * WEIGHT_SYMBOLS, 4);

describeSymbols(WEIGHT_MEANINGS, WEIGHT_SYMBOLS, 0, memory.data(WEIGHT_SYMBOLS));

/** Two states take turns until the stream runs out. Returns how many weights there are, or 0. */
function decodeWeights(from: usize, end: usize): u32 {
  const start = readTable(WEIGHT_TABLE, WEIGHT_MEANINGS, WEIGHT_SYMBOLS, MAX_WEIGHT_ACCURACY, from, end);
  let place = start === 0 ? NO_PLACE : firstPlace(start, end);
  if (place === NO_PLACE) return 0;
  const accuracy = accuracyOf(WEIGHT_TABLE);
  let entry = WEIGHT_TABLE + (peekBits(place, accuracy) << ENTRY_SHIFT);
  let other = WEIGHT_TABLE + (peekBits(place - accuracy, accuracy) << ENTRY_SHIFT);
  place -= 2 * accuracy;
  if (bitsLeft(place, start) < 0) return 0;
  for (let count: u32 = 0; count < MAX_LISTED_WEIGHTS; ) {
    store<u8>(WEIGHTS + count++, load<u32>(entry, VALUE));
    if (bitsLeft(place, start) < 0) return count;
    const bits = <u32>load<u8>(entry, STATE_BITS);
    const next = WEIGHT_TABLE + load<u16>(entry, NEXT_STATE) + (peekBits(place, bits) << ENTRY_SHIFT);
    place -= bits;
    entry = other;
    other = next;
  }
  return 0;
}

function unpackWeights(from: usize, count: u32): u32 {
  for (let index: u32 = 0; index < count; index += 2) {
    const byte = load<u8>(from + (index >> 1));
    store<u8>(WEIGHTS + index, byte >> 4);
    store<u8>(WEIGHTS + index, byte & 15, 1);
  }
  return count;
}

/** Adds the last weight. Returns the length of the longest code, or 0 if the weights make no code. */
function completeWeights(listed: u32): u32 {
  let shares: u32 = 0;
  for (let symbol: u32 = 0; symbol < listed; symbol++) shares += (1 << (<u32>load<u8>(WEIGHTS + symbol))) >> 1;
  if (shares === 0 || shares >= 1 << CODE_BITS) return 0;
  const longest = highestBit(shares) + 1;
  const rest = (1 << longest) - shares;
  store<u8>(WEIGHTS + listed, highestBit(rest) + 1);
  return popcnt(rest) === 1 ? longest : 0;
}

/** Codes are given out from the longest to the shortest, and then in the order of their symbols. */
function fillSingles(symbolCount: u32, longest: u32): bool {
  memory.fill(NEXT_CODES, 0, 4 * WEIGHT_SYMBOLS);
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    const counter = NEXT_CODES + 4 * <usize>load<u8>(WEIGHTS + symbol);
    store<u32>(counter, load<u32>(counter) + 1);
  }
  if (load<u32>(NEXT_CODES, 4) === 0) return false;
  const shareBits = CODE_BITS - longest;
  for (let weight: u32 = 1, code: u32 = 0; weight <= longest; weight++) {
    const count = load<u32>(NEXT_CODES + 4 * weight);
    store<u32>(NEXT_CODES + 4 * weight, code);
    code += count << (shareBits + weight - 1);
  }
  for (let symbol: u32 = 0; symbol < symbolCount; symbol++) {
    const weight = <u32>load<u8>(WEIGHTS + symbol);
    if (weight === 0) continue;
    const first = load<u32>(NEXT_CODES + 4 * weight);
    const end = first + (1 << (shareBits + weight - 1));
    store<u32>(NEXT_CODES + 4 * weight, end);
    const single = (longest + 1 - weight) | (symbol << SYMBOL_SHIFT);
    for (let code = first; code < end; code++) store<u16>(2 * code, single, SINGLES);
  }
  return true;
}

/** The first code in the low RUN_BITS of `bits`. */
// @inline
function singleAt(bits: u32): u32 {
  return load<u16>(((bits & ((1 << RUN_BITS) - 1)) >> (RUN_BITS - CODE_BITS)) << 1, SINGLES);
}

/** What a code adds to a run as its symbol number `index`. */
// @inline
function runPart(single: u32, index: u32): u32 {
  return ((single >> SYMBOL_SHIFT) << (8 * index)) | (((single & 0xff) | (1 << COUNT_SHIFT)) << (8 * RUN_SIZES));
}

function fillTails(firstBits: u32): void {
  const spare = RUN_BITS - firstBits;
  for (let tail: u32 = 0; tail < 1 << spare; tail++) {
    const second = singleAt(tail << firstBits);
    const third = singleAt((tail << firstBits) << second);
    const secondPart = select<u32>(runPart(second, 1), 0, (second & 0xff) <= spare);
    const thirdPart = select<u32>(runPart(third, 2), 0, ((second + third) & 0xff) <= spare);
    store<u32>(4 * tail, secondPart + thirdPart, TAILS);
  }
}

/** Codes of one length lie together, and share their tails. */
function fillRuns(): void {
  for (let code: u32 = 0, bits: u32 = 0; code < 1 << RUN_BITS; code += 1 << (RUN_BITS - bits)) {
    const first = singleAt(code);
    if ((first & 0xff) !== bits) fillTails(first & 0xff);
    bits = first & 0xff;
    const firstParts = i32x4.splat(runPart(first, 0));
    for (let tail: u32 = 0; tail < 1 << (RUN_BITS - bits); tail += 4) {
      v128.store(4 * (code + tail), i32x4.add(firstParts, v128.load(4 * tail, TAILS)), RUNS);
    }
  }
}

/** Builds the tables that are described at `start`. Returns the address after the description, or 0 if it is unsound. */
export function readCode(start: usize, end: usize): usize {
  const first = <u32>load<u8>(start);
  const plainCount = first + 1 - PLAIN_WEIGHTS;
  const next = start + 1 + (first < PLAIN_WEIGHTS ? first : (plainCount + 1) >> 1);
  if (next > end) return 0;
  const listed = first < PLAIN_WEIGHTS ? decodeWeights(start + 1, next) : unpackWeights(start + 1, plainCount);
  const longest = completeWeights(listed);
  if (longest === 0 || !fillSingles(listed + 1, longest)) return 0;
  fillRuns();
  return next;
}
