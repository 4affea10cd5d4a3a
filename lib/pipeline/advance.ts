/** Advance answers a driver's one question: this stage has run, so what is the next list of tasks? */
import { DataError } from '../common/errors.js';
import type { SplitOutcome } from '../input/formats/reader.js';
import { grainsOf } from '../job/job.js';
import { encodeJson, readJson } from '../store/json.js';
import type { RunName } from '../store/layout.js';
import type { AbsentColumn, Grain, RowStatistics } from '../store/manifest.js';
import { summaryIfPublished } from './commit/summary.js';
import { checkAbsentColumns, checkList } from './map/absent-columns.js';
import { BatchColumns } from './map/columns.js';
import { addTallies, checkBadRowLimit, emptyTally, rowCountsOf, type Tally } from './map/tally.js';
import { verifyMaps } from './map/verify.js';
import { combineOutcomes, type MapReport, type MapSuccess, type MapTask } from './map.js';
import { readPlan } from './plan/plan-file.js';
import { inputOfBatch, openMapStage } from './plan.js';
import { afterOverlaps, openOverlaps } from './reduce/overlap-stages.js';
import { chooseTree, levelTasks, type ReduceTask, shardRanges, tasksPerLevel } from './reduce/tree.js';
import type { ShardReport } from './reduce.js';
import type { Spill } from './spills/spill.js';
import type { Context, StageRef, Step } from './tasks/steps.js';
import { type Finished, finishedTasks, openStage, parseStage, stageOf, workLocation, writeWork } from './tasks/work.js';

/** What the maps came to, written once they are verified. */
export interface Mapped {
  counts: RowStatistics;
  multiValued: string[];
  mapTasks: number;
  fanIn: number;
  shards: number;
  reduceTasks: number[];
}

export function readMapped(context: Context, run: RunName): Promise<Mapped> {
  return readJson(context.storage, workLocation(context, run, 'mapped.json'));
}

export async function advance(context: Context, { batch, runId, stage }: StageRef): Promise<Step> {
  const finished = { batch, runId, stage };
  const { kind, number } = parseStage(finished);
  try {
    if (kind === 'map') return await afterMaps(context, finished, number);
    if (kind === 'reduce') return await afterLevel(context, finished, number);
    return await afterOverlaps(context, finished);
  } catch (error) {
    const summary = error instanceof DataError && (await summaryIfPublished(context, finished));
    if (!summary) throw error;
    return { next: 'done', summary };
  }
}

async function afterMaps(context: Context, run: RunName, round: number): Promise<Step> {
  let maps: Finished<MapTask, MapReport>[] = [];
  for (let stage = 1; stage <= round; stage++)
    maps = maps.concat(await finishedTasks(context, stageOf(run, 'map', stage)));
  const { accepted, redo, failure } = verifyMaps(maps, round);
  if (failure) {
    // Its cause may pass, so the next attempt reads that split again.
    await context.storage.remove([failure.location]);
    throw failure.error;
  }
  if (redo.length > 0)
    return openMapStage(
      context,
      stageOf(run, 'map', round + 1),
      redo.map((split) => [split]),
    );

  const tally = accepted.reduce((total, next) => addTallies(total, next.report.tally, next.linesBefore), emptyTally());
  const reports = accepted.map(({ report }) => report);
  const absentColumns = await checkRows(context, run, tally, reports);

  const spills = reports.flatMap((report) => report.spills);
  const spillBytes = spills.reduce((sum, { bytes }) => sum + bytes, 0);
  const { fanIn, shards } = chooseTree(context.job.tuning, spills.length, spillBytes);
  const ranges = shardRanges(
    reports.flatMap(({ samples }) => samples),
    shards,
  );
  const mapped: Mapped = {
    counts: { ...rowCountsOf(tally), ...(absentColumns.length > 0 && { absentColumns }) },
    multiValued: [...new Set(reports.flatMap((report) => report.multiValued))].sort(),
    mapTasks: maps.length,
    fanIn,
    shards: ranges.length,
    reduceTasks: tasksPerLevel(spills.length, fanIn, ranges.length),
  };
  await writeWork(context, run, 'mapped.json', [encodeJson(mapped)]);
  const tasks = ranges.flatMap((range, shard) => levelTasks(shard, range, spills, fanIn));
  return openStage(context, stageOf(run, 'reduce', 1), tasks);
}

/** What only the whole batch can show. */
async function checkRows(
  context: Context,
  run: RunName,
  tally: Tally,
  reports: readonly MapSuccess[],
): Promise<AbsentColumn[]> {
  const { maxBadRows, allowEmpty } = context.job.input;
  const input = inputOfBatch(context, run.batch);
  const withRows = reports.filter((report) => report.tally.rows > 0);
  if (withRows.length === 0) {
    checkList(context.job.input.unnest, reports, input);
    const { ifEmpty } = await readPlan(context, run);
    if (allowEmpty || ifEmpty?.isAllowed) return [];
    const problem = ifEmpty?.problem ?? `The input at ${input} is empty: it has no rows.`;
    throw new DataError(`${problem} To publish an empty batch, set input.allowEmpty.`);
  }
  checkBadRowLimit(tally, maxBadRows);
  const outcome = withRows.map((report): SplitOutcome => report).reduce(combineOutcomes);
  return outcome.absentColumns.length === 0 ? [] : checkAbsentColumns(new BatchColumns(context.job), outcome, input);
}

async function afterLevel(context: Context, stage: StageRef, level: number): Promise<Step> {
  const { fanIn, reduceTasks } = await readMapped(context, stage);
  if (level < reduceTasks.length) {
    const shards = new Map<number, { range: ReduceTask['range']; spills: Spill[] }>();
    for (const { task, report } of await finishedTasks<ReduceTask, Spill>(context, stage)) {
      shards.set(task.shard, { range: task.range, spills: [...(shards.get(task.shard)?.spills ?? []), report] });
    }
    const tasks = [...shards].flatMap(([shard, { range, spills }]) => levelTasks(shard, range, spills, fanIn));
    return openStage(context, stageOf(stage, 'reduce', level + 1), tasks);
  }
  if (context.job.overlaps.length === 0) return { ...stage, next: 'commit' };
  const shards = await finishedTasks<ReduceTask, ShardReport>(context, stage);
  return openOverlaps(
    context,
    stage,
    grainsOfShards(context, shards),
    shards.flatMap(({ report }) => report.days),
  );
}

export function grainsOfShards({ job }: Context, shards: readonly Finished<ReduceTask, ShardReport>[]): Grain[] {
  return grainsOf(job).map((dimensions, grain) => ({
    dimensions,
    files: shards.flatMap(({ report }) => report.files[grain] ?? []),
  }));
}
