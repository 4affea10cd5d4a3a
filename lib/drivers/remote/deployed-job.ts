/** What the stack, its functions and their callers agree on: names, and how a job is handed over and recognised. */

import { createHash } from 'node:crypto';
import type { Job } from '../../job/job.js';
import { glueName } from '../../job/locations.js';
import { storedSchemaOf } from '../../job/row-settings.js';
import type { Dataset } from '../../job/schema.js';
import { splitS3 } from '../../storage/location.js';
import type { Location } from '../../storage/storage.js';

export const FUNCTION_NAMES = ['control', 'plan', 'map', 'reduce', 'commit', 'query'] as const;
export type FunctionName = (typeof FUNCTION_NAMES)[number];

/** Beside each function's code, since a job can outgrow the 4 KB that Lambda allows for an environment. */
export const JOB_FILE = 'job.json';

export const METRICS_NAMESPACE = 'sketchtree';
/** Reported whenever an execution leaves yesterday's batch in the store. */
export const UP_TO_DATE_METRIC = 'UpToDate';
export const WARNINGS_METRIC = 'Warnings';

/** The environment of every function. Bucket names travel here because they may be settled only at deployment. */
export type DeployedEnvironment = Record<
  'SKETCHTREE_INPUT_BUCKET' | 'SKETCHTREE_STORE_BUCKET' | 'SKETCHTREE_JOB_DIGESTS' | 'SKETCHTREE_STATE_MACHINE',
  string
> & {
  /** For the plan function: a JSON list of the prefixes that it may read input from. */
  SKETCHTREE_INPUT_PLACES?: string;
};

/** Short enough for Lambda's 64 characters, and of the characters that CloudFormation allows. */
const PLAIN_NAME = /^[A-Za-z0-9-]{1,40}$/;
const KEPT_NAME_LENGTH = 31;
const DIGEST_LENGTH = 8;

/** The name of a job's stack and state machine, and the start of its functions' names. */
export function resourceName(jobName: string): string {
  if (PLAIN_NAME.test(jobName)) return `sketchtree-${jobName}`;
  const readable = jobName.replace(/[^A-Za-z0-9]+/g, '-').slice(0, KEPT_NAME_LENGTH);
  return `sketchtree-${readable}-${digest(jobName)}`;
}

export function functionName(jobName: string, name: FunctionName): string {
  return `${resourceName(jobName)}-${name}`;
}

/** A job, or only the part of it that a query rests on. */
export type JobFields = Dataset & Partial<Job>;

export function inBuckets<Fields extends JobFields>(job: Fields, inputBucket: string, storeBucket: string): Fields {
  const move = (location: Location, bucket: string): Location =>
    glueName(location) ? location : `s3://${bucket}/${splitS3(location).key}`;
  const input = job.input && { input: { ...job.input, path: move(job.input.path, inputBucket) } };
  return { ...job, ...input, store: move(job.store, storeBucket) };
}

/** A digest of each field, with the buckets left out, so that a caller can tell which fields differ. */
export function jobDigests(job: JobFields): Record<string, string> {
  const fields = Object.entries(inBuckets(job, '', '')).map(([field, value]) => [field, digest(value)]);
  return { ...Object.fromEntries(fields), ...(job.input && { rowSettings: rowSettingsDigestOf(job) }) };
}

/** Undefined for a dataset that is not a whole job. */
export function rowSettingsDigestOf(job: JobFields): string | undefined {
  const { rowSettings } = storedSchemaOf(job);
  return rowSettings && digest(rowSettings);
}

/** Not the project's usual checksum, which is asynchronous and so out of a construct's reach. */
function digest(value: unknown): string {
  return createHash('sha256')
    .update(JSON.stringify(value ?? null))
    .digest('hex')
    .slice(0, DIGEST_LENGTH);
}
