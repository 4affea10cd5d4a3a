/**
 * How the job's `overlaps` are shared among tasks. Each day of each has one file. The first stage takes the days
 * apart, and cuts those with many pairs into shares; the second, if any was cut, joins each day's shares.
 */
import type { Day } from '../../common/days.js';
import type { RunName } from '../../store/layout.js';
import type { Grain, StoredFile, StoredOverlap } from '../../store/manifest.js';
import type { EncodedColumn } from '../../store/writer/parquet-file.js';
import { readPlan } from '../plan/plan-file.js';
import type { Context, StageRef, Step } from '../tasks/steps.js';
import { type Finished, finishedTasks, openStage, parseStage, stageOf } from '../tasks/work.js';

/** Each share reads and inverts the day's sketches for itself, which only many pairs repay. */
export const PAIRS_PER_SHARE = 1_000_000;
export const MOST_SHARES = 8;
const MOST_GROUPS_OF_DAYS = 32;

export interface PairTask {
  /** Its place among the job's overlaps. */
  overlap: number;
  grains: Grain[];
  /** Only one, if there are several shares. */
  days: (Day | null)[];
  share: number;
  shares: number;
}

/** The pages of one share, side by side in a work file. */
export interface Share {
  path: string;
  checksum: string;
  rowGroups: { rows: number; columns: (Omit<EncodedColumn, 'body'> & { bytes: number })[] }[];
}

export interface JoinTask {
  overlap: number;
  day: Day | null;
  parts: Share[];
}

export type OverlapTask = PairTask | JoinTask;

export interface OverlapReport {
  files: StoredFile[];
  part?: Share;
}

/** The most values that a day can have on average: the keys of the smallest grain with the dimension. */
function valuesPerDay(grains: readonly Grain[], by: string, days: number): number {
  const having = grains.filter(({ dimensions }) => dimensions.includes(by));
  return Math.min(...having.map(({ files }) => files.reduce((sum, { keys }) => sum + keys, 0))) / days;
}

export async function openOverlaps(
  context: Context,
  run: RunName,
  grains: Grain[],
  daysOfShards: readonly (Day | null)[],
): Promise<Step> {
  const { workers = MOST_SHARES } = await readPlan(context, run);
  const days = [...new Set(daysOfShards)];
  const daysPerTask = Math.ceil(days.length / MOST_GROUPS_OF_DAYS);
  const tasks = context.job.overlaps.flatMap(({ by }, overlap) => {
    const worthwhile = Math.ceil(valuesPerDay(grains, by, days.length) ** 2 / 2 / PAIRS_PER_SHARE);
    const shares = days.length > MOST_SHARES ? 1 : Math.min(worthwhile, workers, MOST_SHARES);
    const own: PairTask[] = [];
    for (let first = 0; first < days.length; first += daysPerTask) {
      const group = days.slice(first, first + daysPerTask);
      for (let share = 0; share < shares; share++) own.push({ overlap, grains, days: group, share, shares });
    }
    return own;
  });

  return openStage(context, stageOf(run, 'overlap', 1), tasks);
}

function joinsOf(finished: readonly Finished<PairTask, OverlapReport>[]): JoinTask[] {
  const joins: JoinTask[] = [];
  for (const { task, report } of finished) {
    if (!report.part) continue;
    if (task.share === 0) joins.push({ overlap: task.overlap, day: task.days[0] ?? null, parts: [] });
    joins.at(-1)?.parts.push(report.part);
  }
  return joins;
}

export async function afterOverlaps(context: Context, stage: StageRef): Promise<Step> {
  const joins = parseStage(stage).number === 1 ? joinsOf(await finishedTasks(context, stage)) : [];
  return joins.length === 0 ? { ...stage, next: 'commit' } : openStage(context, stageOf(stage, 'overlap', 2), joins);
}

/** For the manifest. It throws unless every task has reported. */
export async function storedOverlaps(context: Context, run: RunName): Promise<StoredOverlap[]> {
  const { overlaps } = context.job;
  if (overlaps.length === 0) return [];
  const finishedIn = (stage: number) =>
    finishedTasks<OverlapTask, OverlapReport>(context, stageOf(run, 'overlap', stage));
  const first = await finishedIn(1);
  const all = first.some(({ report }) => report.part) ? [...first, ...(await finishedIn(2))] : first;
  return overlaps.map(({ metric, by }, overlap) => ({
    metric,
    by,
    files: all.flatMap(({ task, report }) => (task.overlap === overlap ? report.files : [])),
  }));
}
