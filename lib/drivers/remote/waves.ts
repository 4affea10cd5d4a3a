/**
 * A Distributed Map's concurrency is fixed when it starts, so a range is cut beforehand into waves of batches of
 * about one size. Waves run one after another. Within one, batches at once times tasks at once is at most the limit.
 */
import { SECONDS, type StageLoad, secondsOf } from '../../pipeline/plan/cost-model.js';

/** A commit loses a race for the catalog only to another's commit, so among this few each soon has its turn. */
export const MAX_BATCHES_AT_ONCE = 32;

export interface BatchLoad {
  batch: string;
  /** None for a batch that is only planned: it is unchanged, or will fail. */
  stages: readonly StageLoad[];
}

export interface Wave {
  /** In order of their dates. */
  batches: string[];
  batchesAtOnce: number;
  tasksAtOnce: number;
  /** By the model. */
  seconds: number;
}

/** Batches whose work is within a factor of two, the largest first. */
function bySize(loads: readonly BatchLoad[]): BatchLoad[][] {
  const classes = new Map<number, BatchLoad[]>();
  for (const load of loads) {
    const size = Math.round(Math.log2(secondsOf(load.stages, 1)));
    const members = classes.get(size) ?? [];
    members.push(load);
    classes.set(size, members);
  }
  return [...classes].sort(([a], [b]) => b - a).map(([, members]) => members);
}

/** The division of `limit` that ends these batches soonest. */
function bestWave(loads: readonly BatchLoad[], limit: number): Wave {
  const batches = loads.map(({ batch }) => batch).sort();
  const choices = Array.from({ length: Math.min(limit, loads.length, MAX_BATCHES_AT_ONCE) }, (_, index): Wave => {
    const batchesAtOnce = index + 1;
    const tasksAtOnce = Math.floor(limit / batchesAtOnce);
    const times = loads.map(({ stages }) => secondsOf(stages, tasksAtOnce));
    const longest = Math.max(...times);
    // At worst the longest batch starts last (Graham, 1966).
    const others = times.reduce((sum, time) => sum + time, -longest);
    const queued = loads.length > batchesAtOnce ? others / batchesAtOnce : 0;
    return { batches, batchesAtOnce, tasksAtOnce, seconds: SECONDS.perMap + queued + longest };
  });
  return choices.reduce((best, choice) => (choice.seconds < best.seconds ? choice : best));
}

export function secondsOfWaves(waves: readonly Wave[]): number {
  return waves.reduce((sum, { seconds }) => sum + seconds, 0);
}

/** Of all the ways to join neighbouring sizes into waves, the quickest. */
export function planWaves(loads: readonly BatchLoad[], limit: number): Wave[] {
  const classes = bySize(loads);
  const quickestUpTo: Wave[][] = [[]];
  for (let end = 1; end <= classes.length; end++) {
    const choices = quickestUpTo.map((waves, start) => [...waves, bestWave(classes.slice(start, end).flat(), limit)]);
    quickestUpTo.push(choices.reduce((best, next) => (secondsOfWaves(next) < secondsOfWaves(best) ? next : best)));
  }
  return quickestUpTo.at(-1) ?? [];
}
