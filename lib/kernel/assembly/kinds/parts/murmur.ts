// MurmurHash3 x64 128, which both sketch formats prescribe.
import { maskOfLength } from '../../memory/vectors';

const BLOCK_BYTES: usize = 16;
const MULTIPLIER_1: u64 = 0x87c37b91114253d5;
const MULTIPLIER_2: u64 = 0x4cf5ad432745937f;

/** The second half of the latest hash; WebAssembly functions return one value here. */
export let secondHalf: u64 = 0;

// @inline
function scrambleFirst(word: u64): u64 {
  return rotl<u64>(word * MULTIPLIER_1, 31) * MULTIPLIER_2;
}

// @inline
function scrambleSecond(word: u64): u64 {
  return rotl<u64>(word * MULTIPLIER_2, 33) * MULTIPLIER_1;
}

// @inline
function mixFirst(first: u64, second: u64, block: usize): u64 {
  return (rotl<u64>(first ^ scrambleFirst(load<u64>(block)), 27) + second) * 5 + 0x52dce729;
}

// @inline
function mixSecond(first: u64, second: u64, block: usize): u64 {
  return (rotl<u64>(second ^ scrambleSecond(load<u64>(block, 8)), 31) + first) * 5 + 0x38495ab5;
}

// @inline
function avalanche(lane: u64): u64 {
  const once = (lane ^ (lane >> 33)) * 0xff51afd7ed558ccd;
  const twice = (once ^ (once >> 33)) * 0xc4ceb9fe1a85ec53;
  return twice ^ (twice >> 33);
}

// @inline
function finish(first: u64, second: u64, length: u64): u64 {
  const sum = (first ^ length) + (second ^ length);
  const mixedSecond = avalanche((second ^ length) + sum);
  const firstHalf = avalanche(sum) + mixedSecond;
  secondHalf = mixedSecond + firstHalf;
  return firstHalf;
}

/** Returns the first half and sets `secondHalf`. Reads up to 16 bytes past the end. */
// @inline
export function murmur(pointer: usize, length: usize, seed: u64): u64 {
  let first = seed;
  let second = seed;
  const tail = pointer + (length & ~(BLOCK_BYTES - 1));
  // Most ids have at most two blocks, and entering a loop costs V8 more than hashing one.
  if (length >= BLOCK_BYTES) {
    first = mixFirst(first, second, pointer);
    second = mixSecond(first, second, pointer);
    if (length >= 2 * BLOCK_BYTES) {
      first = mixFirst(first, second, pointer + BLOCK_BYTES);
      second = mixSecond(first, second, pointer + BLOCK_BYTES);
      if (length >= 3 * BLOCK_BYTES) {
        let block = pointer + 2 * BLOCK_BYTES;
        do {
          first = mixFirst(first, second, block);
          second = mixSecond(first, second, block);
          block += BLOCK_BYTES;
        } while (block < tail);
      }
    }
  }
  const mask = maskOfLength(length & (BLOCK_BYTES - 1));
  first ^= scrambleFirst(load<u64>(tail) & load<u64>(mask));
  second ^= scrambleSecond(load<u64>(tail, 8) & load<u64>(mask, 8));
  return finish(first, second, length);
}

/** The same for an id of at most 8 bytes, whose second word is zero and so changes nothing. */
// @inline
export function murmurOfWord(word: u64, length: usize, seed: u64): u64 {
  return finish(seed ^ scrambleFirst(word), seed, length);
}
