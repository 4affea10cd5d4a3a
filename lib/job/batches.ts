import { addDays, checkDay, type Day, dayInZone, dayNumber, daysBetween } from '../common/days.js';
import { DataError, quote, UsageError } from '../common/errors.js';
import { hasDatePlaceholder } from './date-patterns.js';
import type { Job } from './job.js';

/** Which batches to run. With none of these, a job with a date in its path runs yesterday. */
export interface BatchChoice {
  date?: Day;
  /** Both ends are included. */
  from?: Day;
  to?: Day;
}

export interface BatchFailure {
  batch: string;
  error: Error;
}

/** The name of the one batch of a job whose input has no date in its path. */
export const UNDATED_BATCH = 'all';
export const MAX_BATCHES = 3660;
const FAILURES_SHOWN = 10;

/** `scheduledTime` stands in for the clock, so that a late or repeated start runs the same days. */
export function batchesOf(job: Job, choice: BatchChoice & { scheduledTime?: string }): string[] {
  const { date, from, to, scheduledTime } = choice;
  if (!hasDatePlaceholder(job.input.path) && job.input.batchBy === undefined) {
    if ((date ?? from ?? to) === undefined) return [UNDATED_BATCH];
    throw new UsageError(
      'input.path has no {date}, and there is no input.batchBy, so the whole input is one batch. Leave out --date, --from and --to.',
    );
  }
  if (date !== undefined) {
    if ((from ?? to) !== undefined) throw new UsageError('Give either --date, or --from and --to.');
    return [checkDay(date, '--date')];
  }
  if ((from ?? to) !== undefined) return backfill(from, to);
  const now = new Date(scheduledTime ?? Date.now());
  if (Number.isNaN(now.getTime())) throw new UsageError(`scheduledTime ${quote(String(scheduledTime))} is not a time.`);
  const yesterday = addDays(dayInZone(now, job.schema.zone), -1);
  return daysBetween(addDays(yesterday, scheduledTime === undefined ? 0 : -job.schedule.lookBackDays), yesterday);
}

function backfill(from: Day | undefined, to: Day | undefined): Day[] {
  if (from === undefined || to === undefined) throw new UsageError('Give both --from and --to.');
  const count = dayNumber(checkDay(to, '--to')) - dayNumber(checkDay(from, '--from')) + 1;
  if (count < 1) throw new UsageError(`--from ${from} is after --to ${to}.`);
  if (count > MAX_BATCHES) throw new UsageError(`One run takes at most ${MAX_BATCHES} days, not ${count}.`);
  return daysBetween(from, to);
}

/** What a call that ran `batchCount` batches fails with. */
export function failureOfBatches(failures: readonly BatchFailure[], batchCount: number): Error {
  if (batchCount === 1 && failures[0]) return failures[0].error;
  const heading = `${failures.length} of ${batchCount} batches failed; ${batchCount - failures.length} are in the store.`;
  const lines = failures.slice(0, FAILURES_SHOWN).map(({ batch, error }) => `${batch}: ${error.message}`);
  const more = failures.length > FAILURES_SHOWN ? ['`sketchtree status` lists the rest.'] : [];
  return new DataError([heading, ...lines, ...more].join('\n'));
}

export function dateOfBatch(batch: string): Day | undefined {
  return batch === UNDATED_BATCH ? undefined : batch;
}
