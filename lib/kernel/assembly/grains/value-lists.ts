// For a step of rows, the different values that each has for a dimension. A value is an entry of one table that all
// dimensions share, so from here on it is an integer. A cell that was split before is not split again.
//
//   list:  | u32 pieces, repeats included | u32 bytes of values | u32 value | … |
import { MAX_KEYS_PER_ROW, MAX_VALUE_BYTES, NO_DAY, RowFault } from '../../abi/aggregate';
import { CELL_BYTES } from '../../abi/cells';
import { isGood, setFault } from '../aggregate/faults';
import { cellAt, Dimension, dimensionAt } from '../aggregate/job';
import { appendValue, onesVector, startKey } from '../aggregate/key';
import { keepLoads } from '../aggregate/prefetch';
import { UPDATE_BYTES, UPDATES, Update } from '../aggregate/updates';
import { cellLength } from '../rows/cells';
import { firstKey, isQueueFull, lookUpQueue, queueKey } from './key-queue';
import { KeyTable, markOf, setMark } from './key-table';
import { cutCell, pieces, startPieces } from './pieces';

export const STEP_ROWS = 512;
export const VALUE_BYTES: usize = 4;
const LIST_BYTES_OFFSET = 4;
const LIST_HEADER_BYTES: usize = 8;
const REMEMBERED_CELLS: u32 = 1 << 17;
const REMEMBERED_CELL_BYTES: u32 = 192;
/** When the memory knows less than one cell in this many, it costs more than it saves, and rests for some steps. */
const CELLS_PER_RECALL = 4;
const RESTING_STEPS = 15;

/** Each key is a value as it stands in a grain's key. */
export const values = changetype<KeyTable>(memory.data(<i32>offsetof<KeyTable>(), 4));
/** Each key is a dimension and one of its cells, and each mark a list. */
const cells = changetype<KeyTable>(memory.data(<i32>offsetof<KeyTable>(), 4));

@unmanaged
class CutRow {
  row: i32 = 0;
  /** The offset in `pieces` at which the row's own end. */
  end: usize = 0;
}

const CUT_ROW_BYTES = offsetof<CutRow>();
const CUT_ROWS = memory.data(STEP_ROWS * <i32>CUT_ROW_BYTES, 4);
/** For each row of the step, its entry in `cells`, or 0. */
const CELL_ENTRIES = memory.data(STEP_ROWS * sizeof<usize>(), 4);

export function openValues(): void {
  values.open(0);
  cells.open(0, REMEMBERED_CELLS);
}

export function closeValues(): void {
  values.close();
  cells.close();
}

/** A row's place in an array with a word for each row of a step. */
// @inline
export function placeInStep(array: usize, row: i32): usize {
  return array + <usize>(row & (STEP_ROWS - 1)) * sizeof<usize>();
}

/** For a good row of the step. */
// @inline
export function listOf(dimension: Dimension, row: i32): usize {
  return load<usize>(placeInStep(dimension.lists.data, row));
}

// @inline
export function pieceCount(list: usize): u32 {
  return load<u32>(list);
}

// @inline
export function firstValue(list: usize): usize {
  return list + LIST_HEADER_BYTES;
}

// @inline
export function valuesEnd(list: usize): usize {
  return firstValue(list) + load<u32>(list, LIST_BYTES_OFFSET);
}

/** Fills in the lists of the cells that are remembered. */
function recall(index: i32, from: i32, endRow: i32): void {
  const dimension = dimensionAt(index);
  const ones = onesVector();
  let key = firstKey();
  let end = UPDATES;
  for (let row = from; row < endRow && !isQueueFull(end, key); row++) {
    const cell = cellAt(dimension.column, row);
    // A list's kind makes it look long.
    if (!isGood(row) || <u32>(cell >> 32) > REMEMBERED_CELL_BYTES) continue;
    key = queueKey(end, row, key, appendValue(startKey(key, index, NO_DAY), cell, ones));
    end += UPDATE_BYTES;
  }
  lookUpQueue(cells, end);
  let total: usize = 0;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) total += pieceCount(markOf(changetype<Update>(at).entry));
  keepLoads(total);
  let recalled = 0;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    store<usize>(placeInStep(CELL_ENTRIES, update.row), update.entry);
    store<usize>(placeInStep(dimension.lists.data, update.row), markOf(update.entry));
    recalled += <i32>(markOf(update.entry) !== 0);
  }
  if (<usize>(recalled * CELLS_PER_RECALL) * UPDATE_BYTES < end - UPDATES) dimension.restingSteps = RESTING_STEPS;
}

function faultOfPieces(start: usize, cell: u64): RowFault {
  if (pieces.length - start > <usize>MAX_KEYS_PER_ROW * CELL_BYTES) return RowFault.TooManyKeys;
  if (<u32>(cell >> 32) <= <u32>MAX_VALUE_BYTES) return RowFault.None;
  for (let at = start; at < pieces.length; at += CELL_BYTES) {
    if (cellLength(load<u64>(pieces.data + at)) > MAX_VALUE_BYTES) return RowFault.ValueTooLong;
  }
  return RowFault.None;
}

/** Cuts the cells that have no list yet. Returns the end of CUT_ROWS. */
function cutRows(dimension: Dimension, from: i32, endRow: i32): usize {
  let cut = CUT_ROWS;
  for (let row = from; row < endRow; row++) {
    if (listOf(dimension, row) !== 0 || !isGood(row)) continue;
    const start = pieces.length;
    const cell = cellAt(dimension.column, row);
    cutCell(dimension, cell);
    const fault = faultOfPieces(start, cell);
    if (fault !== RowFault.None) {
      setFault(row, fault, dimension.column);
      pieces.length = start;
      continue;
    }
    changetype<CutRow>(cut).row = row;
    changetype<CutRow>(cut).end = pieces.length;
    cut += CUT_ROW_BYTES;
  }
  return cut;
}

/** Replaces each piece by its value. */
function codePieces(): void {
  const ones = onesVector();
  const piecesEnd = pieces.data + pieces.length;
  for (let piece = pieces.data; piece < piecesEnd; ) {
    let key = firstKey();
    let end = UPDATES;
    for (let next = piece; next < piecesEnd && !isQueueFull(end, key); next += CELL_BYTES, end += UPDATE_BYTES) {
      key = queueKey(end, 0, key, appendValue(key, load<u64>(next), ones));
    }
    lookUpQueue(values, end);
    for (let at = UPDATES; at < end; at += UPDATE_BYTES, piece += CELL_BYTES) {
      store<usize>(piece, changetype<Update>(at).entry);
    }
  }
}

/** A value's mark is where it was listed last, which shows a repeat with no search. */
// @inline
function writeList(list: usize, start: usize, end: usize): void {
  const first = firstValue(list);
  let out = first;
  for (let piece = start; piece < end; piece += CELL_BYTES) {
    const value = load<usize>(piece);
    const listed = markOf(value);
    if (listed - first < out - first && load<usize>(listed) === value) continue;
    store<usize>(out, value);
    setMark(value, out);
    out += VALUE_BYTES;
  }
  store<u32>(list, (end - start) / CELL_BYTES);
  store<u32>(list, out - first, LIST_BYTES_OFFSET);
}

function remember(cell: usize, list: usize): void {
  const bytes = valuesEnd(list) - list;
  const kept = cells.take((bytes + 7) & ~7);
  for (let offset: usize = 0; offset < bytes; offset += VALUE_BYTES)
    store<u32>(kept + offset, load<u32>(list + offset));
  setMark(cell, kept);
}

/** Lists the values of up to STEP_ROWS rows, whose cells hold at most `textBytes`. A row past a limit gets a fault. */
export function listValues(index: i32, from: i32, endRow: i32, textBytes: usize): void {
  const dimension = dimensionAt(index);
  memory.fill(dimension.lists.reserve(STEP_ROWS * sizeof<usize>()), 0, STEP_ROWS * sizeof<usize>());
  memory.fill(CELL_ENTRIES, 0, STEP_ROWS * sizeof<usize>());
  if (dimension.restingSteps > 0) dimension.restingSteps--;
  else if (dimension.isSplit) recall(index, from, endRow);
  startPieces(textBytes);
  const cutEnd = cutRows(dimension, from, endRow);
  codePieces();
  let list = dimension.newLists.reserve(LIST_HEADER_BYTES * STEP_ROWS + (pieces.length / CELL_BYTES) * VALUE_BYTES);
  let start = pieces.data;
  for (let at = CUT_ROWS; at < cutEnd; at += CUT_ROW_BYTES) {
    const cut = changetype<CutRow>(at);
    writeList(list, start, pieces.data + cut.end);
    store<usize>(placeInStep(dimension.lists.data, cut.row), list);
    const cell = load<usize>(placeInStep(CELL_ENTRIES, cut.row));
    if (cell !== 0 && markOf(cell) === 0) remember(cell, list);
    start = pieces.data + cut.end;
    list = valuesEnd(list);
  }
}
