// Parquet's hybrid encoding of small numbers (levels, dictionary indices, booleans): runs, each led by a varint
// whose lowest bit says whether it packs groups of eight numbers or repeats one. A decoder's state:
//
//   0        4     8       12     16        20      24
//   | cursor | end | width | left | packed? | value | bit address of the next packed number (u64) |
import { CELL_BYTES } from '../../abi/cells';
import { IndexOutcome } from '../../abi/parquet';

const CURSOR = 0;
const END = 4;
const WIDTH = 8;
const LEFT = 12;
const IS_PACKED = 16;
const VALUE = 20;
const BIT_ADDRESS = 24;

const MAX_VARINT_SHIFT: u64 = 28;
/** Four such numbers fit a u64, from whichever bit of a byte they start. */
const MAX_NARROW_WIDTH: u32 = 14;

/** `width` is at most 32. */
export function startRuns(runs: usize, start: usize, end: usize, width: u32): void {
  store<usize>(runs, start, CURSOR);
  store<usize>(runs, end, END);
  store<u32>(runs, width, WIDTH);
  store<u32>(runs, 0, LEFT);
}

/** Writers may leave out the padding of the last group, so the run holds only what its bytes do. */
function startPackedRun(runs: usize, start: usize, count: u64): void {
  const width = <u64>load<u32>(runs, WIDTH);
  const bytes = min<u64>((count * width) >> 3, load<usize>(runs, END) - start);
  store<u32>(runs, <u32>min<u64>(width === 0 ? count : (bytes << 3) / width, u32.MAX_VALUE), LEFT);
  store<bool>(runs, true, IS_PACKED);
  store<u64>(runs, (<u64>start) << 3, BIT_ADDRESS);
  store<usize>(runs, start + <usize>bytes, CURSOR);
}

/** Plain booleans are one packed run with no header. */
export function startBits(runs: usize, start: usize, end: usize): void {
  startRuns(runs, start, end, 1);
  startPackedRun(runs, start, (<u64>(end - start)) << 3);
}

function nextRun(runs: usize): bool {
  const end = load<usize>(runs, END);
  let cursor = load<usize>(runs, CURSOR);
  let header: u64 = 0;
  for (let shift: u64 = 0; ; shift += 7) {
    if (cursor >= end || shift > MAX_VARINT_SHIFT) return false;
    const byte = <u64>load<u8>(cursor++);
    header |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  if (header & 1) {
    startPackedRun(runs, cursor, (header >> 1) << 3);
    return true;
  }
  const valueBytes = (load<u32>(runs, WIDTH) + 7) >> 3;
  store<u32>(runs, <u32>(header >> 1), LEFT);
  store<bool>(runs, false, IS_PACKED);
  store<u32>(runs, load<u32>(cursor) & lowBits(valueBytes << 3), VALUE);
  store<usize>(runs, cursor + valueBytes, CURSOR);
  return cursor + valueBytes <= end;
}

// @inline
function lowBits(count: u32): u32 {
  return <u32>(((<u64>1) << (<u64>count)) - 1);
}

// @inline
function unpack(runs: usize, out: usize, count: u32): void {
  const width = load<u32>(runs, WIDTH);
  const mask = lowBits(width);
  const bitAddress = load<u64>(runs, BIT_ADDRESS);
  const base = <usize>(bitAddress >> 3);
  let bit = <u32>bitAddress & 7;
  const end = out + count * 4;
  if (width <= MAX_NARROW_WIDTH) {
    // Four at a time: two in each half, and then each number multiplied up to the same place in its lane.
    const raise = i32x4(1 << width, 1, 1 << width, 1);
    for (let to = out; to < end; to += 16, bit += 4 * width) {
      const bits = load<u64>(base + (bit >> 3)) >> <u64>(bit & 7);
      const halves = i64x2(bits, bits >> <u64>(2 * width));
      const raised = i32x4.mul(i32x4.shuffle(halves, halves, 0, 0, 2, 2), raise);
      v128.store(to, v128.and(i32x4.shr_u(raised, width), i32x4.splat(mask)));
    }
  } else {
    for (let to = out; to < end; to += 4, bit += width) {
      store<u32>(to, <u32>(load<u64>(base + (bit >> 3)) >> <u64>(bit & 7)) & mask);
    }
  }
  store<u64>(runs, bitAddress + <u64>count * width, BIT_ADDRESS);
}

/** Passes over the next `count` numbers if the run in hand shows them all to be `value`, and says whether it did. */
export function skipRepeats(runs: usize, value: u32, count: u32): bool {
  if (load<bool>(runs, IS_PACKED) || load<u32>(runs, VALUE) !== value || load<u32>(runs, LEFT) < count) return false;
  store<u32>(runs, load<u32>(runs, LEFT) - count, LEFT);
  return true;
}

/** Writes the next `count` (below 2^26) numbers as u32s, and up to three more. Returns false if the runs end first. */
export function readRuns(runs: usize, out: usize, count: u32): bool {
  while (count > 0) {
    while (load<u32>(runs, LEFT) === 0) if (!nextRun(runs)) return false;
    const taken = min(count, load<u32>(runs, LEFT));
    if (load<bool>(runs, IS_PACKED)) {
      unpack(runs, out, taken);
    } else {
      const values = i32x4.splat(load<u32>(runs, VALUE));
      for (let index: u32 = 0; index < taken; index += 4) v128.store(out + index * 4, values);
    }
    store<u32>(runs, load<u32>(runs, LEFT) - taken, LEFT);
    out += taken * 4;
    count -= taken;
  }
  return true;
}

/** Returns false if an index lies outside the dictionary. */
function unpackCells(runs: usize, cells: usize, count: u32, dictionary: usize, size: u32): bool {
  const width = load<u32>(runs, WIDTH);
  const mask = lowBits(width);
  let bit = load<u64>(runs, BIT_ADDRESS);
  store<u64>(runs, bit + <u64>count * width, BIT_ADDRESS);
  const end = cells + count * CELL_BYTES;
  const quickEnd = width <= MAX_NARROW_WIDTH ? cells + (count & ~3) * CELL_BYTES : cells;
  let to = cells;
  for (; to < quickEnd; to += 4 * CELL_BYTES, bit += 4 * width) {
    let bits = load<u64>(<usize>(bit >> 3)) >> (bit & 7);
    if ((<u32>bits & mask) >= size) return false;
    store<u64>(to, load<u64>(dictionary + (<u32>bits & mask) * CELL_BYTES));
    bits >>= width;
    if ((<u32>bits & mask) >= size) return false;
    store<u64>(to, load<u64>(dictionary + (<u32>bits & mask) * CELL_BYTES), CELL_BYTES);
    bits >>= width;
    if ((<u32>bits & mask) >= size) return false;
    store<u64>(to, load<u64>(dictionary + (<u32>bits & mask) * CELL_BYTES), 2 * CELL_BYTES);
    bits >>= width;
    if ((<u32>bits & mask) >= size) return false;
    store<u64>(to, load<u64>(dictionary + (<u32>bits & mask) * CELL_BYTES), 3 * CELL_BYTES);
  }
  for (; to < end; to += CELL_BYTES, bit += width) {
    const index = <u32>(load<u64>(<usize>(bit >> 3)) >> (bit & 7)) & mask;
    if (index >= size) return false;
    store<u64>(to, load<u64>(dictionary + index * CELL_BYTES));
  }
  return true;
}

/** Writes the dictionary's cell for each of the next `count` numbers. */
export function readIndexedCells(runs: usize, cells: usize, count: u32, dictionary: usize, size: u32): IndexOutcome {
  while (count > 0) {
    while (load<u32>(runs, LEFT) === 0) if (!nextRun(runs)) return IndexOutcome.TooFew;
    const taken = min(count, load<u32>(runs, LEFT));
    const end = cells + taken * CELL_BYTES;
    if (load<bool>(runs, IS_PACKED)) {
      if (!unpackCells(runs, cells, taken, dictionary, size)) return IndexOutcome.OutOfRange;
    } else {
      if (load<u32>(runs, VALUE) >= size) return IndexOutcome.OutOfRange;
      const pair = v128.load64_splat(dictionary + load<u32>(runs, VALUE) * CELL_BYTES);
      v128.store64_lane(cells, pair, 0);
      for (let to = cells + (taken & 1) * CELL_BYTES; to < end; to += 2 * CELL_BYTES) v128.store(to, pair);
    }
    store<u32>(runs, load<u32>(runs, LEFT) - taken, LEFT);
    cells = end;
    count -= taken;
  }
  return IndexOutcome.Found;
}
