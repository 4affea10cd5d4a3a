/** The tasks that store the job's `overlaps`, from the batch's finished files. */
import { checksum } from '../../common/checksum.js';
import type { Day } from '../../common/days.js';
import { DataError, messageOf, quote, UsageError } from '../../common/errors.js';
import type { Metric } from '../../metrics/index.js';
import { textColumn } from '../../query/answer/answer.js';
import { metricNamed } from '../../query/names.js';
import { pairColumns } from '../../query/overlap.js';
import { segmentsOfDay } from '../../query/pairs/stored.js';
import { joinLocation } from '../../storage/location.js';
import { verifyChecksum } from '../../store/json.js';
import { runFolder } from '../../store/layout.js';
import type { StoredFile } from '../../store/manifest.js';
import { StoreReader } from '../../store/reader/reader.js';
import type { SchemaElement } from '../../store/writer/pages.js';
import { ParquetFile } from '../../store/writer/parquet-file.js';
import { Buffers } from '../spills/buffers.js';
import { withEngine } from '../tasks/engine-pool.js';
import type { Context, TaskRef } from '../tasks/steps.js';
import { adviseForce, workLocation, writeWork } from '../tasks/work.js';
import type { OverlapReport, OverlapTask, Share } from './overlap-stages.js';
import { checkPairCount, encodeShare, type PairRowGroup } from './pair-encoder.js';

/** `day`, and the columns of `overlap`. */
function pairFields(metric: Metric): SchemaElement[] {
  return [textColumn('day'), ...pairColumns(metric)].map(({ name, kind }) => ({
    name,
    repetition_type: 'OPTIONAL',
    ...(kind === 'text' ? { type: 'BYTE_ARRAY', converted_type: 'UTF8' } : { type: 'DOUBLE' }),
  }));
}

export async function storeOverlap(context: Context, ref: TaskRef, task: OverlapTask): Promise<OverlapReport> {
  const { job, storage } = context;
  const { metric: metricName = '', by = '' } = job.overlaps[task.overlap] ?? {};
  const metric = metricNamed(job.schema, metricName);
  const fields = pairFields(metric);
  const reader = new StoreReader(storage, job.store);
  const buffers = new Buffers();

  async function rowGroupsOf(day: Day | null): Promise<PairRowGroup[]> {
    try {
      if ('parts' in task) return await readShares(context, ref, task.parts);
      const segments = await segmentsOfDay(reader, { schema: job.schema, grains: task.grains }, { metric, by, day });
      return await withEngine(job, undefined, async (engine) =>
        encodeShare(engine, segments, { ...task, day }, fields, buffers),
      );
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      throw new DataError(`Cannot store the overlaps of ${quote(by)} for ${day ?? 'the batch'}. ${messageOf(error)}`);
    }
  }

  const report: OverlapReport = { files: [] };
  for (const day of 'parts' in task ? [task.day] : task.days) {
    const rowGroups = await rowGroupsOf(day);
    const path = `${runFolder('overlaps', ref)}/${task.overlap}/${day ?? 'undated'}.parquet`;
    if ('shares' in task && task.shares > 1) report.part = await writeShare(context, ref, rowGroups);
    else report.files.push(await writeFile(context, path, fields, rowGroups));
    buffers.giveBack();
  }
  return report;
}

async function writeFile(
  { job, storage }: Context,
  path: string,
  fields: readonly SchemaElement[],
  rowGroups: readonly PairRowGroup[],
): Promise<StoredFile> {
  const file = new ParquetFile(fields);
  for (const { rows, columns } of rowGroups) await file.addRowGroup(rows, columns);
  const { pieces, bytes } = file.finish();
  await storage.write(joinLocation(job.store, path), pieces);
  return { path, bytes, checksum: await checksum(...pieces) };
}

async function writeShare(context: Context, ref: TaskRef, rowGroups: readonly PairRowGroup[]): Promise<Share> {
  const bodies = rowGroups.flatMap(({ columns }) => columns.map(({ body }) => body));
  const sum = await checksum(...bodies);
  const path = `${ref.stage}/spills/${ref.index}-${sum}.pages`;
  await writeWork(context, ref, path, bodies);
  const described = rowGroups.map(({ rows, columns }) => ({
    rows,
    columns: columns.map(({ body, ...column }) => ({ ...column, bytes: body.length })),
  }));
  return { path, checksum: sum, rowGroups: described };
}

async function readShares(context: Context, ref: TaskRef, shares: readonly Share[]): Promise<PairRowGroup[]> {
  checkPairCount(shares.flatMap(({ rowGroups }) => rowGroups).reduce((sum, { rows }) => sum + rows, 0));
  const rowGroups: PairRowGroup[] = [];
  for (const share of shares) {
    if (share.rowGroups.length === 0) continue;
    const location = workLocation(context, ref, share.path);
    let rest = await context.storage.read(location).catch(adviseForce);
    await verifyChecksum(location, rest, share.checksum).catch(adviseForce);
    for (const { rows, columns } of share.rowGroups) {
      const withBodies = columns.map(({ bytes, ...column }) => {
        const body = rest.subarray(0, bytes);
        rest = rest.subarray(bytes);
        return { ...column, body };
      });
      rowGroups.push({ rows, columns: withBodies });
    }
  }
  return rowGroups;
}
