import pMap from 'p-map';
import type { Column, Row, Table } from '../../common/table.js';
import { type BatchChoice, batchesOf } from '../../job/batches.js';
import type { Job } from '../../job/job.js';
import { COMPACTION_ASSUMPTION } from '../../pipeline/compact/cost.js';
import { ASSUMPTIONS, DEPLOYED_DEFAULTS, totalDollars } from '../../pipeline/plan/cost-model.js';
import { type Context, withOneSnapshot } from '../../pipeline/tasks/steps.js';
import { type Forecast, forecastBatch, type RangeTotal, regionWarnings, totalOf } from '../remote/forecast.js';
import { localContext } from './run.js';

export interface DryRunOptions extends BatchChoice {
  force?: boolean;
}

export interface DryRun extends Table {
  /** Of all the rows, as one execution. */
  total: RangeTotal;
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
const BATCHES_AT_ONCE = 8;

function rowOf({ batch, state, inputObjects, inputBytes, work }: Forecast): Row {
  const input = { ...Object.fromEntries(COLUMNS.map(({ name }) => [name, 0])), batch, state, inputObjects, inputBytes };
  if (!work) return input;
  return {
    ...input,
    mapTasks: work.mapTasks,
    shards: work.shards,
    reduceLevels: work.reduceTasks.length,
    reduceTasks: work.reduceTasks.reduce((sum, count) => sum + count),
    estimatedSeconds: Math.ceil(work.seconds),
    estimatedDollars: Number(totalDollars(work.dollars).toPrecision(3)),
  };
}

/** What the deployed job would do, and a model of its time and cost. It writes nothing. */
export function dryRun(job: Job, options: DryRunOptions = {}): Promise<DryRun> {
  return dryRunWith(localContext(job), options);
}

export async function dryRunWith(base: Context, options: DryRunOptions): Promise<DryRun> {
  const context = withOneSnapshot(base);
  const forecast = (batch: string): Promise<Forecast> => forecastBatch(context, batch, options.force);
  const forecasts = await pMap(batchesOf(context.job, options), forecast, { concurrency: BATCHES_AT_ONCE });
  // Every day of a table repeats what is said of its snapshot.
  const warnings = new Set(forecasts.flatMap((own) => [...own.refusals, ...own.warnings]));
  return {
    columns: COLUMNS,
    rows: forecasts.map(rowOf),
    warnings: [...warnings, ...regionWarnings(forecasts)],
    total: totalOf(forecasts, DEPLOYED_DEFAULTS.maxConcurrency),
    assumptions: [...ASSUMPTIONS, COMPACTION_ASSUMPTION],
  };
}
