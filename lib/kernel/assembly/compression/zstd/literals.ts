// A block's literals (RFC 8878, 3.1.1.3.1): plain, one byte repeated, or Huffman-coded in one stream or four.
import { MAX_BLOCK_BYTES } from '../../../abi/zstd';
import { SHORT_BYTES } from '../copy';
import { bitsLeft, firstPlace, NO_PLACE, windowAt } from './bits';
import { CODE_BITS, COUNT_SHIFT, MAX_RUN, RUN_BITS, RUN_SIZES, RUNS, readCode, SINGLES, SYMBOL_SHIFT } from './huffman';
import { BATCH_SEQUENCES } from './sequences';

enum Storage {
  Plain = 0,
  Repeated = 1,
  Coded = 2,
  /** With the code of the last block that had one. */
  CodedAsBefore = 3,
}

/** A Huffman-coded stream, and the part of the literals that it fills. */
@unmanaged
class Stream {
  place: i64 = 0;
  start: usize = 0;
  to: usize = 0;
  end: usize = 0;
}

const STREAM_COUNT = 4;
const STREAM_BYTES = 32;
const STREAMS = memory.data(STREAM_COUNT * STREAM_BYTES, 16);
/** The lengths of the first three streams. */
const JUMP_TABLE_BYTES: usize = 6;
/** A round takes as many runs from each stream as one window is sure to hold. */
const ROUND_RUNS: u32 = 4;
/** A run is stored whole, with its sizes. */
const ROUND_BYTES = ROUND_RUNS * MAX_RUN + 1;
/** A damaged batch of sequences may read past the literals before that is noticed. */
export const LITERALS = memory.data(MAX_BLOCK_BYTES + (BATCH_SEQUENCES + 1) * <i32>SHORT_BYTES, 16);

export let literalsEnd: usize = 0;
let hasCode = false;

export function forgetCode(): void {
  hasCode = false;
}

// @inline
function streamAt(index: i32): Stream {
  return changetype<Stream>(STREAMS + index * STREAM_BYTES);
}

function openStream(stream: Stream, start: usize, end: usize, to: usize, toEnd: usize): bool {
  stream.place = firstPlace(start, end);
  stream.start = start;
  stream.to = to;
  stream.end = toEnd;
  return stream.place !== NO_PLACE;
}

/** Decodes the rest of a stream a symbol at a time, and returns whether that used exactly its bits. */
function finishStream(stream: Stream): bool {
  let place = stream.place;
  for (let to = stream.to; to < stream.end; to++) {
    if (bitsLeft(place, stream.start) <= 0) return false;
    const single = <u32>load<u16>((<usize>(windowAt(place) >> (64 - CODE_BITS))) << 1, SINGLES);
    store<u8>(to, single >> SYMBOL_SHIFT);
    place -= single & 0xff;
  }
  return bitsLeft(place, stream.start) === 0;
}

/** How many rounds every stream has bits and room for. */
function safeRounds(): u32 {
  let rounds = u32.MAX_VALUE;
  for (let index = 0; index < STREAM_COUNT; index++) {
    const stream = streamAt(index);
    rounds = min(rounds, <u32>bitsLeft(stream.place, stream.start) / (ROUND_RUNS * RUN_BITS));
    rounds = min(rounds, <u32>(stream.end - stream.to) / ROUND_BYTES);
  }
  return rounds;
}

/** Stores the next run at `to`, and returns its sizes. A shift by them takes only the bits. */
// @inline
function writeRun(window: u64, to: usize): u32 {
  const run = (<usize>(window >> (64 - RUN_BITS))) << 2;
  store<u32>(to, load<u32>(run, RUNS));
  return load<u8>(run, RUNS + RUN_SIZES);
}

/**
 * Each look-up waits for the one before in its stream, so the four streams take turns. The lowest bit of a window is
 * set, so that the zeros shifted in behind it count the bits taken.
 */
function takeRounds(rounds: u32): void {
  let firstTo = streamAt(0).to;
  let secondTo = streamAt(1).to;
  let thirdTo = streamAt(2).to;
  let fourthTo = streamAt(3).to;
  do {
    let first = windowAt(streamAt(0).place) | 1;
    let second = windowAt(streamAt(1).place) | 1;
    let third = windowAt(streamAt(2).place) | 1;
    let fourth = windowAt(streamAt(3).place) | 1;
    let runs = ROUND_RUNS;
    do {
      let sizes = writeRun(first, firstTo);
      first <<= sizes;
      firstTo += sizes >> COUNT_SHIFT;
      sizes = writeRun(second, secondTo);
      second <<= sizes;
      secondTo += sizes >> COUNT_SHIFT;
      sizes = writeRun(third, thirdTo);
      third <<= sizes;
      thirdTo += sizes >> COUNT_SHIFT;
      sizes = writeRun(fourth, fourthTo);
      fourth <<= sizes;
      fourthTo += sizes >> COUNT_SHIFT;
    } while (--runs > 0);
    streamAt(0).place -= ctz(first);
    streamAt(1).place -= ctz(second);
    streamAt(2).place -= ctz(third);
    streamAt(3).place -= ctz(fourth);
  } while (--rounds > 0);
  streamAt(0).to = firstTo;
  streamAt(1).to = secondTo;
  streamAt(2).to = thirdTo;
  streamAt(3).to = fourthTo;
}

function decodeFourStreams(jumpTable: usize, end: usize): bool {
  const share = (literalsEnd - LITERALS + 3) >> 2;
  if (LITERALS + 3 * share > literalsEnd) return false;
  let start = jumpTable + JUMP_TABLE_BYTES;
  for (let index = 0; index < STREAM_COUNT; index++) {
    const next = index < STREAM_COUNT - 1 ? start + load<u16>(jumpTable + 2 * index) : end;
    const to = LITERALS + <usize>index * share;
    if (next > end || !openStream(streamAt(index), start, next, to, min(to + share, literalsEnd))) return false;
    start = next;
  }
  for (let rounds = safeRounds(); rounds > 0; rounds = safeRounds()) takeRounds(rounds);
  for (let index = 0; index < STREAM_COUNT; index++) if (!finishStream(streamAt(index))) return false;
  return true;
}

/** After four bits of storage and format come two lengths of 10, 14 or 18 bits: decoded, then stored. */
function readCoded(header: usize, storage: Storage, format: u32, blockEnd: usize): usize {
  const lengthBits = 6 + 4 * max<u32>(format, 1);
  const lengths = load<u64>(header) >> 4;
  const length = <u32>lengths & ((1 << lengthBits) - 1);
  let start = header + ((4 + 2 * lengthBits) >> 3);
  const end = start + (<u32>(lengths >> lengthBits) & ((1 << lengthBits) - 1));
  if (end > blockEnd || length > <u32>MAX_BLOCK_BYTES) return 0;
  if (storage === Storage.Coded) {
    start = readCode(start, end);
    hasCode = start !== 0;
  }
  if (!hasCode) return 0;
  literalsEnd = LITERALS + length;
  if (format !== 0) return decodeFourStreams(start, end) ? end : 0;
  return openStream(streamAt(0), start, end, LITERALS, literalsEnd) && finishStream(streamAt(0)) ? end : 0;
}

/** Fills LITERALS up to `literalsEnd`. Returns the address after the section, or 0 if it is unsound. */
export function readLiterals(header: usize, blockEnd: usize): usize {
  const bits = load<u32>(header);
  const storage = <Storage>(bits & 3);
  const format = (bits >> 2) & 3;
  if (storage >= Storage.Coded) return readCoded(header, storage, format, blockEnd);

  // The length has 5, 12 or 20 bits.
  const start = header + (format === 1 ? 2 : format === 3 ? 3 : 1);
  const length = format === 1 ? (bits & 0xffff) >> 4 : format === 3 ? (bits & 0xffffff) >> 4 : (bits & 0xff) >> 3;
  const end = start + select<u32>(length, 1, storage === Storage.Plain);
  if (end > blockEnd || length > <u32>MAX_BLOCK_BYTES) return 0;
  if (storage === Storage.Repeated) memory.fill(LITERALS, load<u8>(start), length);
  else memory.copy(LITERALS, start, length);
  literalsEnd = LITERALS + length;
  return end;
}
