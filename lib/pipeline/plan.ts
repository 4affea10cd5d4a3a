/** Plan lists a batch's input, pins each object's version, and writes the map tasks. */

import pMap from 'p-map';
import { fingerprint } from '../common/checksum.js';
import { DataError, quote, UsageError } from '../common/errors.js';
import { probeObject } from '../input/formats/read.js';
import type { InputObject, Split } from '../input/formats/reader.js';
import { findInput } from '../input/sources/index.js';
import type { BatchInput } from '../input/sources/source.js';
import { surveyTime } from '../input/time/survey.js';
import { packSplits, withAllRows, withoutViews } from '../input/view/packing.js';
import { dateOfBatch, UNDATED_BATCH } from '../job/batches.js';
import { fillDate } from '../job/date-patterns.js';
import { READ_CONCURRENCY } from '../storage/storage.js';
import { clearFailure } from '../store/attempts.js';
import { type Catalog, type CatalogEntry, entryOf, nameRun, readCatalog } from '../store/catalog.js';
import { inspectBatch } from '../store/integrity.js';
import { folderPrefix, STORE_FOLDERS } from '../store/layout.js';
import type { Manifest } from '../store/manifest.js';
import { summaryOf } from './commit/summary.js';
import { inputSourceOf } from './map/columns.js';
import { timesOf } from './map/row-expressions.js';
import type { MapTask } from './map.js';
import { adviseOnAccess } from './plan/access.js';
import { jobFingerprint, writePlan } from './plan/plan-file.js';
import { assignSplits, chooseSplitBytes, effortOf, MAX_TASK_BYTES, splitLength, totalBytes } from './plan/splits.js';
import { archiveRefusal, ClassWatcher, type StorageClasses } from './plan/storage-classes.js';
import type { Context, StageRef, Step, TaskStep } from './tasks/steps.js';
import { openStage, removeWork, stageOf } from './tasks/work.js';

export interface PlanOptions {
  /** Redo the batch from its input, whatever has been done before. */
  force?: boolean;
  /** How many tasks a local driver runs at once. */
  workers?: number;
}

/** What a run would read. Working it out writes nothing. */
export interface Survey extends Omit<BatchInput, 'version'> {
  /** Empty for an unchanged batch, which is not read. */
  classes: StorageClasses;
  fingerprint: string;
  catalog: Catalog;
  published: CatalogEntry | undefined;
  /** Of the published batch, unless it cannot be read. */
  manifest?: Manifest;
  /** Which of the published batch's files is gone or cut short. */
  damage?: string;
  /** The published batch is whole, and was made from the same input and job. */
  unchanged: boolean;
  /** Why the published batch may not be replaced. */
  refusal?: string;
}

/** Dated batches and the undated one would hold the same rows twice. */
export function checkBatchKind({ batches }: Catalog, batch: string, store: string): void {
  if (batches.every((entry) => (entry.batch === UNDATED_BATCH) === (batch === UNDATED_BATCH))) return;
  const theirs =
    batch === UNDATED_BATCH
      ? 'a {date} in input.path, or input.batchBy'
      : 'no {date} in input.path, and no input.batchBy';
  throw new UsageError(`${store} was written by a job with ${theirs}. Give this job a store of its own.`);
}

export function inputOfBatch({ job }: Context, batch: string): string {
  const date = dateOfBatch(batch);
  return date === undefined ? job.input.path : fillDate(job.input.path, date);
}

export async function surveyBatch(context: Context, batch: string, { force }: PlanOptions): Promise<Survey> {
  const { job, storage } = context;
  const catalog = await readCatalog(storage, job.store);
  checkBatchKind(catalog, batch, job.store);
  const ownFolders = STORE_FOLDERS.map((folder) => folderPrefix(job.store, folder));
  const isInput = ({ location }: InputObject): boolean => !ownFolders.some((folder) => location.startsWith(folder));
  const watcher = new ClassWatcher(storage);
  const { columns } = inputSourceOf(context);
  const { version, ...input } = await findInput({
    ...context.input,
    storage: watcher.storage,
    job,
    columns,
    date: dateOfBatch(batch),
    isInput,
  }).catch(adviseOnAccess(job));
  const survey = { ...input, fingerprint: await fingerprint([await jobFingerprint(job), version]) };
  const published = entryOf(catalog, batch);
  const { manifest, damage } = published ? await inspectBatch(storage, job.store, published) : {};
  const unchanged = !force && !damage && published?.fingerprint === survey.fingerprint;
  const refusal = published && !force && !unchanged ? refusalToReplace(context, published) : undefined;
  const classes = await watcher.classesOf(unchanged ? [] : input.objects);
  return { ...survey, classes, catalog, published, manifest, damage, unchanged, refusal };
}

function refusalToReplace({ job }: Context, published: CatalogEntry): string | undefined {
  if (published.job === undefined || published.job === job.name) return undefined;
  return (
    `Batch ${published.batch} of ${job.store} was written by the job ${quote(published.job)}, not ${quote(job.name)}. ` +
    'Give each job a store of its own, or use --force to replace the batch.'
  );
}

/** What it would take to publish a batch that has no input. Undefined if a run would do so as it is. */
export function obstacleToEmpty({ job }: Context, survey: Survey, { force }: PlanOptions): string | undefined {
  const { published, manifest, ifEmpty } = survey;
  if (!job.input.allowEmpty && !ifEmpty?.isAllowed) return 'To publish an empty batch, set input.allowEmpty.';
  if (!published || force || manifest?.statistics.rows === 0) return undefined;
  // Raw events often expire long before their sketches do.
  return `Batch ${published.batch} has rows in the store; to replace them with none, use --force.`;
}

function checkSomeInput(context: Context, batch: string, survey: Survey, options: PlanOptions): void {
  const { objects, ifEmpty, warnings = [] } = survey;
  const obstacle = objects.length === 0 && obstacleToEmpty(context, survey, options);
  if (!obstacle) return;
  const absence = `No input at ${inputOfBatch(context, batch)}: nothing is there, or only empty and hidden files.`;
  throw new DataError([ifEmpty?.problem ?? absence, ...warnings, obstacle].join(' '));
}

export async function divideInput(context: Context, objects: InputObject[], workers?: number): Promise<Split[][]> {
  const source = inputSourceOf(context);
  const splitBytes = chooseSplitBytes(totalBytes(objects), context.job.tuning.splitBytes, workers);
  const splittable = new Set<InputObject>();
  const probe = async (object: InputObject): Promise<void> => {
    if ((await probeObject(source, object)).splittable) splittable.add(object);
    else if (effortOf(object) > MAX_TASK_BYTES) {
      const limit = Math.floor(MAX_TASK_BYTES * (object.size / effortOf(object)));
      throw new DataError(
        `${object.location} cannot be split, and its ${object.size} bytes are more than the ${limit} that one ` +
          'task may read. Store it as several smaller files, as uncompressed UTF-8 lines, or as Parquet.',
      );
    }
  };
  await pMap(
    objects.filter((object) => object.size > splitBytes || effortOf(object) > MAX_TASK_BYTES),
    probe,
    { concurrency: READ_CONCURRENCY },
  );
  return assignSplits(objects, splitBytes, (object) => splittable.has(object));
}

export function openMapStage(context: Context, stage: StageRef, splitsOfTasks: readonly Split[][]): Promise<TaskStep> {
  const tasks = splitsOfTasks.map((splits): MapTask => packSplits(splits));
  return openStage(context, stage, tasks, ({ splits }) => splits.reduce((sum, split) => sum + splitLength(split), 0));
}

export async function plan(context: Context, batch: string, options: PlanOptions = {}): Promise<Step> {
  const startedAt = Date.now();
  const survey = await surveyBatch(context, batch, options);
  const { objects, catalog, published, manifest } = survey;
  if (survey.refusal) throw new DataError(survey.refusal);
  await clearFailure(context, batch);
  if (manifest && survey.unchanged) {
    const summary = summaryOf(context, manifest, 'unchanged');
    return { next: 'done', summary: { ...summary, warnings: [...(survey.warnings ?? []), ...summary.warnings] } };
  }
  checkSomeInput(context, batch, survey, options);
  const archived = archiveRefusal(survey.classes);
  if (archived) throw new DataError(archived);
  const tasks = await divideInput(context, objects, options.workers);
  const timeHints = context.job.time
    ? await surveyTime(inputSourceOf(context), objects.map(withAllRows), timesOf(context.job))
    : {};
  // With the replaced run in its name, a run never reuses the paths of an earlier one that gc may be removing.
  const replaces = published?.runId ?? null;
  const run = await nameRun(catalog, batch, [survey.fingerprint, replaces, tasks.map(withoutViews)]);
  if (options.force) await removeWork(context, run);
  await writePlan(context, run, {
    jobFingerprint: await jobFingerprint(context.job),
    fingerprint: survey.fingerprint,
    replaces,
    epoch: catalog.epoch,
    damage: survey.damage,
    warnings: survey.warnings,
    ifEmpty: survey.ifEmpty,
    timeHints,
    workers: options.workers,
    inputObjects: objects.length,
    inputBytes: totalBytes(objects),
    startedAt,
  });
  return openMapStage(context, stageOf(run, 'map', 1), tasks);
}
