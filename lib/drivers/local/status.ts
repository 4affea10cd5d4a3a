/** The store's status, with what each batch's run warned of. Deployed, a run has no terminal to say it on. */
import { describeDays } from '../../common/days.js';
import { plural } from '../../common/numbers.js';
import type { Table } from '../../common/table.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { Job } from '../../job/job.js';
import { Neighbours } from '../../pipeline/commit/neighbours.js';
import { summaryOf } from '../../pipeline/commit/summary.js';
import { createStorage } from '../../storage/index.js';
import { readStatus, type StatusOptions } from '../../store/status.js';

const WARNINGS_SHOWN = 10;

/** Each text once, with its batches, and only the latest few: the rows have them all. */
function latestWarnings({ rows }: Table): string[] {
  const batchesOf = new Map<string, string[]>();
  for (const { batch, warnings } of rows) {
    for (const text of (warnings ?? []) as string[]) {
      const batches = batchesOf.get(text) ?? [];
      batchesOf.delete(text);
      batchesOf.set(text, [...batches, String(batch)]);
    }
  }
  const all = [...batchesOf].map(([text, batches]) =>
    batches.includes(UNDATED_BATCH) ? text : `${describeDays(batches)}: ${text}`,
  );
  const hidden = all.length - WARNINGS_SHOWN;
  if (hidden <= 0) return all;
  const note = `${plural(hidden, 'warning')} of earlier batches not shown. Use --from and --to, or --format json.`;
  return [...all.slice(hidden), note];
}

export async function status(job: Job, options: StatusOptions = {}): Promise<Table> {
  const context = { job, storage: createStorage() };
  const neighbours = new Neighbours(context, 0);
  const table = await readStatus(context, options, async (manifest, catalog) => [
    ...summaryOf(context, manifest, 'published').warnings,
    ...(manifest.inputWarnings ?? []),
    ...(await neighbours.warningsOf(manifest, catalog)),
  ]);
  return { ...table, warnings: [...latestWarnings(table), ...table.warnings] };
}
