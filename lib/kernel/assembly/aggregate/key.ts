// Building and hashing keys. Their layout is drawn in abi/aggregate.ts.
import { KEY_HEADER_BYTES, NO_DAY } from '../../abi/aggregate';
import { MIXER } from '../memory/words';
import { cellLength, cellPointer } from '../rows/cells';

/** In memory a key is padded with zeros to whole chunks, so that most are hashed and compared with no branch. */
export const KEY_CHUNK_BYTES: usize = 32;

const ONE = memory.data<u8>([1]);

// @inline
export function paddedLength(length: usize): usize {
  return (length + KEY_CHUNK_BYTES - 1) & ~(KEY_CHUNK_BYTES - 1);
}

/** Loaded once for a loop, where a constant would be built again for each value. */
// @inline
export function onesVector(): v128 {
  return v128.load8_splat(ONE);
}

// @inline
export function keyHeader(grain: i32, day: i32): u32 {
  return (grain << 24) | (day - NO_DAY);
}

/** Returns where the first value goes. */
// @inline
export function startKey(key: usize, grain: i32, day: i32): usize {
  store<u32>(key, bswap<u32>(keyHeader(grain, day)));
  return key + KEY_HEADER_BYTES;
}

/** Returns where the next value goes. */
// @inline
export function appendValue(at: usize, cell: u64, ones: v128): usize {
  const text = cellPointer(cell);
  const length = <usize>cellLength(cell);
  v128.store(at, i8x16.add(v128.load(text), ones));
  for (let offset: usize = 16; offset < length; offset += 16) {
    v128.store(at + offset, i8x16.add(v128.load(text + offset), ones));
  }
  store<u8>(at + length, 0);
  return at + length + 1;
}

/** Of the value that starts at `value` in a key. */
// @inline
export function valueLength(value: usize): usize {
  let length: usize = 0;
  let ends = 0;
  for (; ends === 0; length += 16) ends = i8x16.bitmask(i8x16.eq(v128.load(value + length), i8x16.splat(0)));
  return length - 16 + <usize>ctz(ends);
}

// @inline
export function padKey(end: usize): void {
  v128.store(end, i8x16.splat(0));
  v128.store(end, i8x16.splat(0), 16);
}

/** The rotation brings a product's well-mixed high bits down, to be mixed again. */
// @inline
function mixChunk(hash: u64, at: usize): u64 {
  const first = rotl<u64>((hash ^ load<u64>(at)) * MIXER, 32) ^ load<u64>(at, 8);
  const second = rotl<u64>(load<u64>(at, 16) * MIXER, 32) ^ load<u64>(at, 24);
  return rotl<u64>(first * MIXER, 23) + rotl<u64>(second * MIXER, 41);
}

// @inline
export function hashKey(key: usize, length: usize): u32 {
  let hash = mixChunk(0, key);
  for (let offset = KEY_CHUNK_BYTES; offset < length; offset += KEY_CHUNK_BYTES) hash = mixChunk(hash, key + offset);
  return <u32>((hash * MIXER) >> 32);
}

// @inline
export function sameChunk(a: usize, b: usize): bool {
  const first = v128.xor(v128.load(a), v128.load(b));
  return !v128.any_true(v128.or(first, v128.xor(v128.load(a, 16), v128.load(b, 16))));
}

/** For two padded keys of the same length. */
// @inline
export function sameKey(a: usize, b: usize, length: usize): bool {
  if (!sameChunk(a, b)) return false;
  for (let offset = KEY_CHUNK_BYTES; offset < length; offset += KEY_CHUNK_BYTES) {
    if (!sameChunk(a + offset, b + offset)) return false;
  }
  return true;
}
