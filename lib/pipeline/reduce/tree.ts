/** The shape of the reduce tree: how keys are sharded, and which spills each task merges. */
import { MEBIBYTE } from '../../common/numbers.js';
import type { Tuning } from '../../job/job.js';
import { fanInForDepth, groupsOfLevel } from '../../sketches/tree.js';
import { MAX_STAGE_TASKS } from '../plan/splits.js';
import { ALL_KEYS, type KeyRange, type KeySample, type Spill } from '../spills/spill.js';

const DEFAULT_FAN_IN = 64;
/** Small batches get a few small shards, to finish sooner; large ones get as few as keep a task to a minute or so. */
const SMALL_SHARDS = { bytes: 64 * MEBIBYTE, most: 16 };
const LARGEST_SHARD_BYTES = 1024 * MEBIBYTE;
const MAX_WIDENING = 4;

export interface ReduceTask {
  shard: number;
  /** Its place among the shard's tasks on this level. */
  group: number;
  range: KeyRange;
  spills: Spill[];
  /** Whether it is the root of its shard, and so writes Parquet. */
  last: boolean;
}

/** The maps are paid for by now, so a tree too wide for a stage gets fewer, wider shards, whatever the tuning asks. */
export function chooseTree(tuning: Tuning, spillCount: number, spillBytes: number): { fanIn: number; shards: number } {
  const { depth } = tuning;
  const wantedFanIn = tuning.fanIn ?? (depth === undefined ? DEFAULT_FAN_IN : fanInForDepth(spillCount, depth));
  const small = Math.min(SMALL_SHARDS.most, Math.ceil(spillBytes / SMALL_SHARDS.bytes));
  const needed = Math.max(1, Math.ceil(spillBytes / LARGEST_SHARD_BYTES));
  const wantedShards = tuning.shards ?? Math.max(small, needed);
  // A shard's root has to end within a function's time, so past some width each task takes more spills instead.
  const fewestShards = Math.min(wantedShards, MAX_STAGE_TASKS, Math.ceil(needed / MAX_WIDENING));
  const fanIn = Math.max(wantedFanIn, Math.ceil(spillCount / Math.floor(MAX_STAGE_TASKS / fewestShards)));
  return { fanIn, shards: Math.min(wantedShards, Math.floor(MAX_STAGE_TASKS / groupCount(spillCount, fanIn))) };
}

function groupCount(spillCount: number, fanIn: number): number {
  return Math.max(1, Math.ceil(spillCount / fanIn));
}

/** Ranges of about equal bytes that cover all keys. There are fewer than `count` only if the samples run out. */
export function shardRanges(samples: readonly KeySample[], count: number): KeyRange[] {
  const bytesFrom = new Map<string, number>();
  for (const { key, bytes } of samples) bytesFrom.set(key, (bytesFrom.get(key) ?? 0) + bytes);
  const total = samples.reduce((sum, { bytes }) => sum + bytes, 0);
  const keys = [...bytesFrom.keys()].sort();
  const lows = [ALL_KEYS.low];
  let before = 0;
  for (const [position, key] of keys.entries()) {
    const due = before >= (total * lows.length) / count || keys.length - position <= count - lows.length;
    if (position > 0 && due && lows.length < count) lows.push(key);
    before += bytesFrom.get(key) ?? 0;
  }
  return lows.map((low, shard) => ({ low, high: lows[shard + 1] ?? ALL_KEYS.high }));
}

/** One shard's tasks on one level. */
export function levelTasks(shard: number, range: KeyRange, spills: readonly Spill[], fanIn: number): ReduceTask[] {
  const groups = spills.length <= fanIn ? [[...spills]] : groupsOfLevel(spills, fanIn);
  return groups.map((members, group) => ({ shard, group, range, spills: members, last: groups.length === 1 }));
}

/** How many tasks each level has. There is always one level, to write Parquet. */
export function tasksPerLevel(spillCount: number, fanIn: number, shards: number): number[] {
  const groups = groupCount(spillCount, fanIn);
  return [groups * shards, ...(groups === 1 ? [] : tasksPerLevel(groups, fanIn, shards))];
}
