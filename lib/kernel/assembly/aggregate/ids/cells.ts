// What a distinct metric makes of a cell that is not plain text: ids of another type, lists of ids, and sketches.
import { Feed, RowFault } from '../../../abi/aggregate';
import { CellKind } from '../../../abi/cells';
import { ValueFault } from '../../../abi/values';
import { mergeEncoded } from '../../kinds/encoded';
import { TOKEN_BYTES } from '../../kinds/parts/sort';
import { addToken, clearSlot, SLOT_BYTES, tokenOfBytes } from '../../kinds/slot';
import { ByteBuffer } from '../../memory/byte-buffer';
import { SLACK_BYTES } from '../../memory/heap';
import { cellKind, cellLength, cellPointer, isNull, itemCount, itemOf, listItem } from '../../rows/cells';
import { isUtf8 } from '../../scan/encoding';
import { readLong } from '../../values/long';
import { setFault } from '../faults';
import { cellAt, Metric, Reading } from '../job';
import { listTraits } from '../traits';
import { toUtf16 } from '../unicode';

const INTEGER = memory.data(<i32>SLACK_BYTES, 16);
const TRIAL_SLOT = memory.data(<i32>SLOT_BYTES, 16);
const utf16 = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

/** Of the last item for which `hashId` or `trySketch` returned false; None if it was only empty. */
let fault = RowFault.None;
let faultDetail = 0;

// @inline
function refuse(cause: RowFault, detail: i32 = 0): bool {
  fault = cause;
  faultDetail = detail;
  return false;
}

// @inline
function noteFault(metric: Metric, row: i32): void {
  if (fault !== RowFault.None) setFault(row, fault, metric.column, faultDetail);
}

/** Stores the item's token at `out`, if it has one. */
function hashId(metric: Metric, item: u64, out: usize): bool {
  if (isNull(item)) return refuse(RowFault.None);
  let bytes = cellPointer(item);
  let length = <usize>cellLength(item);
  if (metric.feed === Feed.Utf16Ids) {
    if (!isUtf8(bytes, bytes + length)) return refuse(RowFault.NotUtf8);
    length = toUtf16(bytes, length, utf16.reserve(2 * length));
    bytes = utf16.data;
  } else if (metric.feed !== Feed.TextIds) {
    const outcome = readLong(item, INTEGER);
    if (outcome !== 0) return refuse(outcome === ValueFault.Missing ? RowFault.None : RowFault.Value, outcome);
    const isInt = metric.feed === Feed.IntIds;
    if (isInt && load<i64>(INTEGER) !== <i64>load<i32>(INTEGER)) return refuse(RowFault.IntOutOfRange);
    bytes = INTEGER;
    length = isInt ? sizeof<i32>() : sizeof<i64>();
  }
  store<u64>(out, tokenOfBytes(metric.spec, bytes, length));
  return true;
}

// @inline
export function readsSketches(metric: Metric): bool {
  return metric.feed === Feed.Sketches;
}

function trySketch(metric: Metric, item: u64): bool {
  if (isNull(item)) return refuse(RowFault.None);
  const outcome = mergeEncoded(metric.spec, TRIAL_SLOT, cellPointer(item), cellLength(item));
  clearSlot(metric.spec, TRIAL_SLOT);
  return outcome === 0 || refuse(RowFault.Sketch, outcome);
}

function prepareSketches(metric: Metric, cell: u64, row: i32): Reading {
  let found = false;
  for (let index = 0; index < itemCount(cell); index++) {
    if (trySketch(metric, itemOf(cell, index))) found = true;
    else noteFault(metric, row);
  }
  return found ? Reading.Items : Reading.Empty;
}

function prepareList(metric: Metric, list: u64, row: i32): Reading {
  const tokens = metric.listedTokens;
  const first = tokens.length;
  let out = tokens.reserve(<usize>cellLength(list) * TOKEN_BYTES);
  for (let index = 0; index < cellLength(list); index++) {
    if (hashId(metric, listItem(list, index), out)) out += TOKEN_BYTES;
    else noteFault(metric, row);
  }
  tokens.length = out - tokens.data;
  store<usize>(metric.preparedAt(row), first);
  store<usize>(metric.preparedAt(row), tokens.length, sizeof<usize>());
  return tokens.length > first ? Reading.Items : Reading.Empty;
}

/** Sets the row's fault if any item is wrong. */
export function prepareIds(metric: Metric, cell: u64, row: i32): Reading {
  const isList = cellKind(cell) === CellKind.List;
  if (isList) metric.traits |= listTraits(cell);
  if (readsSketches(metric)) return prepareSketches(metric, cell, row);
  if (isList) return prepareList(metric, cell, row);
  if (hashId(metric, cell, metric.preparedAt(row))) return Reading.Ready;
  noteFault(metric, row);
  return Reading.Empty;
}

/** For a row whose list of ids has passed `prepareIds`. */
// @inline
export function firstListedToken(metric: Metric, row: i32): usize {
  return metric.source.listedTokens.data + load<usize>(metric.preparedAt(row));
}

// @inline
export function listedTokensEnd(metric: Metric, row: i32): usize {
  return metric.source.listedTokens.data + load<usize>(metric.preparedAt(row), sizeof<usize>());
}

/** For a row whose reading is Items. */
export function addItems(metric: Metric, slot: usize, row: i32): void {
  if (!readsSketches(metric)) {
    const end = listedTokensEnd(metric, row);
    for (let at = firstListedToken(metric, row); at < end; at += TOKEN_BYTES)
      addToken(metric.spec, slot, load<u64>(at));
    return;
  }
  const cell = cellAt(metric.column, row);
  for (let index = 0; index < itemCount(cell); index++) {
    const item = itemOf(cell, index);
    if (!isNull(item)) mergeEncoded(metric.spec, slot, cellPointer(item), cellLength(item));
  }
}
