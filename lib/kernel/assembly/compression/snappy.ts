// Snappy's block format: the output's length as a varint, then elements, each led by a tag byte.
//
//   tag bits 0-1   bits 2-7                             then
//   LITERAL        length - 1, or 59 + bytes of it      the length's bytes, if any, and the literal
//   SHORT_COPY     length - 4 (3), distance's top (3)   the distance's low byte
//   COPY           length - 1                           2 bytes of distance
//   LONG_COPY      length - 1                           4 bytes of distance
import { VECTOR_BYTES } from '../memory/vectors';
import { copyMatch, copyShort, copyVectors, SHORT_BYTES } from './copy';

const LITERAL: usize = 0;
const SHORT_COPY: usize = 1;
const COPY: usize = 2;
const LONG_COPY: usize = 3;
const MAX_LENGTH_IN_TAG: usize = 60;
/** More than a pair of a short literal and a short copy can read or write. */
const PAIR_BYTES: usize = 3 * SHORT_BYTES;

/**
 * What each tag says as the copy of a pair. The mask is 0 where it cannot be one, which makes the distance 0.
 *
 *   0        1        2                4                          8
 *   | length | unused | distance's top | mask of distance's bytes |
 */
const COPIES = memory.data(256 * 8, 8);
const DISTANCE_TOP = 2;
const DISTANCE_MASK = 4;
/** The length of each tag's literal, which is 0 for a copy. */
const LITERAL_LENGTHS = memory.data(256);
for (let tag: usize = 0; tag < 256; tag++) {
  if ((tag & 3) === LITERAL) store<u8>(LITERAL_LENGTHS + tag, lengthOf(tag));
  const copy = COPIES + 8 * tag;
  store<u8>(copy, lengthOf(tag));
  store<u16>(copy, distanceOf(tag, 0), DISTANCE_TOP);
  if ((tag & 3) !== LITERAL && (tag & 3) !== LONG_COPY && lengthOf(tag) <= SHORT_BYTES) {
    store<usize>(copy, (tag & 3) === COPY ? 0xffff : 0xff, DISTANCE_MASK);
  }
}

let cursor: usize = 0;
let written: usize = 0;

// @inline
function lengthOf(tag: usize): usize {
  return (tag & 3) === SHORT_COPY ? ((tag >> 2) & 7) + 4 : (tag >> 2) + 1;
}

/** `operand` is the four bytes after the tag. */
// @inline
function distanceOf(tag: usize, operand: usize): usize {
  if ((tag & 3) === SHORT_COPY) return ((tag >> 5) << 8) | (operand & 0xff);
  return (tag & 3) === COPY ? operand & 0xffff : operand;
}

/**
 * Decodes pairs of a short literal, perhaps absent, and a short copy, and stops before anything else. Whether the
 * literal is there cannot be predicted, so no branch asks. An inner loop would cost the registers that this needs.
 */
function decodePairs(inputLimit: usize, output: usize, outputLimit: usize): void {
  let from = cursor;
  let to = written;
  let tag = <usize>load<u8>(from);
  while (from < inputLimit) {
    const literal = <usize>load<u8>(tag, LITERAL_LENGTHS);
    if (literal > SHORT_BYTES) break;
    const copyAt = from + select<usize>(0, (tag >> 2) + 2, tag & 3);
    const copyTag = <usize>load<u8>(copyAt);
    const operand = load<usize>(copyAt, 1);
    if (to >= outputLimit) break;
    v128.store(to, v128.load(from, 1));
    v128.store(to, v128.load(from, 17), 16);
    const copy = copyTag << 3;
    const length = <usize>load<u8>(copy, COPIES);
    tag = (operand >> copy) & 0xff;
    const distance = (operand & load<usize>(copy, COPIES + DISTANCE_MASK)) + load<u16>(copy, COPIES + DISTANCE_TOP);
    if (distance < length) break;
    const match = to + literal;
    const source = match - distance;
    if (<isize>source < <isize>output) break;
    if (length <= VECTOR_BYTES) v128.store(match, v128.load(source));
    else copyShort(match, source);
    to = match + length;
    // These two kinds of copy take as many bytes after the tag as their number says. Then comes the next tag.
    from = copyAt + 1 + (copyTag & 3);
  }
  cursor = from;
  written = to;
}

// @inline
function decodeElement(inputEnd: usize, output: usize, outputEnd: usize): bool {
  const tag = <usize>load<u8>(cursor++);
  const operand = load<usize>(cursor);
  let length = lengthOf(tag);
  if ((tag & 3) === LITERAL) {
    if (length > MAX_LENGTH_IN_TAG) {
      const lengthBytes = length - MAX_LENGTH_IN_TAG;
      cursor += lengthBytes;
      length = (operand & (usize.MAX_VALUE >> (32 - 8 * lengthBytes))) + 1;
    }
    if (length > outputEnd - written || cursor + length > inputEnd) return false;
    copyVectors(written, cursor, length);
    cursor += length;
  } else {
    const distance = distanceOf(tag, operand);
    if (length > outputEnd - written || distance - 1 >= written - output) return false;
    copyMatch(written, distance, length);
    cursor += (tag & 3) === LONG_COPY ? 4 : tag & 3;
  }
  written += length;
  return true;
}

/** Returns whether the input is sound and fills the output exactly. Both need the heap's slack. */
export function unsnappy(input: usize, inputLength: usize, output: usize, outputLength: usize): bool {
  const inputEnd = input + inputLength;
  const outputEnd = output + outputLength;
  cursor = input;
  written = output;
  while (cursor < inputEnd && load<i8>(cursor) < 0) cursor++;
  cursor++;
  // With two callers it stays a function of its own, which V8 can optimise while the first page is under way.
  decodePairs(inputEnd - PAIR_BYTES, output, outputEnd - PAIR_BYTES);
  while (cursor < inputEnd) {
    if (!decodeElement(inputEnd, output, outputEnd)) return false;
    decodePairs(inputEnd - PAIR_BYTES, output, outputEnd - PAIR_BYTES);
  }
  return cursor === inputEnd && written === outputEnd;
}
