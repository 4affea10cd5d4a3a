// What a distinct metric makes of a cell that is not plain text: ids of another type, lists of ids, and sketches.
import { Feed, RowFault } from '../../abi/aggregate';
import { CellKind } from '../../abi/cells';
import { ValueFault } from '../../abi/values';
import { mergeEncoded } from '../kinds/encoded';
import { addToken, clearSlot, SLOT_BYTES, tokenOfBytes } from '../kinds/slot';
import { ByteBuffer } from '../memory/byte-buffer';
import { SLACK_BYTES } from '../memory/heap';
import { cellKind, cellLength, cellPointer, isNull, itemCount, itemOf } from '../rows/cells';
import { isUtf8 } from '../scan/encoding';
import { readLong } from '../values/long';
import { setFault } from './faults';
import { Metric, Reading } from './job';
import { listTraits } from './traits';
import { toUtf16 } from './unicode';

const INTEGER = memory.data(<i32>SLACK_BYTES, 16);
const TOKEN = memory.data(8, 8);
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

/** Stores the item's token at `out`, if it has one. */
export function hashId(metric: Metric, item: u64, out: usize): bool {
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

/** Sets the row's fault if any item is wrong. */
export function prepareIds(metric: Metric, cell: u64, row: i32): Reading {
  const isSketch = readsSketches(metric);
  let found = false;
  if (cellKind(cell) === CellKind.List) metric.traits |= listTraits(cell);
  for (let index = 0; index < itemCount(cell); index++) {
    const item = itemOf(cell, index);
    if (isSketch ? trySketch(metric, item) : hashId(metric, item, metric.preparedAt(row))) found = true;
    else if (fault !== RowFault.None) setFault(row, fault, metric.column, faultDetail);
  }
  if (!found) return Reading.Empty;
  return isSketch || cellKind(cell) === CellKind.List ? Reading.Items : Reading.Ready;
}

/** For a cell that has passed `prepareIds`. */
export function addItems(metric: Metric, slot: usize, cell: u64): void {
  for (let index = 0; index < itemCount(cell); index++) {
    const item = itemOf(cell, index);
    if (!readsSketches(metric)) {
      if (hashId(metric, item, TOKEN)) addToken(metric.spec, slot, load<u64>(TOKEN));
    } else if (!isNull(item)) {
      mergeEncoded(metric.spec, slot, cellPointer(item), cellLength(item));
    }
  }
}
