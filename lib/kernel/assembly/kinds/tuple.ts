// DataSketches' compact Tuple sketch, little-endian. It is written with the summary of Spark's tuple_sketch_agg_double.
//
//   0                1         2        3      4        5       6           8       16      24
//   | preamble words | version | family | type | unused | flags | seed hash | count | theta | hash, summary, hash, …
//
// The preamble shortens as Theta's does. No field says what a summary is, so that is told from its width:
//
//   9 bytes  | f64 | mode |        5 bytes  | i32 | mode |        4 bytes  | i32 |
import { MAX_WHOLE, SketchFault, SketchKind, TUPLE_ENTRY_BYTES, TUPLE_FAMILY } from '../../abi/sketches';
import { addSortedTokens, addTokens, lowerTheta } from './parts/distinct';
import { Scratch, scratch } from './parts/scratch';
import { TOKEN_BYTES } from './parts/sort';
import { kindOf, seedHashOf } from './parts/spec';
import { countOf, highestOf, MAX_THETA } from './parts/state';
import { addTallies, NUMBER, TALLY_BYTES, talliesOf } from './parts/tallies';
import {
  BIG_ENDIAN,
  COUNT,
  EMPTY,
  FAMILY,
  FLAGS,
  HEADER_BYTES,
  SEED_HASH,
  THETA,
  VERSION,
  WORD_BYTES,
  WRITTEN_VERSION,
  writePreamble,
} from './theta';

const TYPE = 3;
const COMPACT_TYPE = 1;
/** What Java wrote for the same layout before it agreed with C++. */
const LEGACY_COMPACT_TYPE = 5;

const DOUBLE_WITH_MODE: u32 = TUPLE_ENTRY_BYTES - TOKEN_BYTES;
const INT_WITH_MODE: u32 = 5;
const BARE_INT: u32 = 4;
const SUM_MODE = 0;

/** Where the entries of the sketch that is being read go, and what is known of them. */
let decoded: usize = 0;
let admitted: u32 = 0;
let ascends = true;

/** Checks the entries, and decodes those up to `highest`: as tallies, or as bare tokens. */
// @inline
function decode(entries: usize, end: usize, width: u32, theta: u64, highest: u64, asTallies: bool): SketchFault {
  let out = decoded;
  let previous: u64 = 0;
  let rises = true;
  for (let at = entries; at < end; at += TOKEN_BYTES + width) {
    const hash = load<u64>(at);
    if (hash === 0 || hash >= theta) return SketchFault.BadEntries;
    if (hash <= previous) rises = false;
    previous = hash;
    store<u64>(out, hash);
    if (asTallies) {
      const number = width === DOUBLE_WITH_MODE ? load<f64>(at, TOKEN_BYTES) : <f64>load<i32>(at, TOKEN_BYTES);
      if (width !== BARE_INT && load<u8>(at + TOKEN_BYTES + width - 1) !== SUM_MODE) return SketchFault.NotSummed;
      const isWhole = trunc(number) === number && abs(number) <= <f64>MAX_WHOLE;
      if (!isWhole && abs(number) < Infinity) return SketchFault.NotWhole;
      // Zero and NaN each have several forms.
      store<f64>(out, number === 0 ? 0 : isWhole || abs(number) === Infinity ? number : NaN, NUMBER);
    }
    out += <usize>(hash <= highest) * (asTallies ? TALLY_BYTES : TOKEN_BYTES);
  }
  admitted = <u32>((out - decoded) / (asTallies ? TALLY_BYTES : TOKEN_BYTES));
  ascends = rises;
  return SketchFault.None;
}

function mergeEntries(spec: usize, slot: usize, entries: usize, length: usize, count: u32, theta: u64): SketchFault {
  if (count === 0 && length > 0) return SketchFault.TrailingBytes;
  if (<u64>length < <u64>count * (TOKEN_BYTES + BARE_INT)) return SketchFault.Truncated;
  const width = count === 0 ? BARE_INT : <u32>length / count - TOKEN_BYTES;
  const isKnown = width === DOUBLE_WITH_MODE || width === INT_WITH_MODE || width === BARE_INT;
  if (!isKnown || <u32>length !== count * (TOKEN_BYTES + width)) return SketchFault.UnknownSummary;
  decoded = scratch(Scratch.Decoded, count * TALLY_BYTES);
  const highest = highestOf(spec, slot);
  const hasNumbers = kindOf(spec) === SketchKind.Tuple;
  const fault = hasNumbers
    ? decode(entries, entries + length, width, theta, highest, true)
    : decode(entries, entries + length, width, theta, highest, false);
  if (fault !== SketchFault.None) return fault;
  lowerTheta(spec, slot, theta);
  if (hasNumbers) addTallies(spec, slot, decoded, admitted, ascends);
  else if (ascends) addSortedTokens(spec, slot, decoded, admitted);
  else addTokens(spec, slot, decoded, admitted);
  return SketchFault.None;
}

/** A Theta slot takes the ids, which are hashed as its own are, and leaves the numbers. */
export function mergeTuple(spec: usize, slot: usize, pointer: usize, length: usize): SketchFault {
  if (length < WORD_BYTES) return SketchFault.Truncated;
  const type: i32 = load<u8>(pointer, TYPE);
  if (type !== COMPACT_TYPE && type !== LEGACY_COMPACT_TYPE) return SketchFault.UnknownSummary;
  if (load<u8>(pointer, VERSION) !== WRITTEN_VERSION) return SketchFault.UnknownVersion;
  const words: u32 = load<u8>(pointer);
  const flags: i32 = load<u8>(pointer, FLAGS);
  if (words < 1 || words > 3 || flags & BIG_ENDIAN) return SketchFault.BadHeader;
  const preamble = words * WORD_BYTES;
  if (length < preamble) return SketchFault.Truncated;
  const count = words > 1 ? load<u32>(pointer, COUNT) : <u32>((flags & EMPTY) === 0);
  const theta = words === 3 ? load<u64>(pointer, THETA) : MAX_THETA;
  if (flags & EMPTY) return count !== 0 || length > preamble ? SketchFault.BadHeader : SketchFault.None;
  if (<i64>theta <= 0) return SketchFault.BadHeader;
  if (load<u16>(pointer, SEED_HASH) !== seedHashOf(spec)) return SketchFault.OtherSeed;
  return mergeEntries(spec, slot, pointer + preamble, length - preamble, count, theta);
}

/** Writes a settled slot. */
export function writeTuple(spec: usize, slot: usize, out: usize): usize {
  let end = out + writePreamble(spec, slot, out);
  store<u8>(out, <u8>TUPLE_FAMILY, FAMILY);
  store<u8>(out, COMPACT_TYPE, TYPE);
  for (let at = talliesOf(slot), stop = at + countOf(slot) * TALLY_BYTES; at < stop; at += TALLY_BYTES) {
    v128.store(end, v128.load(at));
    store<u8>(end, SUM_MODE, TALLY_BYTES);
    end += TUPLE_ENTRY_BYTES;
  }
  return end - out;
}

export function tupleBytesAtMost(slot: usize): usize {
  return HEADER_BYTES + countOf(slot) * TUPLE_ENTRY_BYTES;
}
