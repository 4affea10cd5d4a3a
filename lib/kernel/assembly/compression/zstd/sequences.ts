// Decodes a block's sequences (RFC 8878, 3.1.1.3.2.1.2), a batch at a time. Each says: copy some literals, then a match.
//
//   0                4              8        12
//   | literal length | match length | offset |      the offset as stored: see `distanceOf` in block.ts
import { bitsLeft, firstPlace, NO_PLACE, peekBits, WINDOW_BITS, windowAt } from './bits';
import { LITERAL_TABLE, MATCH_TABLE, OFFSET_TABLE } from './codes';
import {
  ALL_BITS,
  accuracyOf,
  ENTRY_SHIFT,
  EXTRA_BITS,
  EXTRA_MASK,
  NEXT_STATE,
  STATE_BITS,
  STATE_MASK,
  VALUE,
} from './fse';

export const LITERAL_LENGTH = 0;
export const MATCH_LENGTH = 4;
export const OFFSET = 8;
export const SEQUENCE_BYTES = 12;
export const BATCH_SEQUENCES = 256;
export const SEQUENCES = memory.data(BATCH_SEQUENCES * SEQUENCE_BYTES, 16);

let streamStart: usize = 0;
let streamPlace: i64 = 0;
let literalState: usize = 0;
let offsetState: usize = 0;
let matchState: usize = 0;

function takeBits(count: u32): u32 {
  const bits = peekBits(streamPlace, count);
  streamPlace -= count;
  return bits;
}

export function openSequences(start: usize, end: usize): bool {
  streamStart = start;
  streamPlace = firstPlace(start, end);
  if (streamPlace === NO_PLACE) return false;
  literalState = takeBits(accuracyOf(LITERAL_TABLE)) << ENTRY_SHIFT;
  offsetState = takeBits(accuracyOf(OFFSET_TABLE)) << ENTRY_SHIFT;
  matchState = takeBits(accuracyOf(MATCH_TABLE)) << ENTRY_SHIFT;
  return true;
}

/** Stops before a sequence that takes more bits than one window holds. Rotating brings each field to the bottom. */
function decodeShortSequences(from: usize, end: usize): usize {
  let place = streamPlace;
  let literal = literalState;
  let offset = offsetState;
  let match = matchState;
  let sequence = from;
  for (; sequence < end; sequence += SEQUENCE_BYTES) {
    let bits = <u32>load<u8>(literal, LITERAL_TABLE + ALL_BITS);
    bits += <u32>load<u8>(offset, OFFSET_TABLE + ALL_BITS) + <u32>load<u8>(match, MATCH_TABLE + ALL_BITS);
    if (bits > WINDOW_BITS) break;
    let window = rotl<u64>(windowAt(place), load<u8>(offset, OFFSET_TABLE + EXTRA_BITS));
    place -= bits;
    let value = load<u32>(offset, OFFSET_TABLE + VALUE);
    store<u32>(sequence, value + (<u32>window & load<u32>(offset, OFFSET_TABLE + EXTRA_MASK)), OFFSET);
    window = rotl<u64>(window, load<u8>(match, MATCH_TABLE + EXTRA_BITS));
    value = load<u32>(match, MATCH_TABLE + VALUE);
    store<u32>(sequence, value + (<u32>window & load<u32>(match, MATCH_TABLE + EXTRA_MASK)), MATCH_LENGTH);
    window = rotl<u64>(window, load<u8>(literal, LITERAL_TABLE + EXTRA_BITS));
    value = load<u32>(literal, LITERAL_TABLE + VALUE);
    store<u32>(sequence, value + (<u32>window & load<u32>(literal, LITERAL_TABLE + EXTRA_MASK)), LITERAL_LENGTH);
    window = rotl<u64>(window, load<u8>(literal, LITERAL_TABLE + STATE_BITS));
    let step = <u32>window & load<u16>(literal, LITERAL_TABLE + STATE_MASK);
    literal = load<u16>(literal, LITERAL_TABLE + NEXT_STATE) + (step << ENTRY_SHIFT);
    window = rotl<u64>(window, load<u8>(match, MATCH_TABLE + STATE_BITS));
    step = <u32>window & load<u16>(match, MATCH_TABLE + STATE_MASK);
    match = load<u16>(match, MATCH_TABLE + NEXT_STATE) + (step << ENTRY_SHIFT);
    window = rotl<u64>(window, load<u8>(offset, OFFSET_TABLE + STATE_BITS));
    step = <u32>window & load<u16>(offset, OFFSET_TABLE + STATE_MASK);
    offset = load<u16>(offset, OFFSET_TABLE + NEXT_STATE) + (step << ENTRY_SHIFT);
  }
  streamPlace = place;
  literalState = literal;
  offsetState = offset;
  matchState = match;
  return sequence;
}

function takeValue(entry: usize): u32 {
  return load<u32>(entry, VALUE) + takeBits(load<u8>(entry, EXTRA_BITS));
}

function takeState(entry: usize): usize {
  return load<u16>(entry, NEXT_STATE) + (takeBits(load<u8>(entry, STATE_BITS)) << ENTRY_SHIFT);
}

function takeValues(sequence: usize): void {
  store<u32>(sequence, takeValue(OFFSET_TABLE + offsetState), OFFSET);
  store<u32>(sequence, takeValue(MATCH_TABLE + matchState), MATCH_LENGTH);
  store<u32>(sequence, takeValue(LITERAL_TABLE + literalState), LITERAL_LENGTH);
}

/** Fills SEQUENCES up to `end`. Returns false if the stream's bits run out, or outlast the block's last sequence. */
export function decodeSequences(end: usize, endsBlock: bool): bool {
  // No states follow the last sequence.
  const last = endsBlock ? end - SEQUENCE_BYTES : end;
  for (let next = decodeShortSequences(SEQUENCES, last); next < last; ) {
    takeValues(next);
    literalState = takeState(LITERAL_TABLE + literalState);
    matchState = takeState(MATCH_TABLE + matchState);
    offsetState = takeState(OFFSET_TABLE + offsetState);
    next = decodeShortSequences(next + SEQUENCE_BYTES, last);
  }
  if (!endsBlock) return bitsLeft(streamPlace, streamStart) >= 0;
  takeValues(last);
  return bitsLeft(streamPlace, streamStart) === 0;
}
