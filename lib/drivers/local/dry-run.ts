import type { Column, Row, Table } from '../../common/table.js';
import { type BatchChoice, batchesOf } from '../../job/batches.js';
import type { Job } from '../../job/job.js';
import { ASSUMPTIONS, modelBatch, SPILL_SHARE_OF_INPUT, totalDollars } from '../../pipeline/plan/cost-model.js';
import { totalBytes } from '../../pipeline/plan/splits.js';
import { divideInput, inputOfBatch, type Survey, surveyBatch } from '../../pipeline/plan.js';
import { chooseFanIn, chooseShardCount, tasksPerLevel } from '../../pipeline/reduce/tree.js';
import type { Context } from '../../pipeline/tasks/steps.js';
import { localContext } from './run.js';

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
  const spillBytes = inputBytes * SPILL_SHARE_OF_INPUT;
  const shards = chooseShardCount(tuning, spillBytes);
  const reduceTasks = tasksPerLevel(mapTasks.length, chooseFanIn(tuning, mapTasks.length), shards);
  const { seconds, dollars } = modelBatch({ mapTasks, spillBytes, shards, reduceTasks });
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
