// The first pass over regular text: no quotes, no control characters in fields, and records that all end alike.
// Separators, quotes and control characters are indexed as one kind, and told apart afterwards by counting: if every
// record's last entry is a line end, and there are as many separators as other entries, then those are all separators.
import { SPACE } from '../../values/characters';
import { scanPosition, scanRowStart, setPosition, setRowStart } from '../batch';
import { byteAt, isByteOrderMark, LINE_FEED, QUOTE, RETURN, RETURN_THEN_FEED, repeated } from '../bytes';
import { fieldCount, isFiller, mayBeFiller, separator } from './dialect';
import {
  appendFieldEnds,
  BLOCK_BYTES,
  bitsOf,
  ENTRY_BYTES,
  FIELD_ENDS,
  fieldEndsLimit,
  finishIndex,
  setRowEntry,
} from './field-ends';
import { sift } from './repeated-header';

/** XOR with this swaps a quote and a space, so that the quote joins the control characters, and makes order signed. */
const SWAP: u8 = <u8>((QUOTE ^ SPACE) | 0x80);
const SWAP_AND_LIMIT = memory.data<u8>([SWAP, <u8>((QUOTE ^ SWAP) + 1)]);

/** Whether the last window was regular, or too short to tell. */
export let wasRegular = true;

/** Indexes the whole blocks in [from, end), and returns how many separators they hold. */
function indexBlocks(from: usize, end: usize): i32 {
  const separators = repeated(separator);
  const swap = v128.load8_splat(SWAP_AND_LIMIT);
  const limit = v128.load8_splat(SWAP_AND_LIMIT, 1);
  const blocksEnd = from + ((end - from) & ~(BLOCK_BYTES - 1));
  let counts = repeated(0);
  let allBytes = repeated(0);
  let out = FIELD_ENDS;
  for (let block = from; block < blocksEnd; block += BLOCK_BYTES) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    allBytes = v128.or(allBytes, v128.or(v128.or(a, b), v128.or(c, d)));
    const inA = i8x16.eq(a, separators);
    const inB = i8x16.eq(b, separators);
    const inC = i8x16.eq(c, separators);
    const inD = i8x16.eq(d, separators);
    counts = i16x8.sub(counts, i16x8.extadd_pairwise_i8x16_s(i8x16.add(i8x16.add(inA, inB), i8x16.add(inC, inD))));
    const breaks = bitsOf(
      v128.or(inA, i8x16.gt_s(limit, v128.xor(a, swap))),
      v128.or(inB, i8x16.gt_s(limit, v128.xor(b, swap))),
      v128.or(inC, i8x16.gt_s(limit, v128.xor(c, swap))),
      v128.or(inD, i8x16.gt_s(limit, v128.xor(d, swap))),
    );
    out = appendFieldEnds(out, block, breaks);
  }
  finishIndex(out, allBytes, 0);
  return sumOfLanes(counts);
}

// @inline
function sumOfLanes(counts: v128): i32 {
  const sums = i32x4.extadd_pairwise_i16x8_u(counts);
  const halves = <u64>(i64x2.extract_lane(sums, 0) + i64x2.extract_lane(sums, 1));
  return <i32>halves + <i32>(halves >> 32);
}

function separatorsFrom(entry: usize): i32 {
  let count = 0;
  for (let at = entry; at < fieldEndsLimit; at += ENTRY_BYTES) count += <i32>(byteAt(load<usize>(at)) === separator);
  return count;
}

/** Returns the first row that is filler or has a byte-order mark, and moves the position back to it; or else `endRow`. */
function stopAtFiller(firstRow: i32, endRow: i32, lineEndBytes: usize): i32 {
  for (let row = firstRow; row < endRow; row++) {
    const record = scanRowStart(row);
    const end = (row + 1 < endRow ? scanRowStart(row + 1) : scanPosition()) - lineEndBytes;
    if (mayBeFiller(record, end) && (isByteOrderMark(record) || isFiller(record, end))) {
      wasRegular = false;
      setPosition(record);
      return row;
    }
  }
  return endRow;
}

/**
 * Gives rows from `firstRow` up to `maxRows` to the regular records that start at `from` and end before `end`.
 * Returns the batch's new row count, with the position after the last of them.
 */
export function findRegularRecords(from: usize, end: usize, firstRow: i32, maxRows: i32): i32 {
  const separators = indexBlocks(from, end);
  const toLineEnd = <usize>(fieldCount - 1) * ENTRY_BYTES;
  const endsInReturn = FIELD_ENDS + toLineEnd < fieldEndsLimit && byteAt(load<usize>(toLineEnd, FIELD_ENDS)) === RETURN;
  const lineEnd: u32 = endsInReturn ? RETURN_THEN_FEED : LINE_FEED;
  const lineEndMask: u32 = endsInReturn ? u16.MAX_VALUE : u8.MAX_VALUE;
  const lineEndBytes: usize = endsInReturn ? 2 : 1;
  const stride = toLineEnd + lineEndBytes * ENTRY_BYTES;
  const endRow = min(maxRows, firstRow + <i32>((fieldEndsLimit - FIELD_ENDS) / stride));

  wasRegular = true;
  if (endRow === firstRow) return firstRow;

  let entry = FIELD_ENDS;
  let record = from;
  let row = firstRow;
  let otherLineEnds: u32 = 0;
  let suspects = 0;
  do {
    const recordEnd = load<usize>(entry + toLineEnd);
    otherLineEnds |= load<u32>(recordEnd) ^ lineEnd;
    suspects |= sift(record, recordEnd);
    setRowEntry(row, entry);
    setRowStart(row, record);
    entry += stride;
    record = recordEnd + lineEndBytes;
  } while (++row < endRow);
  const addsUp = separators - separatorsFrom(entry) === (endRow - firstRow) * (fieldCount - 1);
  wasRegular = addsUp && (otherLineEnds & lineEndMask) === 0;
  if (!wasRegular) return firstRow;
  setPosition(record);
  return suspects === 0 ? endRow : stopAtFiller(firstRow, endRow, lineEndBytes);
}
