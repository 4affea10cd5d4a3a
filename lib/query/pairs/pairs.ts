/**
 * Finds what every two Theta samples have in common by inverting them: each hash lists the segments that hold it.
 * The work is one step for each hash that a pair shares, where intersecting pair by pair walks every sample once
 * for every other.
 */
import { UsageError } from '../../common/errors.js';
import { END, Holders } from './holders.js';
import type { Segments } from './segments.js';

const MAX_INCIDENTS = 2e10;
const STEPS_PER_SORTED_RANK = 16;

/** `shared` and `either` count hashes below `theta`, the lower of the two samples' own. */
export type PairVisitor = (a: number, b: number, shared: number, either: number, theta: number) => void;

/**
 * Visits each pair with a hash in common, in the order of `order`: a before b, and pairs by a, then by b.
 * Only the first `leaders` are taken as a.
 */
export function visitPairs(
  segments: Segments,
  order: readonly number[],
  visit: PairVisitor,
  leaders = order.length,
): void {
  const holders = new Holders(segments, order);
  if (holders.incidents > MAX_INCIDENTS)
    throw new UsageError('Too many values have ids in common to count every pair.');
  const { starts, thetas } = segments;
  const shared = new Int32Array(order.length);
  const met = new Int32Array(order.length);
  for (const a of order.slice(0, leaders)) {
    const metCount = tally(holders, starts[a] ?? 0, starts[a + 1] ?? 0, shared, met);
    sortMet(met, metCount, shared);
    for (let index = 0; index < metCount; index++) {
      const rank = met[index] ?? 0;
      const b = order[rank] ?? 0;
      const count = shared[rank] ?? 0;
      const theta = Math.min(thetas[a] ?? 1, thetas[b] ?? 1);
      visit(a, b, count, segments.countBelow(a, theta) + segments.countBelow(b, theta) - count, theta);
      shared[rank] = 0;
    }
  }
}

/** When many were met, walking all the counts is quicker than a sort. */
function sortMet(met: Int32Array, count: number, shared: Int32Array): void {
  if (count * STEPS_PER_SORTED_RANK < shared.length) {
    met.subarray(0, count).sort();
    return;
  }
  for (let rank = shared.length - 1, left = count; left > 0; rank--) {
    met[left - 1] = rank;
    left -= Number(shared[rank] !== 0);
  }
}

/** Counts into `shared` the later holders of a run of entries. Lists their ranks in `met`, and returns how many. */
function tally({ lists, later }: Holders, first: number, end: number, shared: Int32Array, met: Int32Array): number {
  // The lists lie far apart. Fetching their heads in a loop with no branch lets the cache misses overlap.
  const heads = later.slice(first, end);
  for (let index = 0; index < heads.length; index++) heads[index] = lists[heads[index] ?? 0] ?? END;

  let metCount = 0;
  for (let entry = first; entry < end; entry++) {
    let at = later[entry] ?? 0;
    for (let rank = heads[entry - first] ?? END; rank !== END; rank = lists[++at] ?? END) {
      const count = shared[rank] ?? 0;
      if (count === 0) met[metCount++] = rank;
      shared[rank] = count + 1;
    }
  }
  return metCount;
}
