import type { Column, Row, Table } from '../common/table.js';
import { type BatchChoice, batchesOf } from './batches.js';
import { ASSUMPTIONS, modelBatch, RUN_SHARE_OF_INPUT, totalDollars } from './cost-model.js';
import type { Job } from './job.js';
import { divideInput, inputOfBatch, type Survey, surveyBatch } from './plan.js';
import { localContext } from './run.js';
import { totalBytes } from './splits.js';
import type { Context } from './steps.js';
import { chooseFanIn, chooseShardCount, tasksPerLevel } from './tree.js';

export interface DryRunOptions extends BatchChoice {
  force?: boolean;
}

export interface DryRun extends Table {
  /** The prices and rates behind `estimatedSeconds` and `estimatedDollars`. */
  assumptions: string[];
}

const COUNTS = ['inputObjects', 'inputBytes', 'mapTasks', 'shards', 'reduceLevels', 'reduceTasks'];
const COLUMNS: Column[] = [
  { name: 'batch', kind: 'text' },
  { name: 'state', kind: 'text' },
  ...COUNTS.map((name): Column => ({ name, kind: 'integer' })),
  { name: 'estimatedSeconds', kind: 'integer' },
  { name: 'estimatedDollars', kind: 'number' },
];

async function describeBatch(context: Context, batch: string, { objects, unchanged }: Survey): Promise<Row> {
  const inputBytes = totalBytes(objects);
  const input = {
    ...Object.fromEntries(COLUMNS.map(({ name }) => [name, 0])),
    batch,
    inputObjects: objects.length,
    inputBytes,
  };
  if (unchanged || objects.length === 0) return { ...input, state: unchanged ? 'unchanged' : 'no input' };
  const { tuning } = context.job;
  const mapTasks = await divideInput(context, objects);
  const runBytes = inputBytes * RUN_SHARE_OF_INPUT;
  const shards = chooseShardCount(tuning, runBytes);
  const reduceTasks = tasksPerLevel(mapTasks.length, chooseFanIn(tuning, mapTasks.length), shards);
  const { seconds, dollars } = modelBatch({ mapTasks, runBytes, shards, reduceTasks });
  return {
    ...input,
    state: 'to run',
    mapTasks: mapTasks.length,
    shards,
    reduceLevels: reduceTasks.length,
    reduceTasks: reduceTasks.reduce((sum, count) => sum + count),
    estimatedSeconds: Math.ceil(seconds),
    estimatedDollars: Number(totalDollars(dollars).toPrecision(3)),
  };
}

/** What the deployed job would do, and a model of its time and cost. It writes nothing. */
export function dryRun(job: Job, options: DryRunOptions = {}): Promise<DryRun> {
  return dryRunWith(localContext(job), options);
}

export async function dryRunWith(context: Context, options: DryRunOptions): Promise<DryRun> {
  const rows: Row[] = [];
  const warnings: string[] = [];
  for (const batch of batchesOf(context.job, options)) {
    const survey = await surveyBatch(context, batch, { force: options.force });
    const row = await describeBatch(context, batch, survey);
    if (survey.refusal) warnings.push(survey.refusal);
    if (row.state === 'no input') warnings.push(`No input at ${inputOfBatch(context, batch)}.`);
    rows.push(row);
  }
  return { columns: COLUMNS, rows, warnings, assumptions: ASSUMPTIONS };
}
