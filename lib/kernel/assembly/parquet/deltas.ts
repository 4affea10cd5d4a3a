// Parquet's delta encodings, and its split byte streams. Each is decoded a page at a time.
//
// DELTA_BINARY_PACKED is a header and blocks. A block's deltas are its least plus numbers packed in miniblocks.
//
//   header   | block size | miniblocks in a block | count | first value |      varints; values are zigzag
//   block    | least delta | a byte of bit width for each miniblock | the miniblocks that hold values |
import { CELL_BYTES } from '../../abi/cells';
import { copyVectors } from '../compression/copy';
import { textCell } from '../rows/cells';

const MAX_BLOCK_SIZE: u64 = 1 << 24;
/** From whichever bit of a byte it starts, one load holds a number this wide. */
const MAX_NARROW_WIDTH: u32 = 57;
const LENGTH_BYTES: usize = 4;

let cursor: usize = 0;

/** Reads at most ten bytes, which the heap's slack allows. */
function readVarint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 64; shift += 7) {
    const byte = <u64>load<u8>(cursor++);
    value |= (byte & 0x7f) << shift;
    if (byte < 0x80) break;
  }
  return value;
}

function readZigzag(): u64 {
  const value = readVarint();
  return (value >> 1) ^ (0 - (value & 1));
}

/** Writes the values after `previous` from `out` to `end`, and returns the last. Each is stored as a u64. */
function unpackMiniblock(
  from: usize,
  width: u32,
  least: u64,
  previous: u64,
  out: usize,
  end: usize,
  stride: usize,
): u64 {
  const mask = width === 64 ? u64.MAX_VALUE : ((<u64>1) << width) - 1;
  let value = previous;
  for (let to = out, bit: u32 = 0; to < end; to += stride, bit += width) {
    let packed = load<u64>(from + (bit >> 3)) >> (bit & 7);
    if (width > MAX_NARROW_WIDTH) packed |= (load<u64>(from + (bit >> 3), 8) << 1) << (63 - (bit & 7));
    value += least + (packed & mask);
    store<u64>(to, value);
  }
  return value;
}

/** Writes `count` (1 or more) integers of `stride` bytes. Returns the address after them, or 0 if they are unsound. */
export function unpackDeltas(start: usize, end: usize, out: usize, count: usize, stride: usize): usize {
  cursor = start;
  const blockSize = readVarint();
  const miniblocks = readVarint();
  if (blockSize > MAX_BLOCK_SIZE || miniblocks - 1 >= blockSize || blockSize % (8 * miniblocks) !== 0) return 0;
  if (readVarint() !== <u64>count) return 0;
  const miniblockSize = <usize>(blockSize / miniblocks);
  const outEnd = out + count * stride;
  let value = readZigzag();
  store<u64>(out, value);
  for (let to = out + stride; to < outEnd && cursor <= end; ) {
    const least = readZigzag();
    const widths = cursor;
    cursor += <usize>miniblocks;
    for (let index: usize = 0; index < <usize>miniblocks && to < outEnd; index++) {
      if (cursor > end) return 0;
      const width = <u32>load<u8>(widths + index);
      const taken = min(miniblockSize, (outEnd - to) / stride);
      if (width > 64 || (taken * width + 7) >> 3 > end - cursor) return 0;
      value = unpackMiniblock(cursor, width, least, value, to, to + taken * stride, stride);
      to += taken * stride;
      // Writers may leave out the padding of a page's last miniblock.
      cursor = min(cursor + (miniblockSize >> 3) * width, end);
    }
  }
  return cursor <= end ? cursor : 0;
}

/** The sum of `count` u32s, as a number that JavaScript can compare. */
export function sumLengths(lengths: usize, count: usize): f64 {
  let sum: u64 = 0;
  for (let index: usize = 0; index < count; index++) sum += load<u32>(lengths + index * LENGTH_BYTES);
  return <f64>sum;
}

/**
 * Writes each value whole: a prefix of the one before, then its suffix. `lengths` changes from the suffixes' to the
 * values'. Returns false if a prefix is longer than the value before.
 */
export function joinPrefixes(prefixes: usize, lengths: usize, suffixes: usize, count: usize, out: usize): bool {
  let before = out;
  for (let offset: usize = 0; offset < count * LENGTH_BYTES; offset += LENGTH_BYTES) {
    const prefix = load<usize>(prefixes + offset);
    const suffix = load<usize>(lengths + offset);
    if (prefix > out - before) return false;
    // Loading what was just stored is slow, and ids in no order seldom share a prefix.
    if (prefix > 0) copyVectors(out, before, prefix);
    copyVectors(out + prefix, suffixes, suffix);
    store<usize>(lengths + offset, prefix + suffix);
    suffixes += suffix;
    before = out;
    out += prefix + suffix;
  }
  return true;
}

/** Makes cells of values that lie end to end, and returns where the next starts. */
export function readByLengths(lengths: usize, start: usize, cells: usize, count: usize): usize {
  for (let index: usize = 0; index < count; index++) {
    const length = load<i32>(lengths + index * LENGTH_BYTES);
    store<u64>(cells + index * CELL_BYTES, textCell(start, length));
    start += length;
  }
  return start;
}

/** Four bytes of each of four values, from four streams. */
// @inline
function joinFourStreams(from: usize, count: usize, to: usize, width: usize): void {
  const first = v128.load32_zero(from);
  const second = v128.load32_zero(from + count);
  const third = v128.load32_zero(from + 2 * count);
  const fourth = v128.load32_zero(from + 3 * count);
  const low = i8x16.shuffle(first, second, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const high = i8x16.shuffle(third, fourth, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
  const words = i16x8.shuffle(low, high, 0, 8, 1, 9, 2, 10, 3, 11);
  v128.store32_lane(to, words, 0);
  v128.store32_lane(to + width, words, 1);
  v128.store32_lane(to + 2 * width, words, 2);
  v128.store32_lane(to + 3 * width, words, 3);
}

/** BYTE_STREAM_SPLIT: the first bytes of all `count` values, then their second bytes, and so on. */
export function joinByteStreams(start: usize, count: usize, width: usize, out: usize): void {
  const quickCount = (width & 3) === 0 ? count & ~3 : 0;
  for (let byte: usize = 0; byte < width; byte += 4) {
    for (let index: usize = 0; index < quickCount; index += 4) {
      joinFourStreams(start + byte * count + index, count, out + index * width + byte, width);
    }
  }
  for (let byte: usize = 0; byte < width; byte++) {
    for (let index = quickCount; index < count; index++) {
      store<u8>(out + index * width + byte, load<u8>(start + byte * count + index));
    }
  }
}
