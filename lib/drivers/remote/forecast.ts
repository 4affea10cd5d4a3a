/** What a deployed run would do with a batch, from its listing alone. A dry run prints it; an execution schedules by it. */
import { describeBytes } from '../../common/numbers.js';
import type { Split } from '../../input/formats/reader.js';
import { modelCompaction } from '../../pipeline/compact/cost.js';
import {
  type BatchCost,
  type BatchShape,
  modelBatch,
  SPILL_SHARE_OF_INPUT,
  secondsOf,
  totalDollars,
  transferDollars,
} from '../../pipeline/plan/cost-model.js';
import { assignSplits, chooseSplitBytes, totalBytes } from '../../pipeline/plan/splits.js';
import { archiveRefusal } from '../../pipeline/plan/storage-classes.js';
import { divideInput, inputOfBatch, obstacleToEmpty, type Survey, surveyBatch } from '../../pipeline/plan.js';
import { chooseTree, tasksPerLevel } from '../../pipeline/reduce/tree.js';
import type { Context } from '../../pipeline/tasks/steps.js';
import { planWaves, secondsOfWaves } from './waves.js';

const SPLITTABLE_NAME = /\.(csv|tsv|jsonl|ndjson|txt|log|parquet|avro)$/i;

export interface Forecast {
  batch: string;
  state: 'to run' | 'unchanged' | 'no input';
  inputObjects: number;
  inputBytes: number;
  /** Why the run would fail at once. */
  refusals: string[];
  /** What the source warns of, and if it has no input, how it says so. */
  warnings: string[];
  /** Of a batch that is to run. */
  work?: Pick<BatchShape, 'shards' | 'reduceTasks'> & BatchCost & { mapTasks: number };
  /** Where the input is and where the functions are, if those differ. */
  regions?: { input: string; stack: string };
}

export interface RangeTotal {
  /** Those that are to run, and their input. */
  batches: number;
  inputBytes: number;
  /** With batches side by side, so less than the sum of theirs. */
  estimatedSeconds: number;
  estimatedDollars: number;
}

/** An archived object cannot be looked into, so its name has to say whether it can be split. */
function divideUnread({ job }: Context, { objects }: Survey): Split[][] {
  const splitBytes = chooseSplitBytes(totalBytes(objects), job.tuning.splitBytes, undefined);
  return assignSplits(objects, splitBytes, ({ location }) => SPLITTABLE_NAME.test(location));
}

/** The stack is in its store's region. A job whose store is still local would be deployed to the configured one. */
async function differingRegions({ job, storage }: Context, { objects }: Survey): Promise<Forecast['regions']> {
  const input = objects[0] && (await storage.regionOf?.(objects[0].location));
  if (!input) return undefined;
  const stack = (await storage.regionOf?.(job.store)) ?? (process.env.AWS_REGION || process.env.AWS_DEFAULT_REGION);
  return stack && stack !== input ? { input, stack } : undefined;
}

export async function forecastBatch(context: Context, batch: string, force?: boolean): Promise<Forecast> {
  const survey = await surveyBatch(context, batch, { force });
  const { objects, unchanged, classes, warnings = [] } = survey;
  const archived = archiveRefusal(classes);
  const refusals = [survey.refusal, archived].filter((refusal) => refusal !== undefined);
  const input = { batch, inputObjects: objects.length, inputBytes: totalBytes(objects), refusals, warnings };
  if (unchanged) return { ...input, state: 'unchanged' };
  if (objects.length === 0) {
    const absence = survey.ifEmpty?.problem ?? `No input at ${inputOfBatch(context, batch)}.`;
    if (obstacleToEmpty(context, survey, { force }))
      return { ...input, state: 'no input', warnings: [...warnings, absence] };
    input.warnings = [...warnings, `${absence} A run would publish an empty batch.`];
  }

  const { tuning, overlaps } = context.job;
  const mapTasks = archived ? divideUnread(context, survey) : await divideInput(context, objects);
  const spillBytes = input.inputBytes * SPILL_SHARE_OF_INPUT;
  const { fanIn, shards } = chooseTree(tuning, mapTasks.length, spillBytes);
  const reduceTasks = tasksPerLevel(mapTasks.length, fanIn, shards);
  const regions = await differingRegions(context, survey);
  const shape = { mapTasks, spillBytes, shards, reduceTasks, overlapTasks: overlaps.length };
  const cost = modelBatch({ ...shape, classes, crossesRegions: regions !== undefined });
  return { ...input, state: 'to run', work: { ...cost, mapTasks: mapTasks.length, shards, reduceTasks }, regions };
}

export function totalOf(forecasts: readonly Forecast[], maxConcurrency: number): RangeTotal {
  const toRun = forecasts.flatMap(({ work, inputBytes }) => (work ? { ...work, inputBytes } : []));
  const loads = forecasts.map(({ batch, work }) => ({ batch, stages: work?.stages ?? [] }));
  const compaction = modelCompaction(toRun.map(({ inputBytes }) => inputBytes * SPILL_SHARE_OF_INPUT));
  const compactionSeconds = toRun.length > 0 ? secondsOf(compaction.stages, maxConcurrency) : 0;
  return {
    batches: toRun.length,
    inputBytes: toRun.reduce((sum, { inputBytes }) => sum + inputBytes, 0),
    estimatedSeconds: Math.ceil(secondsOfWaves(planWaves(loads, maxConcurrency)) + compactionSeconds),
    estimatedDollars: Number(
      [...toRun, compaction].reduce((sum, { dollars }) => sum + totalDollars(dollars), 0).toPrecision(3),
    ),
  };
}

export function regionWarnings(forecasts: readonly Forecast[]): string[] {
  const abroad = forecasts.filter(({ regions }) => regions);
  const regions = abroad[0]?.regions;
  if (!regions) return [];
  const bytes = abroad.reduce((sum, { inputBytes }) => sum + inputBytes, 0);
  return [
    `The input is in ${regions.input} and the functions in ${regions.stack}, so moving its ${describeBytes(bytes)} ` +
      `between regions costs about $${transferDollars(bytes).toFixed(2)}. To avoid that, put the store and the stack in ${regions.input}.`,
  ];
}
