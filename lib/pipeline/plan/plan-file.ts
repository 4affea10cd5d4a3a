import { fingerprint } from '../../common/checksum.js';
import { DataError } from '../../common/errors.js';
import type { BatchInput } from '../../input/sources/source.js';
import type { TimeHints } from '../../input/time/configure.js';
import type { Job } from '../../job/job.js';
import { entryOf, isDead, readCatalog } from '../../store/catalog.js';
import { encodeJson, readJson, readJsonIfPresent } from '../../store/json.js';
import type { RunName, StoreContext } from '../../store/layout.js';
import type { Context } from '../tasks/steps.js';
import { workLocation, writeWork } from '../tasks/work.js';

/** What `plan` decided for the whole batch. */
export interface Plan extends Pick<BatchInput, 'warnings' | 'ifEmpty'> {
  jobFingerprint: string;
  /** Of the job and the input listing together. */
  fingerprint: string;
  /** The published run that this one replaces. If another has taken its place, this one is out of date. */
  replaces: string | null;
  /** Of the catalog that the run was planned against. Format 1 had only epoch 0. */
  epoch?: number;
  /** What was wrong with the published run that this one replaces. */
  damage?: string;
  timeHints: TimeHints;
  /** How many tasks can run at once, on one machine. */
  workers?: number;
  inputObjects: number;
  inputBytes: number;
  startedAt: number;
}

/** How often a driver plans a batch again before it gives up. */
export const MAX_RESTARTS = 3;

/** Leaves out what changes neither the stored bytes nor whether a run succeeds. */
export function jobFingerprint({ input, time, schema, rollups, overlaps, tuning }: Job): Promise<string> {
  return fingerprint({ input: { ...input, requesterPays: undefined }, time, schema, rollups, overlaps, tuning });
}

export function writePlan(context: Context, run: RunName, plan: Plan): Promise<void> {
  return writeWork(context, run, 'plan.json', [encodeJson(plan)]);
}

/** Refuses a plan made for another job, as when the stack is deployed again in the middle of a run. */
export async function readPlan(context: Context, run: RunName): Promise<Plan> {
  const plan = await readJson<Plan>(context.storage, workLocation(context, run, 'plan.json'));
  if (plan.jobFingerprint !== (await jobFingerprint(context.job))) {
    throw new DataError(`The job changed while batch ${run.batch} was running. Run it again.`);
  }
  return plan;
}

/**
 * Whether a run that failed is cured by planning its batch again: gc gave it up, or a run of another name has
 * published the same input. Ask the store, not the error: a step can trip over any file that gc removes.
 */
export async function mustRestart(context: StoreContext, run: RunName): Promise<boolean> {
  const plan = await readJsonIfPresent<Plan>(context.storage, workLocation(context, run, 'plan.json'));
  const catalog = await readCatalog(context.storage, context.job.store);
  if (!plan || isDead(catalog, run, plan.epoch ?? 0)) return true;
  const entry = entryOf(catalog, run.batch);
  return entry !== undefined && entry.runId !== plan.replaces && entry.fingerprint === plan.fingerprint;
}
