// The aggregator's one dispatch on a metric's kind, made once for many rows. Each loop is inlined for a constant kind.
import { SketchKind } from '../../abi/sketches';
import { prepareNumbers, updateTallies } from '../aggregate/ids/numbered';
import { hashTextIdsAs } from '../aggregate/ids/text';
import { Metric, metricAt, metricCount } from '../aggregate/job';
import { CACHED_SKETCHES, prefetchSketches } from '../aggregate/prefetch';
import { replayAmounts, replayCounts, replayIds, replayTallies } from '../aggregate/replay';
import {
  checkBudget,
  noteOverflow,
  UPDATE_BYTES,
  UPDATES,
  Update,
  updateAmountsAs,
  updateCounts,
  updatePutOff,
  updateQuicklyAs,
} from '../aggregate/updates';
import { entrySlot } from '../grains/key-table';
import { kindOf } from './parts/spec';

// These stand apart, since the optimiser would fold like loops in one function back into one.
function hashForHll(metric: Metric, rowCount: i32): bool {
  return hashTextIdsAs(SketchKind.Hll, metric, rowCount);
}

function updateHllQuickly(index: i32, end: usize): usize {
  return updateQuicklyAs(SketchKind.Hll, index, end);
}

/** As `hashTextIdsAs`, for the metric's own kind. */
export function hashTextIds(metric: Metric, rowCount: i32): bool {
  switch (kindOf(metric.spec)) {
    case SketchKind.Theta:
    case SketchKind.Tuple:
      return hashTextIdsAs(SketchKind.Theta, metric, rowCount);
    case SketchKind.Hll:
      return hashForHll(metric, rowCount);
    case SketchKind.PgHll:
      return hashTextIdsAs(SketchKind.PgHll, metric, rowCount);
  }
  return unreachable();
}

/** Adds to what was prepared from a metric's first column. Returns whether that left some row empty. */
export function prepareValues(metric: Metric, rowCount: i32): bool {
  return kindOf(metric.spec) === SketchKind.Tuple && prepareNumbers(metric, rowCount);
}

function updateMetric(index: i32, end: usize): void {
  switch (kindOf(metricAt(index).spec)) {
    case SketchKind.Theta:
      updatePutOff(index, updateQuicklyAs(SketchKind.Theta, index, end));
      return;
    case SketchKind.Hll:
      updatePutOff(index, updateHllQuickly(index, end));
      return;
    case SketchKind.PgHll:
      updatePutOff(index, updateQuicklyAs(SketchKind.PgHll, index, end));
      return;
    case SketchKind.Tuple:
      updateTallies(index, end);
      return;
    case SketchKind.Count:
      updateCounts(index, end);
      return;
    case SketchKind.Sum:
      updateAmountsAs(SketchKind.Sum, index, end);
      return;
    case SketchKind.Min:
    case SketchKind.Max:
      updateAmountsAs(kindOf(metricAt(index).spec), index, end);
      return;
  }
  unreachable();
}

/** Applies the updates before `end`, to a table of `keyCount` keys. */
export function updateSketches(end: usize, keyCount: u32): void {
  if (keyCount > CACHED_SKETCHES) prefetchSketches(UPDATES + offsetof<Update>('entry'), end, UPDATE_BYTES);
  for (let index = 0; index < metricCount; index++) updateMetric(index, end);
  checkBudget();
}

/** Applies the logged items in [start, end) to one entry. */
export function replayRows(entry: usize, start: usize, end: usize): void {
  for (let index = 0; index < metricCount; index++) {
    const metric = metricAt(index);
    const slot = entrySlot(entry, index);
    switch (kindOf(metric.spec)) {
      case SketchKind.Theta:
      case SketchKind.Hll:
      case SketchKind.PgHll:
        replayIds(metric, slot, start, end);
        break;
      case SketchKind.Tuple:
        replayTallies(metric, slot, start, end);
        break;
      case SketchKind.Count:
        replayCounts(metric, slot, start, end);
        break;
      case SketchKind.Sum:
      case SketchKind.Min:
      case SketchKind.Max:
        if (!replayAmounts(metric, slot, start, end)) noteOverflow(index);
        break;
      default:
        unreachable();
    }
  }
}
