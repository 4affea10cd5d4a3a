import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MEBIBYTE } from '../../lib/common/numbers.js';
import { type DeployedEnvironment, inBuckets, JOB_FILE } from '../../lib/drivers/remote/deployed-job.js';
import type { Context } from '../../lib/pipeline/tasks/steps.js';
import { jobStorage } from '../../lib/store/job-storage.js';

type LambdaEnvironment = DeployedEnvironment & Record<'LAMBDA_TASK_ROOT' | 'AWS_LAMBDA_FUNCTION_MEMORY_SIZE', string>;

let context: Context | undefined;

/** The deployed job. It is kept between invocations, and with it the storage's open connections. */
export async function deployedContext(): Promise<Context> {
  if (context) return context;
  const env = process.env as LambdaEnvironment;
  const job: Context['job'] = inBuckets(
    JSON.parse(readFileSync(join(env.LAMBDA_TASK_ROOT, JOB_FILE), 'utf8')),
    env.SKETCHTREE_INPUT_BUCKET,
    env.SKETCHTREE_STORE_BUCKET,
  );
  context = {
    job,
    storage: jobStorage(job),
    input: { granted: env.SKETCHTREE_INPUT_PLACES ? JSON.parse(env.SKETCHTREE_INPUT_PLACES) : undefined },
    memoryBytes: Number(env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE) * MEBIBYTE,
  };
  return context;
}
