// A running merge of the metrics of several records. Its slots lie side by side, one for each metric.
import { metricAt, metricCount } from '../aggregate/job';
import { mergeSerialized, SLOT_BYTES } from '../kinds/slot';
import { fieldBytes, fieldLength, nextField } from '../spills/records';

let fault = 0;

// @inline
export function slotAt(slots: usize, metric: i32): usize {
  return slots + <usize>metric * SLOT_BYTES;
}

export function absorbFields(slots: usize, first: usize): void {
  for (let metric = 0, field = first; metric < metricCount; metric++, field = nextField(field)) {
    const outcome = mergeSerialized(
      metricAt(metric).spec,
      slotAt(slots, metric),
      fieldBytes(field),
      fieldLength(field),
    );
    if (outcome !== 0) fault = outcome;
  }
}

/** The sketch fault of a merge since the last call, or 0. */
export function takeSegmentFault(): i32 {
  const taken = fault;
  fault = 0;
  return taken;
}
