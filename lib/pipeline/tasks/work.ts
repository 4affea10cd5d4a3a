/**
 * The private folder of a run, through which its steps talk to each other:
 *
 *   plan.json, mapped.json      what was decided before and after the maps
 *   STAGE/tasks.jsonl           each task's definition
 *   STAGE/pending.json          the TaskRefs that a driver should run
 *   STAGE/reports/…             one for each finished task
 *   STAGE/spills/…              the sorted files that tasks write
 */

import pMap from 'p-map';
import { checksum } from '../../common/checksum.js';
import { DataError } from '../../common/errors.js';
import { joinLocation } from '../../storage/location.js';
import type { Location } from '../../storage/storage.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { encodeJson, readJson } from '../../store/json.js';
import { folderPrefix, type RunName, runFolder } from '../../store/layout.js';
import type { Context, StageRef, TaskRef, TaskStep } from './steps.js';

const SCRATCH = { scratch: true };
const LINE_FEED = 0x0a;

export type StageKind = 'map' | 'reduce' | 'overlap';

export function stageOf({ batch, runId }: RunName, kind: StageKind, number: number): StageRef {
  return { batch, runId, stage: `${kind}-${number}` };
}

export function parseStage({ stage }: StageRef): { kind: StageKind; number: number } {
  const [kind, number] = stage.split('-');
  return { kind: kind as StageKind, number: Number(number) };
}

export function workLocation({ job }: Pick<Context, 'job'>, run: RunName, path: string): Location {
  return joinLocation(job.store, runFolder('work', run), path);
}

export function writeWork(context: Context, run: RunName, path: string, pieces: readonly Uint8Array[]): Promise<void> {
  return context.storage.write(workLocation(context, run, path), pieces, SCRATCH);
}

/** For a work file that is missing or damaged, as one may be after a power cut. */
export function adviseForce(error: unknown): never {
  if (!(error instanceof DataError)) throw error;
  throw new DataError(`${error.message} Run again with --force to redo the batch from its input.`, { cause: error });
}

/** A report is named after its task's definition, so that one left by another plan is never taken for it. */
async function reportLocation(context: Context, stage: StageRef, definition: Uint8Array): Promise<Location> {
  return workLocation(context, stage, `${stage.stage}/reports/${await checksum(definition)}.json`);
}

function tasksLocation(context: Context, stage: StageRef): Location {
  return workLocation(context, stage, `${stage.stage}/tasks.jsonl`);
}

export function reportsPrefix(context: Pick<Context, 'job'>, stage: StageRef): Location {
  return workLocation(context, stage, `${stage.stage}/reports/`);
}

async function listReports(context: Context, stage: StageRef): Promise<Set<Location>> {
  const reports = new Set<Location>();
  for await (const { location } of context.storage.list(reportsPrefix(context, stage))) {
    reports.add(location);
  }
  return reports;
}

/** Writes a stage's tasks, which must all differ, and lists those that have not reported in an earlier attempt. */
export async function openStage<Task>(
  context: Context,
  stage: StageRef,
  tasks: readonly Task[],
  inputBytesOf: (task: Task) => number = () => 0,
): Promise<TaskStep> {
  const reported = await listReports(context, stage);
  const definitions: Uint8Array[] = [];
  const pending: TaskRef[] = [];
  let end = 0;
  let inputBytes = 0;
  for (const [index, task] of tasks.entries()) {
    const definition = encodeJson(task);
    definitions.push(definition);
    end += definition.length;
    if (reported.has(await reportLocation(context, stage, definition))) continue;
    pending.push({ ...stage, index, start: end - definition.length, end });
    inputBytes += inputBytesOf(task);
  }
  const taskList = workLocation(context, stage, `${stage.stage}/pending.json`);
  await context.storage.write(tasksLocation(context, stage), [Buffer.concat(definitions)], SCRATCH);
  await context.storage.write(taskList, [encodeJson(pending)], SCRATCH);
  const next = parseStage(stage).kind === 'map' ? 'map' : 'reduce';
  return { ...stage, next, taskList, taskCount: pending.length, inputBytes };
}

/** Runs one task and stores its report. The first report stands, since later stages may already rest on it. */
export async function performTask<Task>(
  context: Context,
  ref: TaskRef,
  perform: (task: Task) => Promise<unknown>,
): Promise<void> {
  const task = await readJson<Task>(context.storage, tasksLocation(context, ref), { start: ref.start, end: ref.end });
  const report = await perform(task);
  await context.storage.create(await reportLocation(context, ref, encodeJson(task)), [encodeJson(report)], SCRATCH);
}

export interface Finished<Task, Report> {
  task: Task;
  report: Report;
  location: Location;
}

/** Every task of a stage with its report. It throws if any is missing, whatever the driver believes. */
export async function finishedTasks<Task, Report>(
  context: Context,
  stage: StageRef,
): Promise<Finished<Task, Report>[]> {
  const file = await context.storage.read(tasksLocation(context, stage));
  const tasks: { task: Task; location: Location }[] = [];
  for (let start = 0; start < file.length; ) {
    const definition = file.subarray(start, file.indexOf(LINE_FEED, start) + 1 || file.length);
    const task: Task = JSON.parse(new TextDecoder().decode(definition));
    tasks.push({ task, location: await reportLocation(context, stage, definition) });
    start += definition.length;
  }
  const reported = await listReports(context, stage);
  const missing = tasks.filter(({ location }) => !reported.has(location)).length;
  if (missing > 0) {
    throw new DataError(
      `${missing} of the ${tasks.length} tasks of stage ${stage.stage} did not report, so batch ${stage.batch} was ` +
        'not published. Run it again to redo them.',
    );
  }
  const withReport = async (task: (typeof tasks)[number]): Promise<Finished<Task, Report>> => ({
    ...task,
    report: await readJson<Report>(context.storage, task.location).catch(adviseForce),
  });
  return pMap(tasks, withReport, { concurrency: READ_CONCURRENCY });
}

/** Reports go first: one that outlived its spills would make a later attempt skip the task that wrote them. */
export async function removeWork({ job, storage }: Context, run: RunName): Promise<void> {
  const reports: Location[] = [];
  const others: Location[] = [];
  for await (const { location } of storage.list(folderPrefix(job.store, runFolder('work', run)))) {
    (location.endsWith('.json') ? reports : others).push(location);
  }
  if (reports.length > 0) await storage.remove(reports);
  if (others.length > 0) await storage.remove(others);
}
