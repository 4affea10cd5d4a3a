import pMap from 'p-map';
import { type Day, dayNumber, isDay } from '../common/days.js';
import type { Column, Row, Table } from '../common/table.js';
import { batchesOf, MAX_BATCHES } from '../job/batches.js';
import type { Job } from '../job/job.js';
import { READ_CONCURRENCY } from '../storage/storage.js';
import { readActivity } from './activity.js';
import { type Catalog, entryOf, isPublished, readCatalog } from './catalog.js';
import {
  damageWarnings,
  findUnrecordedRuns,
  inspectBatch,
  sharedStoreWarnings,
  unrecordedWarnings,
} from './integrity.js';
import type { StoreContext } from './layout.js';
import { type Manifest, sizeOf } from './manifest.js';

export interface StatusOptions {
  /** Both ends are included. By default, from the first batch that the store knows of to the last. */
  from?: Day;
  to?: Day;
}

const COLUMNS: Column[] = [
  { name: 'batch', kind: 'text' },
  { name: 'state', kind: 'text' },
  { name: 'rows', kind: 'integer' },
  { name: 'badRows', kind: 'integer' },
  { name: 'keys', kind: 'integer' },
  { name: 'inputBytes', kind: 'integer' },
  { name: 'storedBytes', kind: 'integer' },
  { name: 'seconds', kind: 'number' },
  { name: 'committedAt', kind: 'text' },
  { name: 'error', kind: 'text' },
  { name: 'warnings', kind: 'list' },
];

/** Every day of the range, or over a very long one, only the known days. */
function batchesToShow(job: Job, known: readonly string[], { from, to }: StatusOptions): string[] {
  const days = known.filter(isDay).sort();
  const ends = [from ?? days[0], to ?? days.at(-1)];
  // With one end given and every known batch beyond it, that day stands alone.
  const [first, last] = [ends[0] ?? to, ends[1] ?? from];
  if (first === undefined || last === undefined) return known.length > 0 ? [...new Set(known)] : batchesOf(job, {});
  if (first > last && (from === undefined || to === undefined)) return batchesOf(job, { date: from ?? to });
  const isLong = dayNumber(last) - dayNumber(first) >= MAX_BATCHES;
  return isLong
    ? [...new Set(days)].filter((day) => day >= first && day <= last)
    : batchesOf(job, { from: first, to: last });
}

/**
 * A row per batch: `present`, `missing`, `running` or `failed`. The figures are those of what is published, which a
 * running or failed attempt has not changed. A batch that has lost a file is `missing`, and `error` names the file.
 */
export async function readStatus(
  context: StoreContext,
  options: StatusOptions,
  warningsOf: (manifest: Manifest, catalog: Catalog) => Promise<string[]>,
): Promise<Table> {
  const { job } = context;
  const catalog = await readCatalog(context.storage, job.store);
  const { running, failures } = await readActivity(context.storage, job.store, catalog);
  const known = [...catalog.batches, ...running, ...failures.values()].map(({ batch }) => batch);

  const damaged: string[] = [];
  async function rowOf(batch: string): Promise<Row> {
    const entry = entryOf(catalog, batch);
    const failure = failures.get(batch);
    const isOwn = failure && (failure.job ?? job.name) === job.name;
    const failed = isOwn && !(entry && entry.committedAt > failure.failedAt);
    const { manifest, damage } = entry ? await inspectBatch(context.storage, job.store, entry) : {};
    // Since the catalog was read, a run may have replaced the batch and gc removed its files.
    const isDamaged = entry && damage && isPublished(await readCatalog(context.storage, job.store), entry);
    if (isDamaged) damaged.push(batch);
    const isRunning = running.some((run) => run.batch === batch);
    const known: Row = {
      ...(manifest && figuresOf(manifest)),
      batch,
      state: failed ? 'failed' : isRunning ? 'running' : entry && !isDamaged ? 'present' : 'missing',
      committedAt: entry?.committedAt ?? null,
      error: failed ? failure.message : isDamaged ? damage : null,
      warnings: manifest ? await warningsOf(manifest, catalog) : [],
    };
    return Object.fromEntries(COLUMNS.map(({ name }) => [name, known[name] ?? null]));
  }

  const rows = await pMap(batchesToShow(job, known, options), rowOf, { concurrency: READ_CONCURRENCY });
  const warnings = [
    ...damageWarnings(damaged),
    ...sharedStoreWarnings(catalog, job),
    ...unrecordedWarnings(job.store, await findUnrecordedRuns(context.storage, job.store)),
  ];
  return { columns: COLUMNS, rows, warnings };
}

function figuresOf(manifest: Manifest): Row {
  const { rows, badRows, inputBytes, seconds } = manifest.statistics;
  return { rows, badRows, inputBytes, seconds, ...sizeOf(manifest) };
}
