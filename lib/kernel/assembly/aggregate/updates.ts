// A list of rows, each with the table entry that it belongs to, is applied to the sketches a metric at a time.
import { AMOUNT_BYTES } from '../../abi/cells';
import { SketchKind } from '../../abi/sketches';
import { entrySlot, tableBytes } from '../grains/key-table';
import { addAmount, addCount } from '../kinds/additive';
import { registerIndex, registerValue, turnsToRegisters } from '../kinds/parts/registers';
import { lgKOf } from '../kinds/parts/spec';
import { appendRoughly, blockOf, capacityOf, countOf, hasRegisters } from '../kinds/parts/state';
import { addToken } from '../kinds/slot';
import { addItems } from './ids/cells';
import { metricAt, Reading } from './job';
import { acceptRaises, nextRaise, RAISE_BYTES, startRaises, writeRaise } from './raises';

@unmanaged
export class Update {
  row: i32 = 0;
  entry: usize = 0;
  /** For an entry that has yet to be found. */
  key: usize = 0;
  keyLength: usize = 0;
  hash: u32 = 0;
}

export const UPDATE_BYTES = offsetof<Update>();
/** Few enough to stay, with their keys, in the first-level cache. */
export const WAITING_UPDATES = 512;
export const UPDATES = memory.data(WAITING_UPDATES * <i32>UPDATE_BYTES, 16);
export const UPDATES_END = UPDATES + <usize>WAITING_UPDATES * UPDATE_BYTES;

/** The addresses of the updates that must grow a sketch, or that bring several items. */
const PUT_OFF = memory.data(WAITING_UPDATES * sizeof<usize>(), 16);

let budgetBytes: usize = 0;
export let overBudget = false;
/** The metric whose sum has passed 38 digits, or -1. */
let overflowed = -1;

export function startUpdates(budget: usize): void {
  budgetBytes = budget;
  overflowed = -1;
  startRaises();
}

/** The caller has dealt with the budget, by spilling. */
export function resumeUpdates(): void {
  overBudget = false;
}

export function needsSpill(): bool {
  return overBudget;
}

export function overflowedMetric(): i32 {
  return overflowed;
}

export function noteOverflow(metric: i32): void {
  overflowed = metric;
}

export function checkBudget(): void {
  overBudget = tableBytes() > budgetBytes;
}

/** Makes the updates that need no call, lists the others in PUT_OFF, and returns the end of that list. */
// @inline
export function updateQuicklyAs(kind: SketchKind, index: i32, end: usize): usize {
  const metric = metricAt(index);
  const spec = metric.spec;
  // Only merging sketches folds registers, and those rows are never Ready.
  const lgK = lgKOf(spec);
  const readings = metric.readings;
  const prepared = metric.prepared;
  let raises = nextRaise;
  let putOff = PUT_OFF;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const row = changetype<Update>(at).row;
    const slot = entrySlot(changetype<Update>(at).entry, index);
    if (load<u8>(readings + <usize>row) === Reading.Ready) {
      const token = load<u64>(prepared + <usize>row * AMOUNT_BYTES);
      if (turnsToRegisters(kind) && hasRegisters(slot)) {
        writeRaise(raises, blockOf(slot) + registerIndex(kind, lgK, token), registerValue(spec, kind, lgK, token));
        raises += RAISE_BYTES;
        continue;
      }
      if (countOf(slot) < capacityOf(slot)) {
        appendRoughly(kind, slot, token);
        continue;
      }
    }
    store<usize>(putOff, at);
    putOff += sizeof<usize>();
  }
  acceptRaises(raises);
  return putOff;
}

/** Makes the updates that `updateQuicklyAs` put off. */
export function updatePutOff(index: i32, putOffEnd: usize): void {
  const metric = metricAt(index);
  for (let at = PUT_OFF; at < putOffEnd; at += sizeof<usize>()) {
    const update = load<Update>(at);
    const slot = entrySlot(update.entry, index);
    const reading = metric.readingAt(update.row);
    if (reading === Reading.Ready) addToken(metric.spec, slot, load<u64>(metric.preparedAt(update.row)));
    else if (reading === Reading.Items) addItems(metric, slot, update.row);
  }
}

export function updateCounts(index: i32, end: usize): void {
  const readings = metricAt(index).readings;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const update = changetype<Update>(at);
    addCount(entrySlot(update.entry, index), <usize>(load<u8>(readings + <usize>update.row) !== Reading.Empty));
  }
}

// @inline
export function updateAmountsAs(kind: SketchKind, index: i32, end: usize): void {
  const readings = metricAt(index).readings;
  const prepared = metricAt(index).prepared;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const row = <usize>changetype<Update>(at).row;
    if (load<u8>(readings + row) === Reading.Empty) continue;
    const slot = entrySlot(changetype<Update>(at).entry, index);
    if (!addAmount(kind, slot, prepared + row * AMOUNT_BYTES)) overflowed = index;
  }
}
