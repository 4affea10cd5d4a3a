import { onTestFinished, vi } from 'vitest';
import { filesUnder } from '../support/folders.js';

export const DAY = 86_400_000;

export const filesIn = (job) => filesUnder(job.store);
export const parquetCount = (job) => filesIn(job).filter((name) => name.endsWith('.parquet')).length;

/** Puts the date forward for the rest of the test. Files still get the true time. */
export function passDays(days) {
  vi.useFakeTimers({ now: Date.now() + days * DAY, toFake: ['Date'] });
  onTestFinished(() => vi.useRealTimers());
}
