// Remembers what an expression of one column gives. A dictionary's entry is known by its cell, so each is evaluated
// once. For a costly expression, any other value is known by its bytes, for as long as that pays.
import { DecimalMark } from '../../abi/values';
import { allocateZeroed, release } from '../memory/heap';
import { MIXER } from '../memory/words';
import { cellLength, cellPointer, isNull } from '../rows/cells';
import { decimalMark } from '../values/decimal';
import { sameBytes } from './characters';
import { dictionaryOf } from './dictionaries';
import { evaluate, evaluateInto } from './evaluate';
import { Chunks } from './results';
import { cellOf, flagRow, lendVector, Node, rowAt, rowFlags, setCell, setRow } from './vectors';

@unmanaged
class Entry {
  key: u64 = 0;
  result: u64 = 0;
  flags: u32 = 0;
  isKnown: u32 = 0;
}

@unmanaged
class Memo {
  /** Open addressing, never more than half full. */
  entries: usize = 0;
  bits: u32 = 0;
  room: i32 = 0;
  /** A dictionary's id, or BY_VALUE. */
  source: i32 = 0;
  mark: DecimalMark = DecimalMark.LikelyPoint;
  lastBatch: i32 = 0;
  restsUntilBatch: i32 = 0;
  lookups: f64 = 0;
  texts: Chunks = new Chunks();
}

const ENTRY_BYTES = offsetof<Entry>();
const BY_VALUE = -1;
const VALUE_BITS: u32 = 16;
const MAX_BITS: u32 = 19;
const MAX_KEY_BYTES = 1024;
const MAX_TEXT_BYTES: usize = 8 << 20;
/** Fewer rows than this are not worth a table. */
const FEWEST_ROWS = 16;
/** After filling up with values that seldom came again. */
const RESTING_BATCHES = 128;

let batchNumber = 0;
/** How many values memos have had to evaluate. */
let evaluations: f64 = 0;

export function startMemos(): void {
  batchNumber++;
}

export function memoEvaluations(): f64 {
  return evaluations;
}

export function releaseMemo(node: usize): void {
  const memo = changetype<Memo>(changetype<Node>(node).table);
  if (changetype<usize>(memo) === 0) return;
  memo.texts.clear();
  release(changetype<usize>(memo.texts));
  release(memo.entries);
  release(changetype<usize>(memo));
}

/** Whether the memo can serve `source`. Results live as long as their batch, so only a new batch may empty it. */
function prepare(memo: Memo, source: i32, bits: u32): bool {
  const isNewBatch = memo.lastBatch !== batchNumber;
  memo.lastBatch = batchNumber;
  if (!isNewBatch) return memo.source === source;
  const isFull = memo.texts.bytes > MAX_TEXT_BYTES || (memo.source === BY_VALUE && memo.room === 0);
  if (memo.source === source && memo.mark === decimalMark && !isFull) return true;
  if (isFull && memo.lookups < <f64>(1 << memo.bits)) memo.restsUntilBatch = batchNumber + RESTING_BATCHES;
  memo.texts.clear();
  release(memo.entries);
  memo.entries = allocateZeroed(ENTRY_BYTES << bits);
  memo.bits = bits;
  memo.room = 1 << (bits - 1);
  memo.source = source;
  memo.mark = decimalMark;
  memo.lookups = 0;
  return true;
}

// @inline
function hashBytes(cell: u64): u64 {
  let at = cellPointer(cell);
  let left = cellLength(cell);
  let hash = <u64>left;
  for (; left > 8; left -= 8, at += 8) hash = rotl<u64>((hash ^ load<u64>(at)) * MIXER, 29);
  return hash ^ (load<u64>(at) << (<u64>(64 - 8 * left)));
}

/** The cell's entry, which is new if it has no key. */
// @inline
function entryOf(memo: Memo, cell: u64, isByValue: bool): Entry {
  let slot = <usize>(((isByValue ? hashBytes(cell) : cell) * MIXER) >> <u64>(64 - memo.bits));
  let entry = changetype<Entry>(memo.entries + slot * ENTRY_BYTES);
  while (entry.key !== 0) {
    const key = entry.key;
    if (!isByValue && key === cell) break;
    if (isByValue && key >> 32 === cell >> 32 && sameBytes(cellPointer(key), cellPointer(cell), cellLength(cell)))
      break;
    slot = (slot + 1) & ((1 << memo.bits) - 1);
    entry = changetype<Entry>(memo.entries + slot * ENTRY_BYTES);
  }
  return entry;
}

/** Looks up the rows whose cells lie in `bytes` from `start`, or, with no `start`, are short. */
function lookUp(node: Node, values: usize, start: usize, bytes: usize, rows: usize, count: i32, out: usize): void {
  const memo = changetype<Memo>(node.table);
  const isByValue = start === 0;
  // The rows to evaluate, the rows that wait for one of those, and each such row's entry or 0.
  const missing = lendVector();
  const waiting = lendVector();
  const entries = lendVector();
  let missingCount = 0;
  let waitingCount = 0;
  for (let index = 0; index < count; index++) {
    const row = rowAt(rows, index);
    const cell = cellOf(values, row);
    let entry = changetype<Entry>(0);
    if (!isNull(cell) && (isByValue ? cellLength(cell) <= MAX_KEY_BYTES : cellPointer(cell) - start < bytes)) {
      entry = entryOf(memo, cell, isByValue);
      if (entry.isKnown !== 0) {
        setCell(out, row, entry.result);
        if (entry.flags !== 0) flagRow(rowFlags, row, entry.flags);
        continue;
      }
      if (entry.key !== 0) {
        setCell(entries, row, changetype<usize>(entry));
        setRow(waiting, waitingCount++, row);
        continue;
      }
      if (memo.room > 0) entry.key = isByValue ? memo.texts.copy(cell) : cell;
      else entry = changetype<Entry>(0);
      memo.room = max(0, memo.room - 1);
    }
    // An earlier flag of the row must not be taken for this expression's.
    setCell(entries, row, <u64>changetype<usize>(entry) | ((<u64>load<u8>(rowFlags + row)) << 32));
    store<u8>(rowFlags + row, 0);
    setRow(missing, missingCount++, row);
  }
  memo.lookups += count;
  evaluations += missingCount;
  evaluateInto(node.argument(1), missing, missingCount, out);
  for (let index = 0; index < missingCount; index++) {
    const row = rowAt(missing, index);
    const entry = changetype<Entry>(<usize>cellOf(entries, row));
    if (changetype<usize>(entry) !== 0) {
      const result = cellOf(out, row);
      entry.result = isNull(result) ? result : memo.texts.copy(result);
      entry.flags = load<u8>(rowFlags + row);
      entry.isKnown = 1;
    }
    flagRow(rowFlags, row, <u32>(cellOf(entries, row) >> 32));
  }
  for (let index = 0; index < waitingCount; index++) {
    const row = rowAt(waiting, index);
    const entry = changetype<Entry>(<usize>cellOf(entries, row));
    setCell(out, row, entry.result);
    flagRow(rowFlags, row, entry.flags);
  }
}

export function remember(node: Node, rows: usize, count: i32, out: usize): void {
  const values = evaluate(node.argument(0), rows, count);
  let index = 0;
  while (index < count - 1 && isNull(cellOf(values, rowAt(rows, index)))) index++;
  const dictionary = dictionaryOf(cellOf(values, rowAt(rows, index)));
  if (count >= FEWEST_ROWS && (dictionary !== null || node.option !== 0)) {
    if (node.table === 0) node.table = changetype<usize>(new Memo());
    const memo = changetype<Memo>(node.table);
    if (dictionary !== null) {
      if (prepare(memo, dictionary.id, min<u32>(MAX_BITS, 34 - clz(dictionary.size)))) {
        lookUp(node, values, dictionary.start, dictionary.bytes, rows, count, out);
        return;
      }
    } else if (batchNumber >= memo.restsUntilBatch && prepare(memo, BY_VALUE, VALUE_BITS)) {
      lookUp(node, values, 0, 0, rows, count, out);
      return;
    }
  }
  evaluations += count;
  evaluateInto(node.argument(1), rows, count, out);
}
