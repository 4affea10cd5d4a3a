// A decoder of zstd's compressed blocks (RFC 8878, 3.1.1.3). The host reads the frames around them. An instance
// decodes one frame at a time, since a block may use the tables and distances of those before it.
import { DAMAGED_BLOCK } from '../../../abi/zstd';
import { VECTOR_BYTES } from '../../memory/vectors';
import { copyMatch, copyShort, copyVectors, SHORT_BYTES } from '../copy';
import { chooseTables, forgetTables } from './codes';
import { forgetCode, LITERALS, literalsEnd, readLiterals } from './literals';
import {
  BATCH_SEQUENCES,
  decodeSequences,
  LITERAL_LENGTH,
  MATCH_LENGTH,
  OFFSET,
  openSequences,
  SEQUENCE_BYTES,
  SEQUENCES,
} from './sequences';

const RECENT_COUNT: u32 = 3;
/** The last three distances, the latest first. */
const RECENT = memory.data(4 * (RECENT_COUNT + 1), 4);
const SECOND = 4;
const THIRD = 8;
/** A first byte from here on starts a count of sequences in two bytes; the greatest, one in three. */
const TWO_BYTE_COUNT = 128;
const THREE_BYTE_COUNT = 255;
const THREE_BYTE_BASE = 0x7f00;

let nextLiteral: usize = 0;
let written: usize = 0;

export function startZstdFrame(): void {
  forgetCode();
  forgetTables();
  store<u32>(RECENT, 1);
  store<u32>(RECENT, 4, SECOND);
  store<u32>(RECENT, 8, THIRD);
}

/**
 * Offsets 1 to 3 name a recent distance: the next older one if no literal comes first, and past the oldest, the latest
 * less one. Returns the new latest distance, which the caller keeps.
 */
// @inline
function distanceOf(offset: u32, literalLength: usize, latest: u32): u32 {
  let distance = offset - RECENT_COUNT;
  let pushedOut = load<u32>(RECENT, SECOND);
  if (offset <= RECENT_COUNT) {
    const rank = offset - u32(literalLength !== 0);
    distance = select<u32>(load<u32>(rank << 2, RECENT), latest - (rank >> 1), rank - 1 < 2);
    latest = select<u32>(pushedOut, latest, rank === 0);
    pushedOut = select<u32>(load<u32>(RECENT, THIRD), pushedOut, rank <= 1);
  }
  store<u32>(RECENT, latest, SECOND);
  store<u32>(RECENT, pushedOut, THIRD);
  return distance;
}

/** Stops at a sequence that is long, overlaps itself or is unsound, once its distance is the latest. */
function copyShortSequences(from: usize, end: usize, history: usize, outputEnd: usize): usize {
  let to = written;
  let literal = nextLiteral;
  let distance = load<u32>(RECENT);
  let sequence = from;
  for (; sequence < end; sequence += SEQUENCE_BYTES) {
    const literalLength = load<usize>(sequence, LITERAL_LENGTH);
    distance = distanceOf(load<u32>(sequence, OFFSET), literalLength, distance);
    const matchLength = load<usize>(sequence, MATCH_LENGTH);
    if (literalLength > SHORT_BYTES) break;
    if (<usize>distance < matchLength) break;
    const match = to + literalLength;
    if (<usize>distance > match - history) break;
    if (match + matchLength > outputEnd) break;
    copyShort(to, literal);
    // Far matches miss the cache, so no more is loaded than a short one needs.
    if (matchLength <= VECTOR_BYTES) v128.store(match, v128.load(match - distance));
    else if (matchLength <= SHORT_BYTES) copyShort(match, match - distance);
    else break;
    literal += literalLength;
    to = match + matchLength;
  }
  store<u32>(RECENT, distance);
  written = to;
  nextLiteral = literal;
  return sequence;
}

function copySequences(end: usize, history: usize, outputEnd: usize): bool {
  for (let sequence = copyShortSequences(SEQUENCES, end, history, outputEnd); sequence < end; ) {
    const literalLength = load<usize>(sequence, LITERAL_LENGTH);
    const matchLength = load<usize>(sequence, MATCH_LENGTH);
    const distance = load<usize>(RECENT);
    const match = written + literalLength;
    if (match + matchLength > outputEnd || nextLiteral + literalLength > literalsEnd) return false;
    if (distance - 1 >= match - history) return false;
    copyVectors(written, nextLiteral, literalLength);
    nextLiteral += literalLength;
    copyMatch(match, distance, matchLength);
    written = match + matchLength;
    sequence = copyShortSequences(sequence + SEQUENCE_BYTES, end, history, outputEnd);
  }
  return nextLiteral <= literalsEnd;
}

function runSequences(header: usize, end: usize, history: usize, outputEnd: usize): bool {
  let at = header + 1;
  let count = <i32>load<u8>(header);
  if (count === THREE_BYTE_COUNT) {
    count = THREE_BYTE_BASE + load<u16>(at);
    at += 2;
  } else if (count >= TWO_BYTE_COUNT) {
    count = ((count - TWO_BYTE_COUNT) << 8) + load<u8>(at++);
  }
  if (count === 0) return at === end;
  const stream = chooseTables(at, end);
  if (stream === 0 || !openSequences(stream, end)) return false;
  for (; count > 0; count -= BATCH_SEQUENCES) {
    const batchEnd = SEQUENCES + min(count, BATCH_SEQUENCES) * SEQUENCE_BYTES;
    if (!decodeSequences(batchEnd, count <= BATCH_SEQUENCES)) return false;
    if (!copySequences(batchEnd, history, outputEnd)) return false;
  }
  return true;
}

/**
 * Returns how many bytes it wrote at `output`, or DAMAGED_BLOCK. What the frame has given so far runs from `history`
 * up to `output`. Both buffers need the heap's slack.
 */
export function decodeZstdBlock(input: usize, length: usize, history: usize, output: usize, outputEnd: usize): i32 {
  const sequences = readLiterals(input, input + length);
  nextLiteral = LITERALS;
  written = output;
  if (sequences === 0 || !runSequences(sequences, input + length, history, outputEnd)) return DAMAGED_BLOCK;
  const rest = literalsEnd - nextLiteral;
  if (rest > outputEnd - written) return DAMAGED_BLOCK;
  memory.copy(written, nextLiteral, rest);
  return <i32>(written + rest - output);
}
