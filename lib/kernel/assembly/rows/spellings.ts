// Looks through a dimension's stored values for two that differ only in ASCII case, and picks out those that the host
// must compare: the first few, and any with other letters.
//
//   table:  0      4               8                      16
//           | used | doubled value | an entry has capitals | entries …
//   entry:  | hash of the folded text | hash of the text |, 0 if empty
import { CELL_BYTES } from '../../abi/cells';
import { sharedBytes } from '../memory/byte-buffer';
import { allocateZeroed } from '../memory/heap';
import { VECTOR_BYTES } from '../memory/vectors';
import { MIXER } from '../memory/words';
import { LETTERS, UPPER_A } from '../values/characters';
import { textCell } from './cells';

const SLOT_BITS = 16;
const SLOTS = 1 << SLOT_BITS;
const MOST_VALUES = SLOTS / 2;
const DOUBLED = 4;
const HAS_CAPITALS = 8;
const ENTRIES = 16;
const LENGTH_BYTES: usize = 4;
const HIGH_BITS: u64 = 0x8080808080808080;
/** Added to ASCII bytes, these set the high bit of those from `A` on, and of those past `Z`. */
const FROM_A: u64 = 0x3f3f3f3f3f3f3f3f;
const PAST_Z: u64 = 0x2525252525252525;

/** The caller releases it. */
export function newSpellingTable(): usize {
  return allocateZeroed(ENTRIES + SLOTS * sizeof<u64>());
}

/** The length-prefixed value that the last call found in a second case, or 0. */
export function doubledSpelling(table: usize): usize {
  return load<usize>(table, DOUBLED);
}

// @inline
function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * MIXER;
  return product ^ (product >> 32);
}

/** A value's length may look like one. */
function mayHaveCapitals(from: usize, end: usize): bool {
  let found = i8x16.splat(0);
  for (let at = from; at < end; at += VECTOR_BYTES) {
    found = v128.or(found, i8x16.lt_u(i8x16.sub(v128.load(at), i8x16.splat(<i8>UPPER_A)), i8x16.splat(<i8>LETTERS)));
  }
  return v128.any_true(found);
}

/** The next value that differs. Keys are in order, so all but a grain's last dimension come in long runs. */
// @inline
function pastRepeats(value: usize, end: usize): usize {
  const stride = LENGTH_BYTES + load<usize>(value);
  const next = value + stride;
  if (next >= end) return next;
  const shared = sharedBytes(value, next, end - next);
  return shared < stride ? next : next + shared - (shared % stride);
}

/**
 * Goes through the length-prefixed values in [from, end). Writes a cell at `out` for each new one that is among the
 * table's `first` or is not ASCII, and returns how many; `out` has room for one for each value.
 */
export function noteSpellings(table: usize, from: usize, end: usize, first: i32, out: usize): i32 {
  let found = 0;
  store<usize>(table, 0, DOUBLED);
  // A full table takes no more, and text with no capitals cannot be the double of other such text.
  const hasCapitals = load<bool>(table, HAS_CAPITALS) || mayHaveCapitals(from, end);
  if (!hasCapitals && load<i32>(table) === MOST_VALUES) return 0;
  for (let value = from; value < end; value = pastRepeats(value, end)) {
    const length = load<usize>(value);
    let exact = <u64>length;
    let folded = <u64>length;
    let bits: u64 = 0;
    for (let at: usize = 0; at < length; at += 8) {
      const spare = <u64>max(0, <i32>(at + 8 - length));
      const word = load<u64>(value + at, LENGTH_BYTES) << (8 * spare);
      const low = word & ~HIGH_BITS;
      exact = mix(exact, word);
      folded = mix(folded, word | (((low + FROM_A) & ~(low + PAST_Z) & ~word & HIGH_BITS) >> 2));
      bits |= word;
    }
    const isFolded = folded === exact;
    folded *= MIXER;
    const entry = ((folded >> 16) << 32) | (exact & 0xffffffff) | 1;
    let slot = <u32>(folded >> (64 - SLOT_BITS));
    let held = load<u64>(table + slot * 8, ENTRIES);
    while (held !== 0 && held >> 32 !== entry >> 32) {
      slot = (slot + 1) & (SLOTS - 1);
      held = load<u64>(table + slot * 8, ENTRIES);
    }
    if (held === entry) continue;
    const used = load<i32>(table);
    if (held !== 0) {
      store<usize>(table, value, DOUBLED);
    } else if (used < MOST_VALUES) {
      store<u64>(table + slot * 8, entry, ENTRIES);
      store<i32>(table, used + 1);
      if (!isFolded) store<bool>(table, true, HAS_CAPITALS);
      if (used >= first && (bits & HIGH_BITS) === 0) continue;
      store<u64>(out + <usize>found * CELL_BYTES, textCell(value + LENGTH_BYTES, <i32>length));
      found++;
    }
  }
  return found;
}
