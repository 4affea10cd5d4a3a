// WebAssembly has no prefetch. A loop of loads with no branch on their values does the same: the processor has many
// of their cache misses under way at once, where the code that needs them would wait for each in turn.

import { entrySlot } from '../grains/key-table';
import { TOKEN_BYTES } from '../kinds/parts/sort';
import { blockOf, countOf, hasRegisters } from '../kinds/parts/state';
import { holdsBlock } from '../kinds/slot';
import { metricAt, metricCount } from './job';

/** Beyond this many keys the table has left the processor's cache. */
export const CACHED_KEYS: u32 = 1 << 13;

/** Each sketch may have a page of its own, and the processor remembers the places of about this many. */
export const CACHED_SKETCHES: u32 = 1 << 10;

const UNUSED_TOTAL = memory.data(4, 4);

/** Stops the compiler from dropping the loads that `total` came from. */
// @inline
export function keepLoads(total: usize): void {
  store<usize>(UNUSED_TOTAL, total);
}

/** Loads the last token in the sketches of the entries whose addresses lie every `stride` bytes in [from, end). */
export function prefetchSketches(from: usize, end: usize, stride: usize): void {
  let total: usize = 0;
  for (let metric = 0; metric < metricCount; metric++) {
    if (!holdsBlock(metricAt(metric).spec)) continue;
    for (let at = from; at < end; at += stride) {
      const slot = entrySlot(load<usize>(at), metric);
      // Registers are raised later, in bulk.
      total += load<usize>(select<usize>(0, blockOf(slot) + countOf(slot) * TOKEN_BYTES, hasRegisters(slot)));
    }
  }
  keepLoads(total);
}
