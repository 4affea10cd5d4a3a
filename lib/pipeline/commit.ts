/** Commit checks that every task reported and every file is there, then publishes the batch with one write. */
import { checksum } from '../common/checksum.js';
import { DataError, ServiceError } from '../common/errors.js';
import { storedSchemaOf } from '../job/row-settings.js';
import { joinLocation } from '../storage/location.js';
import { type Catalog, entryOf, isDead, succeed, updateCatalog } from '../store/catalog.js';
import { findLostFile, findUnrecordedRuns, sharedStoreWarnings, unrecordedWarnings } from '../store/integrity.js';
import { encodeJson } from '../store/json.js';
import { type RunName, runFolder } from '../store/layout.js';
import type { Manifest } from '../store/manifest.js';
import { grainsOfShards, readMapped } from './advance.js';
import { summaryIfPublished, summaryOf } from './commit/summary.js';
import { type Plan, readPlan } from './plan/plan-file.js';
import { checkBatchKind } from './plan.js';
import { storedOverlaps } from './reduce/overlap-stages.js';
import { lookalikesOf } from './reduce/spellings.js';
import type { ReduceTask } from './reduce/tree.js';
import type { ShardReport } from './reduce.js';
import type { BatchSummary, Context } from './tasks/steps.js';
import { finishedTasks, removeWork, stageOf } from './tasks/work.js';

export async function commit(context: Context, { batch, runId }: RunName): Promise<BatchSummary> {
  const run = { batch, runId };
  let summary: BatchSummary;
  try {
    const plan = await readPlan(context, run);
    const manifest = await gatherManifest(context, run, plan);
    await checkFiles(context, run, manifest);
    const published = await publish(context, run, plan, manifest);
    summary = summaryOf(context, manifest, 'published');
    summary.warnings.push(...(plan.warnings ?? []), ...(await storeWarnings(context, plan, published)));
  } catch (error) {
    const published = await summaryIfPublished(context, run);
    if (!published) throw error;
    summary = published;
  }
  await removeWork(context, run).catch((error: unknown) => {
    // The batch is published whatever happens here, and gc removes what is left.
    if (!(error instanceof ServiceError)) throw error;
  });
  return summary;
}

async function gatherManifest(context: Context, run: RunName, plan: Plan): Promise<Manifest> {
  const { counts, multiValued, mapTasks, shards, reduceTasks } = await readMapped(context, run);
  const roots = await finishedTasks<ReduceTask, ShardReport>(context, stageOf(run, 'reduce', reduceTasks.length));
  if (!roots.every(({ task }) => task.last)) {
    throw new DataError(`Batch ${run.batch} was planned again while it was running. Run it again.`);
  }
  const { inputObjects, inputBytes, startedAt } = plan;
  const lookalikes = lookalikesOf(
    context.job.schema.dimensions.map(({ name }) => name),
    roots.map(({ report }) => report.spellings),
  );
  const overflowed = [...new Set(roots.flatMap(({ report }) => report.overflowedMetrics ?? []))].sort();
  const findings = { lookalikes, overflowedMetrics: overflowed.length > 0 ? overflowed : undefined };
  const seconds = (Date.now() - startedAt) / 1000;
  return {
    batch: run.batch,
    schema: storedSchemaOf(context.job),
    grains: grainsOfShards(context, roots),
    overlaps: await storedOverlaps(context, run),
    multiValued,
    days: [...new Set(roots.flatMap(({ report }) => report.days))],
    statistics: { ...counts, ...findings, inputObjects, inputBytes, mapTasks, shards, reduceTasks, seconds },
    inputWarnings: plan.warnings?.length ? plan.warnings : undefined,
    finishedAt: new Date().toISOString(),
  };
}

async function checkFiles({ job, storage }: Context, run: RunName, manifest: Manifest): Promise<void> {
  const lost = await findLostFile(storage, job.store, run, manifest);
  if (lost) throw new DataError(`${lost} is missing or cut short, so nothing was published. Run again with --force.`);
}

interface Published {
  catalog: Catalog;
  /** Whether the store had no catalog before. Other batches may have committed since. */
  isFirst: boolean;
}

async function publish({ job, storage }: Context, run: RunName, plan: Plan, manifest: Manifest): Promise<Published> {
  const bytes = encodeJson(manifest);
  const sum = await checksum(bytes);
  const path = `${runFolder('manifests', run)}/${sum}.json`;
  await storage.write(joinLocation(job.store, path), [bytes]);
  const days = manifest.days.filter((day) => day !== null);
  let isFirst = false;
  const latest = await updateCatalog(storage, job.store, (catalog) => {
    const current = entryOf(catalog, run.batch);
    if (current?.runId === run.runId) return undefined;
    if (isDead(catalog, run, plan.epoch ?? 0)) {
      throw new DataError(`gc gave up this run of batch ${run.batch} as abandoned. Run it again.`);
    }
    checkBatchKind(catalog, run.batch, job.store);
    if ((current?.runId ?? null) !== plan.replaces) {
      throw new DataError(`Another run published batch ${run.batch} while this one was working. Run it again.`);
    }
    const entry = succeed(current, {
      ...run,
      job: job.name,
      fingerprint: plan.fingerprint,
      manifest: { path, bytes: bytes.length, checksum: sum },
      firstDay: days[0] ?? null,
      lastDay: days.at(-1) ?? null,
    });
    isFirst = catalog.version === 0;
    return { add: [entry] };
  });
  return { catalog: latest, isFirst };
}

async function storeWarnings(
  { job, storage }: Context,
  { damage }: Plan,
  { catalog, isFirst }: Published,
): Promise<string[]> {
  // A store's first commit may really be the first since its catalog was lost.
  const unrecorded = isFirst ? await findUnrecordedRuns(storage, job.store) : [];
  return [
    ...(damage ? [`The stored batch was not whole, and has been made again: ${damage}`] : []),
    ...sharedStoreWarnings(catalog, job),
    ...unrecordedWarnings(job.store, unrecorded),
  ];
}
