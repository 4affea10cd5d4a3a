// The fast way through a block. Whether a literal or a match comes next cannot be predicted, so no branch asks:
// the next STEP_BITS of input select a step of up to two literals, or a match's length, or a literal and a length.
//
//   0              6               8                       16                32
//   | bits it takes | literal count | match's length, or 0 | literals' bytes |
import { codeBitsOf, entryBits, LITERAL, SPECIAL, sortedCode, sortedCount, sortedEntry, VALUE_SHIFT } from './huffman';

export const STEP_BITS: u32 = 11;
export const STEP_TABLE = memory.data(4 << STEP_BITS, 16);
/** Stands for anything that is no step: a long code, a longer match, or the end of the block. */
export const NO_STEP_LENGTH: u32 = 255;

const COUNT_SHIFT: u32 = 6;
const LENGTH_SHIFT: u32 = 8;
const NO_STEP: u32 = NO_STEP_LENGTH << LENGTH_SHIFT;

/** A step of one symbol, and the bits that select it. */
@unmanaged
class Single {
  step: u32 = 0;
  bits: u32 = 0;
}

const SINGLE_BYTES = offsetof<Single>();
/** Those that take n bits start at the 2^n-th place, and cannot be more than that many. */
const SINGLES = memory.data((<i32>SINGLE_BYTES) << (STEP_BITS + 1), 8);
const SINGLES_ENDS = memory.data(4 * (STEP_BITS + 1), 4);

// @inline
export function stepBits(step: u32): u32 {
  return step & ((1 << COUNT_SHIFT) - 1);
}

// @inline
export function stepMatchLength(step: u32): u32 {
  return (step >> LENGTH_SHIFT) & 0xff;
}

// @inline
export function hasMatch(step: u32): bool {
  return (step & NO_STEP) !== 0;
}

// @inline
export function stepLiteralCount(step: u32): u32 {
  return (step >> COUNT_SHIFT) & 3;
}

// @inline
function singlesStart(width: u32): usize {
  return SINGLES + (SINGLE_BYTES << width);
}

// @inline
function singlesEnd(width: u32): usize {
  return load<usize>(SINGLES_ENDS + 4 * width);
}

function addSingle(width: u32, bits: u32, step: u32): void {
  const single = changetype<Single>(singlesEnd(width));
  single.step = step | width;
  single.bits = bits;
  store<usize>(SINGLES_ENDS + 4 * width, singlesEnd(width) + SINGLE_BYTES);
}

/** A length makes one step for each value of its extra bits. */
function listSingles(symbolTable: usize): void {
  for (let width: u32 = 1; width <= STEP_BITS; width++) store<usize>(SINGLES_ENDS + 4 * width, singlesStart(width));
  for (let rank: u32 = 0, count = sortedCount(symbolTable); rank < count; rank++) {
    const entry = sortedEntry(symbolTable, rank);
    const width = entryBits(entry);
    if (width > STEP_BITS || entry & SPECIAL) continue;
    const code = sortedCode(symbolTable, rank);
    const value = entry >> VALUE_SHIFT;
    if (entry & LITERAL) {
      addSingle(width, code, (1 << COUNT_SHIFT) | (value << VALUE_SHIFT));
      continue;
    }
    for (let extra: u32 = 0; extra < 1 << (width - codeBitsOf(entry)) && value + extra < NO_STEP_LENGTH; extra++) {
      addSingle(width, code | (extra << codeBitsOf(entry)), (value + extra) << LENGTH_SHIFT);
    }
  }
}

/** Enters each literal of `firstWidth` bits, followed by each symbol of `secondWidth`. */
function enterPairs(firstWidth: u32, secondWidth: u32): void {
  const start = singlesStart(secondWidth);
  const end = singlesEnd(secondWidth);
  if (start === end) return;
  for (let one = singlesStart(firstWidth); one < singlesEnd(firstWidth); one += SINGLE_BYTES) {
    const first = changetype<Single>(one).step;
    if (stepLiteralCount(first) === 0) continue;
    const place = STEP_TABLE + 4 * changetype<Single>(one).bits;
    for (let other = start; other < end; other += SINGLE_BYTES) {
      const second = changetype<Single>(other).step;
      const both = first + (second & 0xffff) + ((second >> VALUE_SHIFT) << (VALUE_SHIFT + 8));
      store<u32>(place + ((4 * changetype<Single>(other).bits) << firstWidth), both);
    }
  }
}

/** The table for one more bit is the one before, twice, plus the steps that take just so many bits. */
export function buildSteps(symbolTable: usize): void {
  listSingles(symbolTable);
  store<u32>(STEP_TABLE, NO_STEP);
  for (let width: u32 = 1; width <= STEP_BITS; width++) {
    memory.copy(STEP_TABLE + (2 << width), STEP_TABLE, 2 << width);
    for (let at = singlesStart(width); at < singlesEnd(width); at += SINGLE_BYTES) {
      store<u32>(STEP_TABLE + 4 * changetype<Single>(at).bits, changetype<Single>(at).step);
    }
    for (let first: u32 = 1; first < width; first++) enterPairs(first, width - first);
  }
}
