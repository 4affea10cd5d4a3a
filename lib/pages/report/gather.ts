import { DataError, quote, suggest, UsageError } from '../../common/errors.js';
import { plural } from '../../common/numbers.js';
import type { Job } from '../../job/job.js';
import type { DistinctMetric } from '../../metrics/index.js';
import { metricToIntersect } from '../../query/names.js';
import type { Scope } from '../../query/options.js';
import { readCoverage } from '../../query/plan/doubts/coverage.js';
import { createStorage } from '../../storage/index.js';
import { readCatalog, readManifest } from '../../store/catalog.js';
import { StoreReader } from '../../store/reader/reader.js';
import type { SeriesChart } from '../charts/model.js';
import { gatherOverlap, gatherTopValues } from './by-value.js';
import { gatherFrequency, gatherGrowth } from './habits.js';
import type { Report } from './model.js';
import { gatherHeadlines, gatherRetention, gatherSeries, upTo } from './over-time.js';
import { Questions } from './questions.js';

export interface ReportOptions extends Pick<Scope, 'from' | 'to' | 'weekStart'> {
  metric?: string;
  overlapBy?: string;
}

/** The likeliest to be of interest first: those whose overlaps the job stores, then those with several values a row. */
function overlapDimensions(job: Job, name: string | undefined, multiValued: string[]): string[] {
  const names = job.schema.dimensions.map((dimension) => dimension.name);
  if (name === undefined) {
    const preferred = [...job.overlaps.map(({ by }) => by), ...multiValued].filter((other) => names.includes(other));
    return [...new Set([...preferred, ...names])];
  }
  if (names.includes(name)) return [name];
  throw new UsageError(`--overlap-by ${quote(name)} is not a dimension of this job. ${suggest(name, names)}`);
}

function describeScope(job: Job, { type, column, lgK }: DistinctMetric, [daily]: SeriesChart[]): string[] {
  const sketches = `${type} sketches of ${column}, lgK ${lgK}`;
  const days = daily?.figures.map(({ label }) => label) ?? [];
  if (days.length === 0) return [sketches];
  const range = days.length === 1 ? `${days[0]}` : `${days[0]} to ${days.at(-1)}`;
  return [range, `${plural(days.length, 'day')} (${job.schema.zone})`, sketches];
}

export async function gatherReport(job: Job, options: ReportOptions): Promise<Report> {
  const metric = metricToIntersect(job.schema, options.metric);
  const storage = createStorage();
  const { batches } = await readCatalog(storage, job.store);
  const latest = batches.toSorted((a, b) => Date.parse(a.committedAt) - Date.parse(b.committedAt)).at(-1);
  if (!latest) throw new DataError(`Nothing is stored in ${job.store} yet. Run the job first.`);
  const { statistics, multiValued } = await readManifest(storage, job.store, latest);
  const dimensions = overlapDimensions(job, options.overlapBy, multiValued);

  const weekStart = options.weekStart ?? job.weekStart ?? 'monday';
  const questions = new Questions({ ...job, weekStart }, metric.name, { from: options.from, to: options.to });
  const series = await gatherSeries(questions);
  const { span } = await readCoverage(new StoreReader(storage, job.store), batches, () => false);
  const covered = upTo(questions, span?.last, series);
  return {
    name: job.name,
    metric: metric.name,
    scope: describeScope(job, metric, series),
    series,
    headlines: await gatherHeadlines(questions, covered),
    topValues: await gatherTopValues(questions),
    overlap: await gatherOverlap(questions, dimensions),
    retention: await gatherRetention(questions, covered),
    growth: await gatherGrowth(questions, covered),
    frequency: await gatherFrequency(questions, covered),
    weekStart,
    lastRun: { batch: latest.batch, committedAt: latest.committedAt, statistics },
    warnings: [...questions.warnings],
  };
}
