/** A store that lasts for one run and its questions. */
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Job } from '../../job/job.js';
import type { BatchSummary } from '../../pipeline/tasks/steps.js';
import type { Storage } from '../../storage/storage.js';
import { localContext, type RunOptions, runWith } from './run.js';

/** Nothing in a temporary store has to survive a power cut. */
export function runInScratch(job: Job, options: RunOptions): Promise<BatchSummary[]> {
  const context = localContext(job);
  const { storage } = context;
  const write: Storage['write'] = (location, pieces) => storage.write(location, pieces, { scratch: true });
  const create: Storage['create'] = (location, pieces) => storage.create(location, pieces, { scratch: true });
  return runWith({ ...context, storage: { ...storage, write, create } }, options);
}

export async function withScratchStore<Result>(use: (store: string) => Promise<Result>): Promise<Result> {
  const store = await mkdtemp(join(tmpdir(), 'sketchtree-'));
  try {
    return await use(store);
  } finally {
    await rm(store, { recursive: true, force: true });
  }
}
