// What a task has gathered for each grain since its last spill.
import { MAX_GRAINS } from '../../abi/aggregate';
import { dimensionAt, dimensionCount, grainCount, grainMask, metricCount } from '../aggregate/job';
import { resetArena } from '../memory/arena';
import { forgetHotPairs } from './hot-pairs';
import { KeyTable } from './key-table';
import { Log, layOutLoggedRows } from './log';
import { forgetShortKeys } from './short-keys';
import { closeValues, openValues } from './value-lists';

export const NO_DIMENSION = -1;

@unmanaged
export class Grain {
  /** The first byte of its keys. */
  number: i32 = 0;
  /** A bit for each dimension that it keeps. */
  mask: u64 = 0;
  keys: KeyTable = new KeyTable();
  /** The dimension that its rows are spread over, once one is chosen. See spread.ts for this and the next two. */
  spread: i32 = NO_DIMENSION;
  contexts: KeyTable = new KeyTable();
  log: Log = new Log();
  /** Set by the drain. */
  sortedContexts: usize = 0;
  /** While it has one, it takes no rows itself, and is owed all of this finer grain's. */
  parent: Grain | null = null;

  @inline
  get spreadMask(): u64 {
    return this.spread === NO_DIMENSION ? 0 : (<u64>1) << this.spread;
  }
}

const GRAINS = memory.data(MAX_GRAINS * sizeof<usize>(), 4);
const FINEST_FIRST = memory.data(MAX_GRAINS * sizeof<usize>(), 4);

let openCount = 0;

// @inline
export function grainAt(number: i32): Grain {
  return load<Grain>(GRAINS + <usize>number * sizeof<usize>());
}

/** The grains in an order that puts each after its parent. */
// @inline
export function finestGrainAt(index: i32): Grain {
  return load<Grain>(FINEST_FIRST + <usize>index * sizeof<usize>());
}

function hasSplit(mask: u64): bool {
  for (; mask !== 0; mask &= mask - 1) if (dimensionAt(<i32>ctz(mask)).isSplit) return true;
  return false;
}

/** The coarsest grain that has all of a grain's dimensions and more, none of them split. */
function parentAmong(finerCount: i32, mask: u64): Grain | null {
  for (let index = finerCount - 1; index >= 0; index--) {
    const finer = finestGrainAt(index);
    if (finer.mask !== mask && (finer.mask & mask) === mask && !hasSplit(finer.mask)) return finer;
  }
  return null;
}

/** Readies the grains of the job, unless they are in use already. */
export function openGrains(): void {
  if (openCount !== 0) return;
  for (let width = dimensionCount; width >= 0; width--) {
    for (let number = 0; number < grainCount; number++) {
      if (<i32>popcnt(grainMask(number)) !== width) continue;
      const place = GRAINS + <usize>number * sizeof<usize>();
      if (load<usize>(place) === 0) store<Grain>(place, new Grain());
      const grain = grainAt(number);
      grain.number = number;
      grain.mask = grainMask(number);
      grain.keys.open(metricCount);
      grain.spread = NO_DIMENSION;
      grain.log.clear();
      grain.parent = parentAmong(openCount, grain.mask);
      store<Grain>(FINEST_FIRST + <usize>openCount * sizeof<usize>(), grain);
      openCount++;
    }
  }
  openValues();
  layOutLoggedRows();
}

/** Drops every key and sketch. */
export function clearTable(): void {
  for (let index = 0; index < openCount; index++) {
    finestGrainAt(index).keys.close();
    finestGrainAt(index).contexts.close();
  }
  openCount = 0;
  closeValues();
  forgetShortKeys();
  forgetHotPairs();
  resetArena();
}
