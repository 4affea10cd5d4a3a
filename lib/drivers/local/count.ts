import { MissingColumnError, quote, UsageError } from '../../common/errors.js';
import { checkOptionNames, optionNames } from '../../common/option-names.js';
import type { Table } from '../../common/table.js';
import { hasDatePlaceholder } from '../../job/date-patterns.js';
import type { InputFormat, InputOptions } from '../../job/input-options.js';
import { type Job, type JobFile, parseJob } from '../../job/job.js';
import { ALL_PERIODS, PERIODS, type WeekStart } from '../../job/schema.js';
import { DEFAULT_DISTINCT_TYPE, metricColumns } from '../../metrics/index.js';
import type { BatchSummary } from '../../pipeline/tasks/steps.js';
import { query } from '../../query/query.js';
import type { IdType } from '../../sketches/settings.js';
import type { SketchType } from '../../sketches/spec.js';
import { COUNT_METRIC, withFlags } from './flag-names.js';
import type { RunOptions } from './run.js';
import { runInScratch, withScratchStore } from './scratch.js';

export interface CountOptions extends Pick<RunOptions, 'workers' | 'signal' | 'onProgress'> {
  /** The column that holds the ids. */
  id: string;
  /** Columns; with `time`, also `day`, `week` and `month`, and `quarter` and `year` unless they are columns. */
  by?: string[];
  time?: string;
  zone?: string;
  timeFormat?: string;
  weekStart?: WeekStart;
  /** The sketch. By default, the one that every set operation is open to. */
  type?: SketchType;
  lgK?: number;
  idType?: IdType;
  inputFormat?: InputFormat;
  columns?: string[];
  separator?: string;
  encoding?: string;
  decimal?: InputOptions['decimal'];
  logFormat?: string;
  unnest?: string;
  nulls?: string[];
  where?: string;
  /** New columns, each made by an expression, by name. */
  derive?: Record<string, string>;
  maxBadRows?: number;
  requesterPays?: boolean;
  /** Return each row's sketch too. */
  sketches?: boolean;
}

const OPTION_NAMES = optionNames<CountOptions>({
  id: true,
  by: true,
  time: true,
  zone: true,
  timeFormat: true,
  weekStart: true,
  type: true,
  lgK: true,
  idType: true,
  inputFormat: true,
  columns: true,
  separator: true,
  encoding: true,
  decimal: true,
  logFormat: true,
  unnest: true,
  nulls: true,
  where: true,
  derive: true,
  maxBadRows: true,
  requesterPays: true,
  sketches: true,
  workers: true,
  signal: true,
  onProgress: true,
});

function isPeriod(name: string): boolean {
  return PERIODS.some((period) => period === name.toLowerCase());
}

/** Without a time column, `day` or `month` can only be a column of the input, and is stored under another name. */
function storedName(name: string, { time }: CountOptions): string {
  return time === undefined && isPeriod(name) ? `${name} column` : name;
}

/** Checks what a job file would word in its own terms, or would let pass. */
function checkedOptions(options: CountOptions): CountOptions {
  checkOptionNames('count', options, OPTION_NAMES);
  if (options.zone !== undefined && options.time === undefined) throw new UsageError('--zone needs --time.');
  if (options.weekStart !== undefined && options.time === undefined) throw new UsageError('--week-start needs --time.');
  if (!Array.isArray(options.by ?? [])) throw new UsageError('by must be a list of names.');
  const by = [...new Set(options.by)];
  const taken = metricColumns({ name: COUNT_METRIC, type: DEFAULT_DISTINCT_TYPE });
  for (const name of by) {
    const folded = String(name).toLowerCase();
    if (taken.includes(folded)) throw new UsageError(`--by: the answer has a column named ${quote(folded)} already.`);
    taken.push(folded);
  }
  return { ...options, by };
}

function jobFileOf(path: string, store: string, options: CountOptions): JobFile {
  const { id, by = [], time, zone, timeFormat, type = DEFAULT_DISTINCT_TYPE, lgK, idType } = options;
  const dimensions = by.map((column) => ({ name: storedName(column, options), column }));
  return {
    name: 'count',
    input: {
      path,
      format: options.inputFormat,
      columns: options.columns,
      separator: options.separator,
      encoding: options.encoding,
      decimal: options.decimal,
      logFormat: options.logFormat,
      unnest: options.unnest,
      nulls: options.nulls,
      where: options.where,
      maxBadRows: options.maxBadRows,
      requesterPays: options.requesterPays,
    },
    store,
    time: { column: time, zone, format: timeFormat, weekStart: options.weekStart },
    derive: options.derive,
    dimensions: dimensions.filter(({ name }) => !isPeriod(name)),
    metrics: { [COUNT_METRIC]: { type, column: id, lgK, idType } },
  };
}

function withInputNames({ columns, rows, warnings }: Table, options: CountOptions): Table {
  const renamed = (options.by ?? []).filter((name) => storedName(name, options) !== name);
  if (renamed.length === 0) return { columns, rows, warnings };
  const restore = (stored: string): string => renamed.find((name) => storedName(name, options) === stored) ?? stored;
  return {
    columns: columns.map((column) => ({ ...column, name: restore(column.name) })),
    rows: rows.map((row) => Object.fromEntries(Object.entries(row).map(([name, cell]) => [restore(name), cell]))),
    warnings,
  };
}

/** The name in `by` that the input has no column for, if it is a period's. */
function periodMissed(error: unknown, { by = [] }: CountOptions): string | undefined {
  const name = error instanceof MissingColumnError ? by.find((own) => own === error.column) : undefined;
  return ALL_PERIODS.some((period) => period === name?.toLowerCase()) ? name : undefined;
}

/** A column named `quarter` or `year` hides that period, and only reading the input shows that there is none. */
async function runInto(store: string, path: string, options: CountOptions): Promise<[Job, BatchSummary[]]> {
  const { workers, signal, onProgress } = options;
  const job = parseJob(jobFileOf(path, store, options));
  try {
    return [job, await runInScratch(job, { workers, signal, onProgress })];
  } catch (error) {
    const period = options.time === undefined ? undefined : periodMissed(error, options);
    if (period === undefined || period !== period.toLowerCase()) throw error;
    return runInto(store, path, { ...options, by: options.by?.filter((name) => name !== period) });
  }
}

/** Counts distinct ids in a file, folder, prefix or glob: a run into a temporary store, and one query of it. */
export async function count(path: string, given: CountOptions): Promise<Table> {
  const options = checkedOptions(given);
  if (hasDatePlaceholder(path)) throw new UsageError('count reads its whole input: put * in place of the date.');
  return withScratchStore((store) => countInto(store, path, options));
}

async function countInto(store: string, path: string, options: CountOptions): Promise<Table> {
  try {
    const [job, summaries] = await runInto(store, path, options);
    const by = options.by?.map((name) => storedName(name, options));
    const table = withInputNames(await query(job, { by, sketches: options.sketches }), options);
    const warnings = [...summaries, table].flatMap((part) => part.warnings.map(withFlags));
    return { ...table, warnings: [...new Set(warnings)] };
  } catch (error) {
    if (!(error instanceof Error) || options.signal?.aborted) throw error;
    error.message = withFlags(error.message);
    if (options.time === undefined && periodMissed(error, options)) {
      error.message += ' To group by date, name the time column with --time.';
    }
    throw error;
  }
}
