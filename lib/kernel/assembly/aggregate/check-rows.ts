// Reads the batch's times, ids and amounts, a column at a time, and marks the rows that cannot be counted.
// Every check comes before any update, so a bad row leaves no trace in any metric.
import { ColumnTrait, Feed, NO_COLUMN, RowFault } from '../../abi/aggregate';
import { AMOUNT_BYTES, CELL_BYTES, CellKind } from '../../abi/cells';
import { dictionaryOf } from '../expressions/dictionaries';
import { SHORT_VALUE_BYTES } from '../grains/short-keys';
import { hashTextIds, prepareValues } from '../kinds/rows';
import { tokenOfBytes } from '../kinds/slot';
import { cellAddress, cellKind, cellLength, cellPointer, isNull, itemCount, itemOf } from '../rows/cells';
import { isUtf8 } from '../scan/encoding';
import { prepareAmounts } from './amounts';
import { readDays } from './days';
import { faultyRowCount, isGood, setFault } from './faults';
import { prepareIds } from './ids/cells';
import { hashLongIds, NOT_ALL_LONGS } from './ids/long';
import { batchCells, cellAt, dimensionAt, dimensionCount, Metric, metricAt, metricCount, Reading } from './job';
import { paddingOf } from './traits';

/** Longer values take the path that checks limits and the memory budget after every row. */
const PLAIN_VALUE_BYTES: u32 = 1024;

/** A bit for each dimension that expands: some row of the batch may have several values for it, or a long one. */
export let expanding: u64 = 0;
/** Whether some metric must read a cell of the batch again for each of its keys. */
export let hasItems = false;
let sawEmpty = false;

/** A quick yes to `isPlain` for short values that lie close together, as those of a dictionary do. */
function isCloseAscii(column: i32, rowCount: i32): bool {
  const first = cellAddress(batchCells, column, 0);
  const end = cellAddress(batchCells, column, rowCount);
  // With one taken off, a null's pointer is never the least.
  const ones = i32x4.splat(1);
  let greatest = v128.load64_splat(first);
  let least = i32x4.sub(greatest, ones);
  for (let pair = first + <usize>(rowCount & 1) * CELL_BYTES; pair < end; pair += 2 * CELL_BYTES) {
    greatest = i32x4.max_u(greatest, v128.load(pair));
    least = i32x4.min_u(least, i32x4.sub(v128.load(pair), ones));
  }
  const longest = max<u32>(i32x4.extract_lane(greatest, 1), i32x4.extract_lane(greatest, 3));
  const from = min<u32>(i32x4.extract_lane(least, 0), i32x4.extract_lane(least, 2)) + 1;
  const last = max<u32>(i32x4.extract_lane(greatest, 0), i32x4.extract_lane(greatest, 2));
  if (longest > SHORT_VALUE_BYTES || last - from > <u32>rowCount * SHORT_VALUE_BYTES) return false;
  let highBits = i8x16.bitmask(v128.load(last)) & ((1 << longest) - 1);
  for (let at = from; at < last; at += SHORT_VALUE_BYTES) highBits |= i8x16.bitmask(v128.load(at));
  return highBits === 0;
}

/** A quick yes to `isPlain` for short values. It looks past their ends too, so a no may be wrong. */
function isShortAscii(column: i32, rowCount: i32): bool {
  const first = cellAddress(batchCells, column, 0);
  const end = cellAddress(batchCells, column, rowCount);
  let greatest = v128.load64_zero(first);
  let bytes = v128.load(load<usize>(first));
  for (let pair = first + <usize>(rowCount & 1) * CELL_BYTES; pair < end; pair += 2 * CELL_BYTES) {
    greatest = i32x4.max_u(greatest, v128.load(pair));
    bytes = v128.or(bytes, v128.or(v128.load(load<usize>(pair)), v128.load(load<usize>(pair, CELL_BYTES))));
  }
  const longest = max<u32>(i32x4.extract_lane(greatest, 1), i32x4.extract_lane(greatest, 3));
  return longest <= SHORT_VALUE_BYTES && i8x16.bitmask(bytes) === 0;
}

/** Whether every value is ASCII text of a modest length, as most are. It also notes how long they get. */
function isPlain(index: i32, rowCount: i32): bool {
  const dimension = dimensionAt(index);
  const column = dimension.column;
  const end = cellAddress(batchCells, column, rowCount);
  if (dimension.isShort && rowCount > 0) {
    if (dictionaryOf(cellAt(column, 0)) !== null && isCloseAscii(column, rowCount)) return true;
    if (isShortAscii(column, rowCount)) return true;
  }
  dimension.isShort = true;
  let highBits = 0;
  for (let at = cellAddress(batchCells, column, 0); at < end; at += CELL_BYTES) {
    // A list's kind makes it look long.
    let left = <u32>(load<u64>(at) >> 32);
    let text = cellPointer(load<u64>(at));
    if (left > SHORT_VALUE_BYTES) {
      dimension.isShort = false;
      if (left > PLAIN_VALUE_BYTES) {
        expanding |= (<u64>1) << index;
        return false;
      }
      for (; left > 16; left -= 16, text += 16) highBits |= i8x16.bitmask(v128.load(text));
    }
    highBits |= i8x16.bitmask(v128.load(text)) & ((1 << left) - 1);
  }
  return highBits === 0;
}

function checkDimension(index: i32, rowCount: i32): void {
  const dimension = dimensionAt(index);
  if (dimension.isSplit) expanding |= (<u64>1) << index;
  if (isPlain(index, rowCount)) return;
  for (let row = 0; row < rowCount; row++) {
    const cell = cellAt(dimension.column, row);
    for (let item = 0; item < itemCount(cell); item++) {
      const text = cellPointer(itemOf(cell, item));
      if (!isUtf8(text, text + <usize>cellLength(itemOf(cell, item))))
        setFault(row, RowFault.NotUtf8, dimension.column);
    }
  }
}

function readMetric(metric: Metric, rowCount: i32): void {
  const feed = metric.feed;
  if (feed === Feed.Amounts) {
    if (prepareAmounts(metric, rowCount)) sawEmpty = true;
    return;
  }
  // Where a filter has dropped most rows, it is quicker to hash only the others.
  const isHashed = feed === Feed.TextIds && 4 * faultyRowCount() < rowCount;
  if (isHashed && hashTextIds(metric, rowCount)) {
    memory.fill(metric.readings, <u8>Reading.Ready, rowCount);
    return;
  }
  const spec = metric.spec;
  const cells = cellAddress(batchCells, metric.column, 0);
  const prepared = metric.prepared;
  const readings = metric.readings;
  const emptyRows = feed === Feed.LongIds ? hashLongIds(spec, cells, rowCount, prepared, readings) : NOT_ALL_LONGS;
  if (emptyRows > 0) sawEmpty = true;
  if (emptyRows !== NOT_ALL_LONGS) return;
  let padding = 0;
  for (let row = 0; row < rowCount; row++) {
    const cell = load<u64>(cellAddress(cells, 0, row));
    let reading = Reading.Ready;
    if (isNull(cell) || !isGood(row)) {
      reading = Reading.Empty;
      sawEmpty = true;
    } else if (feed === Feed.TextIds && cellKind(cell) === CellKind.Text) {
      if (!isHashed)
        store<u64>(prepared + <usize>row * AMOUNT_BYTES, tokenOfBytes(spec, cellPointer(cell), cellLength(cell)));
      padding |= paddingOf(cell);
    } else if (feed !== Feed.Count) {
      reading = prepareIds(metric, cell, row);
      if (reading === Reading.Empty) sawEmpty = true;
      else if (reading === Reading.Items) hasItems = true;
    }
    store<u8>(readings + <usize>row, reading);
  }
  if (padding !== 0) metric.traits |= ColumnTrait.Padded;
}

/** Returns how many amounts had to be rounded. */
export function checkRows(rowCount: i32): f64 {
  expanding = 0;
  hasItems = false;
  sawEmpty = false;
  let roundedAmounts: f64 = 0;
  readDays(rowCount);
  for (let index = 0; index < dimensionCount; index++) checkDimension(index, rowCount);
  for (let index = 0; index < metricCount; index++) {
    const metric = metricAt(index);
    metric.roundedAmounts = 0;
    metric.listedTokens.length = 0;
    if (metric.column !== NO_COLUMN && metric.source === metric) {
      readMetric(metric, rowCount);
      if (prepareValues(metric, rowCount)) sawEmpty = true;
    }
    roundedAmounts += metric.source.roundedAmounts;
  }
  return roundedAmounts;
}

/** Once the batch is added, and it is known which rows counted. */
export function countEmptyValues(rowCount: i32): void {
  if (!sawEmpty) return;
  for (let index = 0; index < metricCount; index++) {
    const metric = metricAt(index);
    let empty = 0;
    for (let row = 0; row < rowCount; row++) empty += <i32>(metric.readingAt(row) === Reading.Empty) & <i32>isGood(row);
    metric.emptyValues += empty;
  }
}
