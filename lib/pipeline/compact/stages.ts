/** A compaction's lists of tasks: sort, then as many levels of gather as the largest segment needs. */

import { MEBIBYTE } from '../../common/numbers.js';
import type { Tuning } from '../../job/job.js';
import type { DataFile } from '../../store/manifest.js';
import { chooseTree, levelTasks, shardRanges } from '../reduce/tree.js';
import type { KeySample } from '../spills/spill.js';
import type { Finished } from '../tasks/work.js';
import type { Draft } from './drafts.js';
import { type CompactReport, dayCodes, type GatherTask, type SortTask, type Target } from './target.js';

/** What a task usually sorts with no spill on the way. */
export const SORT_TASK = { bytes: 48 * MEBIBYTE, keys: 1_500_000 };
/** A larger grain gives each task more, which keeps a stage within its limit. */
const MOST_TASKS_FOR_A_GRAIN = 2000;

/** Those of a grain's files that may hold rows of the segment. */
export function sourceFiles({ manifests, strayDays, first, last }: Draft, grain: number): DataFile[] {
  const mayHold = ({ firstKey: [firstDay], lastKey: [lastDay] }: DataFile): boolean =>
    strayDays.length > 0 || ((firstDay ?? '') <= last && (lastDay ?? '') >= first);
  return manifests.flatMap(({ grains }) => grains[grain]?.files.filter(mayHold) ?? []);
}

export function sortTasks(target: Target, files: readonly DataFile[]): SortTask[] {
  const loadOf = ({ bytes, keys }: DataFile): number => Math.max(bytes / SORT_TASK.bytes, keys / SORT_TASK.keys);
  const total = files.reduce((sum, file) => sum + loadOf(file), 0);
  const share = total / Math.min(Math.ceil(total), MOST_TASKS_FOR_A_GRAIN);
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
  return [...groups.values()].flatMap((group) => {
    const { task } = group[0] as FinishedTask;
    const { target } = task;
    const spills = group.flatMap(({ report }) => report.spills ?? []);
    const bytes = spills.reduce((sum, spill) => sum + spill.bytes, 0);
    const { fanIn, shards } = chooseTree({ fanIn: tuning.fanIn, shards: tuning.shards }, spills.length, bytes);
    if ('shard' in task) return levelTasks(task.shard, task.range, spills, fanIn).map((next) => ({ ...next, target }));
    const samples = group.flatMap(({ report }) => withoutDays(target, report.samples ?? []));
    return shardRanges(samples, Math.min(shards, spills.length))
      .flatMap((range, shard) => levelTasks(shard, range, spills, fanIn))
      .map((next) => ({ ...next, target }));
  });
}
