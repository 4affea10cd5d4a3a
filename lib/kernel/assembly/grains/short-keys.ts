// Most jobs group by a few short codes: a country, a device, a status. Each such value fits one vector, so a
// direct-mapped cache in front of the key table finds a row's entry with no key built and no loop.
//
//   line:  | u32 complement of the key's header | u32 entry | unused | three values, as in a key, padded to 16 |

import { KEY_HEADER_BYTES } from '../../abi/aggregate';
import { dayOfRow } from '../aggregate/days';
import { isGood } from '../aggregate/faults';
import { appendValue, hashKey, KEY_CHUNK_BYTES, keyHeader, onesVector, padKey, startKey } from '../aggregate/key';
import { UPDATE_BYTES, UPDATES, Update } from '../aggregate/updates';
import { allocateZeroed, release } from '../memory/heap';
import { maskOfLength, VECTOR_BYTES } from '../memory/vectors';
import { MIXER } from '../memory/words';
import { cellAddress } from '../rows/cells';
import { KeyTable } from './key-table';

export const SHORT_VALUE_BYTES: u32 = 16;
const MAX_VALUES = 3;
const ENTRY_OFFSET = 4;
const LINE_BYTES: usize = 64;
const LINE_BITS = 14;
const CACHE_BYTES = LINE_BYTES << LINE_BITS;
/** With more keys than this, too many would share a line. */
const MAX_KEYS: u32 = 1 << (LINE_BITS - 2);
const KEY = memory.data(KEY_HEADER_BYTES + MAX_VALUES * <i32>(SHORT_VALUE_BYTES + 1) + <i32>KEY_CHUNK_BYTES, 16);

const WEIGHTS = memory.data<i16>([
  28411, -19603, 12289, -30671, 23017, -7877, 17939, -26113, -21407, 9743, 31183, -14591, 6653, -28559, 20521, -11447,
  15313, 27077, -24697, 8969, -17209, 29863, -5711, 22193,
]);

let lines: usize = 0;

export function forgetShortKeys(): void {
  release(lines);
  lines = 0;
}

export function suitsShortKeys(table: KeyTable, valueCount: i32): bool {
  return valueCount <= MAX_VALUES && table.count <= MAX_KEYS;
}

// @inline
function columnAt(columns: usize, index: i32): usize {
  return load<usize>(columns + <usize>index * sizeof<usize>());
}

/** For the address of a cell of short text. */
// @inline
function packed(cell: usize, ones: v128): v128 {
  const mask = v128.load(maskOfLength(load<u32>(cell, sizeof<usize>())));
  return v128.and(i8x16.add(v128.load(load<usize>(cell)), ones), mask);
}

/** Each 16 bits of each value are multiplied by a number of their own, which the processor does eight at a time. */
// @inline
function weigh(value: v128, index: usize): v128 {
  return i32x4.dot_i16x8_s(value, v128.load(WEIGHTS + index * VECTOR_BYTES));
}

// @inline
function lineOffset(header: u32, weighed: v128): usize {
  const halves = i32x4.add(weighed, i64x2.shuffle(weighed, weighed, 1, 0));
  return <usize>(((<u64>i64x2.extract_lane(halves, 0) + <u64>header) * MIXER) >> (64 - LINE_BITS)) * LINE_BYTES;
}

function lookUp(table: KeyTable, tag: i32, columns: usize, count: i32, row: i32): usize {
  let end = startKey(KEY, tag, dayOfRow(row));
  for (let index = 0; index < count; index++)
    end = appendValue(end, load<u64>(cellAddress(columnAt(columns, index), 0, row)), onesVector());
  padKey(end);
  return table.findOrInsert(KEY, end - KEY, hashKey(KEY, end - KEY));
}

/** Returns the end of the updates that it wrote. Inlined for each constant `count`, so that the tests of it vanish. */
// @inline
function findRowsOf(count: i32, table: KeyTable, tag: i32, columns: usize, from: i32, endRow: i32): usize {
  const ones = onesVector();
  const cache = lines;
  const firstColumn = columnAt(columns, 0);
  const secondColumn = columnAt(columns, 1);
  const thirdColumn = columnAt(columns, 2);
  let update = UPDATES;
  for (let row = from; row < endRow; row++) {
    if (!isGood(row)) continue;
    const header = ~keyHeader(tag, dayOfRow(row));
    const first = count > 0 ? packed(cellAddress(firstColumn, 0, row), ones) : ones;
    const second = count > 1 ? packed(cellAddress(secondColumn, 0, row), ones) : ones;
    const third = count > 2 ? packed(cellAddress(thirdColumn, 0, row), ones) : ones;
    let weighed = weigh(first, 0);
    if (count > 1) weighed = i32x4.add(weighed, weigh(second, 1));
    if (count > 2) weighed = i32x4.add(weighed, weigh(third, 2));
    const line = cache + lineOffset(header, weighed);
    let differences = v128.xor(first, v128.load(line, 16));
    if (count > 1) differences = v128.or(differences, v128.xor(second, v128.load(line, 32)));
    if (count > 2) differences = v128.or(differences, v128.xor(third, v128.load(line, 48)));
    if ((<u32>v128.any_true(differences) | (load<u32>(line) ^ header)) !== 0) {
      store<u32>(line, header);
      v128.store(line, first, 16);
      v128.store(line, second, 32);
      v128.store(line, third, 48);
      store<usize>(line, lookUp(table, tag, columns, count, row), ENTRY_OFFSET);
    }
    changetype<Update>(update).row = row;
    changetype<Update>(update).entry = load<usize>(line, ENTRY_OFFSET);
    update += UPDATE_BYTES;
  }
  return update;
}

/** As `findRows`, for `count` short values whose cells are at the addresses in `columns`. Returns the updates' end. */
export function findShortKeys(table: KeyTable, tag: i32, columns: usize, count: i32, from: i32, endRow: i32): usize {
  if (lines === 0) lines = allocateZeroed(CACHE_BYTES);
  if (count === 0) return findRowsOf(0, table, tag, columns, from, endRow);
  if (count === 1) return findRowsOf(1, table, tag, columns, from, endRow);
  if (count === 2) return findRowsOf(2, table, tag, columns, from, endRow);
  return findRowsOf(MAX_VALUES, table, tag, columns, from, endRow);
}
