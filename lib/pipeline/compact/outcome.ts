/** What both drivers make of a compaction: when a run calls for one, and what the user is told. */
import { DataError } from '../../common/errors.js';
import type { Table } from '../../common/table.js';
import type { StoreContext } from '../../store/layout.js';
import { StoreReader } from '../../store/reader/reader.js';
import { type Span, segmentFolder } from '../../store/segments/entries.js';
import { bytesOfFiles, filesOfSegment } from '../../store/segments/manifest.js';
import type { BatchSummary } from '../tasks/steps.js';

const FAILURES_SHOWN = 10;

/** Undefined for a run that changed nothing, which must do no work. */
export function spanOfRun(summaries: readonly Pick<BatchSummary, 'batch' | 'state'>[]): Span | undefined {
  if (!summaries.some(({ state }) => state === 'published')) return undefined;
  const batches = summaries.map(({ batch }) => batch).sort();
  return { first: batches[0] ?? '', last: batches.at(-1) ?? '' };
}

export function compactionFailure(failures: readonly string[]): DataError {
  const more = failures.length > FAILURES_SHOWN ? [`Nor were ${failures.length - FAILURES_SHOWN} more.`] : [];
  return new DataError([...failures.slice(0, FAILURES_SHOWN), ...more].join('\n'));
}

export function compactionWarning(cause: string): string {
  return `The batches are stored, but questions about them will be slow until \`sketchtree compact\` succeeds. ${cause}`;
}

/** A row for each segment that the store has after `compact` and did not have before. */
export async function segmentsMadeBy({ job, storage }: StoreContext, compact: () => Promise<unknown>): Promise<Table> {
  const reader = new StoreReader(storage, job.store);
  const before = new Set((await reader.catalog()).segments.map(segmentFolder));
  await compact();
  const { batches, segments } = await reader.catalog();
  const rowOf = async (entry: (typeof segments)[number]) => {
    const files = filesOfSegment(await reader.segmentManifest(entry));
    const keys = files.reduce((sum, file) => sum + file.keys, 0);
    const { period, first: from, last: to } = entry;
    return { period, from, to, keys, storedBytes: entry.manifest.bytes + bytesOfFiles(files) };
  };
  return {
    columns: [
      ...['period', 'from', 'to'].map((name) => ({ name, kind: 'text' as const })),
      ...['keys', 'storedBytes'].map((name) => ({ name, kind: 'integer' as const })),
    ],
    rows: await Promise.all(segments.filter((entry) => !before.has(segmentFolder(entry))).map(rowOf)),
    warnings: batches.length === 0 ? [`Nothing is stored in ${job.store} yet. Run the job first.`] : [],
  };
}
