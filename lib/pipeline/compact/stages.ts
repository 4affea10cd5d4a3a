/** A compaction's lists of tasks: sort, then as many levels of gather as the largest segment needs. */

import { MEBIBYTE } from '../../common/numbers.js';
import type { Tuning } from '../../job/job.js';
import type { DataFile } from '../../store/manifest.js';
import { MAX_STAGE_TASKS } from '../plan/splits.js';
import { chooseTree, levelTasks, shardRanges } from '../reduce/tree.js';
import type { KeySample, Spill } from '../spills/spill.js';
import type { Finished } from '../tasks/work.js';
import type { Draft } from './drafts.js';
import { type CompactReport, dayCodes, type GatherTask, type SortTask, type Target } from './target.js';

/** What a task usually sorts with no spill on the way. */
export const SORT_TASK = { bytes: 48 * MEBIBYTE, keys: 1_500_000 };
/** A larger grain gives each task more, which keeps its spills few enough to merge. */
const MOST_TASKS_FOR_A_GRAIN = 2000;

/** Those of a grain's files that may hold rows of the segment. */
export function sourceFiles({ manifests, strayDays, first, last }: Draft, grain: number): DataFile[] {
  const mayHold = ({ firstKey: [firstDay], lastKey: [lastDay] }: DataFile): boolean =>
    strayDays.length > 0 || ((firstDay ?? '') <= last && (lastDay ?? '') >= first);
  return manifests.flatMap(({ grains }) => grains[grain]?.files.filter(mayHold) ?? []);
}

/** What some targets want of one stage, cut down alike if it is too much. A round has so few that each can have one. */
function sharesOfStage(wanted: readonly number[]): readonly number[] {
  const total = wanted.reduce((sum, count) => sum + count, 0);
  if (total <= MAX_STAGE_TASKS) return wanted;
  return wanted.map((count) => 1 + Math.floor((count * (MAX_STAGE_TASKS - wanted.length)) / total));
}

const loadOf = ({ bytes, keys }: DataFile): number => Math.max(bytes / SORT_TASK.bytes, keys / SORT_TASK.keys);
const loadOfAll = (files: readonly DataFile[]): number => files.reduce((sum, file) => sum + loadOf(file), 0);

/** A target and all its files. */
export type Sorting = Omit<SortTask, 'alone'>;

export function sortTasks(sortings: readonly Sorting[]): SortTask[] {
  const wanted = sortings.map(({ files }) => Math.min(Math.ceil(loadOfAll(files)), MOST_TASKS_FOR_A_GRAIN));
  return sharesOfStage(wanted).flatMap((most, index) => cutSorting(sortings[index] as Sorting, most));
}

function cutSorting({ target, files }: Sorting, most: number): SortTask[] {
  const share = loadOfAll(files) / most;
  const groups: DataFile[][] = [];
  let before = 0;
  for (const file of files) {
    if (before >= groups.length * share) groups.push([]);
    groups.at(-1)?.push(file);
    before += loadOf(file);
  }
  return groups.map((group) => ({ target, files: group, alone: groups.length === 1 }));
}

/** A key's days must meet in one shard to be added up, so no shard starts among them. */
function withoutDays(target: Target, samples: readonly KeySample[]): KeySample[] {
  const hexDigits = 2 * (dayCodes(target).width + 1);
  return samples.map(({ key, bytes }) => ({ key: key.slice(0, -hexDigits), bytes }));
}

export type FinishedTask = Finished<SortTask | GatherTask, CompactReport>;

/** The spills of one target or of one of its shards, and the tree that they would get with a stage to themselves. */
interface Merge {
  group: readonly FinishedTask[];
  spills: Spill[];
  fanIn: number;
  shards: number;
}

function mergeOf(group: readonly FinishedTask[], tuning: Tuning): Merge {
  const spills = group.flatMap(({ report }) => report.spills ?? []);
  const bytes = spills.reduce((sum, spill) => sum + spill.bytes, 0);
  const { fanIn, shards } = chooseTree({ fanIn: tuning.fanIn, shards: tuning.shards }, spills.length, bytes);
  const isShard = group.some(({ task }) => 'shard' in task);
  return { group, spills, fanIn, shards: isShard ? 1 : Math.min(shards, spills.length) };
}

/** To fit in `most` tasks, shards widen and the fan-in grows by like factors, so that no task grows by much. */
function cutMerge({ group, spills, ...wanted }: Merge, most: number): GatherTask[] {
  const room = Math.min(1, most / (wanted.shards * Math.ceil(spills.length / wanted.fanIn)));
  const shards = Math.min(most, Math.ceil(wanted.shards * Math.sqrt(room)));
  const fanIn = Math.max(wanted.fanIn, Math.ceil(spills.length / Math.floor(most / shards)));
  const { task } = group[0] as FinishedTask;
  const { target } = task;
  if ('shard' in task) return levelTasks(task.shard, task.range, spills, fanIn).map((next) => ({ ...next, target }));
  const samples = group.flatMap(({ report }) => withoutDays(target, report.samples ?? []));
  return shardRanges(samples, shards)
    .flatMap((range, shard) => levelTasks(shard, range, spills, fanIn))
    .map((next) => ({ ...next, target }));
}

/** The tasks that take up the spills of a finished stage. */
export function gatherTasks(finished: readonly FinishedTask[], tuning: Tuning): GatherTask[] {
  const failed = new Set(finished.flatMap(({ task, report }) => (report.failure ? task.target.folder : [])));
  const groups = new Map<string, FinishedTask[]>();
  for (const done of finished) {
    const { task, report } = done;
    if (failed.has(task.target.folder) || !report.spills?.length) continue;
    const name = `${task.target.folder} ${task.target.grain} ${'shard' in task ? task.shard : ''}`;
    if (!groups.get(name)?.push(done)) groups.set(name, [done]);
  }
  const merges = [...groups.values()].map((group) => mergeOf(group, tuning));
  const wanted = merges.map(({ spills, fanIn, shards }) => shards * Math.ceil(spills.length / fanIn));
  return sharesOfStage(wanted).flatMap((most, index) => cutMerge(merges[index] as Merge, most));
}
