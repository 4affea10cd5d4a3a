/** The task that stores one of the job's `overlaps`, from the batch's finished files. */
import { checksum } from '../../common/checksum.js';
import { dailyOverlaps } from '../../query/pairs/stored.js';
import { joinLocation } from '../../storage/location.js';
import { runFolder } from '../../store/layout.js';
import type { Grain, StoredOverlap } from '../../store/manifest.js';
import type { Context, TaskRef } from '../tasks/steps.js';

export interface OverlapTask {
  metric: string;
  by: string;
  grains: Grain[];
}

export async function storeOverlap(context: Context, ref: TaskRef, task: OverlapTask): Promise<StoredOverlap> {
  const { storage, job } = context;
  const { metric, by, grains } = task;
  const stored: StoredOverlap = { metric, by, files: [] };
  for await (const { day, parquet } of dailyOverlaps(
    storage,
    job.store,
    { schema: job.schema, grains },
    { metric, by },
  )) {
    const path = `${runFolder('overlaps', ref)}/${ref.index}/${day ?? 'undated'}.parquet`;
    await storage.write(joinLocation(job.store, path), [parquet]);
    stored.files.push({ path, bytes: parquet.length, checksum: await checksum(parquet) });
  }
  return stored;
}
