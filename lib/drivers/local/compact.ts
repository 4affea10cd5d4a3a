/** Drives a compaction on this machine, as the state machine does on Lambda. */
import { DataError, messageOf, SketchtreeError } from '../../common/errors.js';
import { MEBIBYTE } from '../../common/numbers.js';
import type { Table } from '../../common/table.js';
import { compactionFailure, compactionWarning, segmentsMadeBy, spanOfRun } from '../../pipeline/compact/outcome.js';
import { compactStep } from '../../pipeline/compact.js';
import type { BatchSummary, Context } from '../../pipeline/tasks/steps.js';
import { COMPACTION } from '../../store/layout.js';
import type { Span } from '../../store/segments/entries.js';
import { type Progress, runStage } from './driver.js';
import type { WorkerPool } from './worker-pool.js';

/** Its spills then fit in a laptop's page cache, and little is lost if it is stopped. */
const ROUND_BYTES = 512 * MEBIBYTE;
const ATTEMPTS = 3;

type OnProgress = ((progress: Progress) => void) | undefined;

async function drive(context: Context, pool: WorkerPool, ran: Span | undefined, onProgress: OnProgress) {
  const request = { ran, roundBytes: ROUND_BYTES };
  let step = await compactStep(context, request);
  while (step.next !== 'done') {
    await runStage(context, pool, step, (progress) =>
      onProgress?.({ ...progress, batch: COMPACTION, batchIndex: 0, batchCount: 1 }),
    );
    step = await compactStep(context, request, step);
  }
  return step.failures;
}

async function compactHere(context: Context, pool: WorkerPool, ran?: Span, onProgress?: OnProgress): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    // A twin that got there first, or gc, may have removed the work from under it.
    const failures = await drive(context, pool, ran, onProgress).catch((error: unknown) => {
      if (error instanceof DataError && attempt < ATTEMPTS) return undefined;
      throw error;
    });
    if (failures?.length) throw compactionFailure(failures);
    if (failures) return;
  }
}

export function compactStore(context: Context, pool: WorkerPool, onProgress: OnProgress): Promise<Table> {
  return segmentsMadeBy(context, () => compactHere(context, pool, undefined, onProgress));
}

/** The batches are published whatever happens here, so a failure becomes a warning of the last one. */
export async function compactAfterRun(
  context: Context,
  pool: WorkerPool,
  summaries: readonly BatchSummary[],
  onProgress: OnProgress,
): Promise<void> {
  const ran = spanOfRun(summaries);
  try {
    if (ran) await compactHere(context, pool, ran, onProgress);
  } catch (error) {
    if (!(error instanceof SketchtreeError)) throw error;
    summaries.at(-1)?.warnings.push(compactionWarning(messageOf(error)));
  }
}
