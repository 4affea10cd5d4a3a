import { setTimeout as sleep } from 'node:timers/promises';
import {
  DescribeExecutionCommand,
  type DescribeExecutionOutput,
  SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import pRetry from 'p-retry';
import { messageOf, reviveError, ServiceError, UsageError } from '../../common/errors.js';
import type { Table } from '../../common/table.js';
import { batchesOf, UNDATED_BATCH } from '../../job/batches.js';
import type { Job } from '../../job/job.js';
import { segmentsMadeBy } from '../../pipeline/compact/outcome.js';
import type { BatchSummary } from '../../pipeline/tasks/steps.js';
import { createStorage } from '../../storage/index.js';
import { awsClientConfig } from '../../storage/s3/client-config.js';
import { failing } from '../../storage/s3/failure.js';
import type { CompactOptions, RunOptions } from '../local/run.js';
import type { ExecutionInput } from './events.js';
import { Follower } from './follower.js';
import { executionId, unwrap } from './records.js';
import { findDeployment } from './stack.js';

const POLL_MILLISECONDS = 1000;
/** Enough to ride out a short loss of the network while following. */
const MAX_ATTEMPTS = 8;

/** Runs the job on its deployed stack and follows it to the end. Aborting `signal` stops the execution. */
export async function runRemote(job: Job, options: RunOptions = {}): Promise<BatchSummary[]> {
  refuseWorkers(options);
  const batches = batchesOf(job, options);
  // The days are spelled out, so that both ends agree on them even at midnight.
  const days = batches[0] === UNDATED_BATCH ? {} : { from: batches[0], to: batches.at(-1) };
  return execute(job, { ...days, force: options.force }, batches, options);
}

/** Makes the segments that the store lacks, on the job's deployed stack. */
export async function compactRemote(job: Job, options: CompactOptions = {}): Promise<Table> {
  refuseWorkers(options);
  return segmentsMadeBy({ job, storage: createStorage() }, () => execute(job, { compact: true }, [], options));
}

function refuseWorkers({ workers }: RunOptions): void {
  if (workers !== undefined) {
    throw new UsageError('--workers is for local runs. A deployed job runs maxConcurrency tasks at a time.');
  }
}

async function execute(
  job: Job,
  input: ExecutionInput,
  batches: string[],
  options: RunOptions,
): Promise<BatchSummary[]> {
  const { stateMachineArn } = await findDeployment(job);
  options.signal?.throwIfAborted();

  const client = new SFNClient({ ...awsClientConfig(), maxAttempts: MAX_ATTEMPTS });
  const arn = await start(client, stateMachineArn, input);
  const follower = new Follower({ job, storage: createStorage() }, await executionId(arn), batches, options);
  const ending = await follow(client, arn, follower, options.signal);
  if (ending.status === 'SUCCEEDED') {
    const { warning } = JSON.parse(ending.output ?? '{}') as { warning?: string };
    if (warning) follower.summaries.at(-1)?.warnings.push(warning);
    return follower.summaries;
  }
  if (ending.status !== 'FAILED') {
    await follower.wrapUp(`The execution ended as ${ending.status}.`).catch(() => undefined);
    throw new ServiceError(`The execution ${arn} ended as ${ending.status}.`);
  }
  const { name, message } = unwrap({ Error: ending.error, Cause: ending.cause });
  throw reviveError(name, message);
}

async function start(client: SFNClient, stateMachineArn: string, input: ExecutionInput): Promise<string> {
  // With a name, a request that is sent twice starts one execution.
  const command = new StartExecutionCommand({
    stateMachineArn,
    name: crypto.randomUUID(),
    input: JSON.stringify(input),
  });
  const { executionArn = '' } = await client.send(command).catch(failing(`start ${stateMachineArn}`));
  return executionArn;
}

/** The answer is only eventually consistent, so an execution that has just started may be unknown for a moment. */
function describe(client: SFNClient, executionArn: string, signal?: AbortSignal): Promise<DescribeExecutionOutput> {
  return pRetry(() => client.send(new DescribeExecutionCommand({ executionArn })), {
    retries: MAX_ATTEMPTS - 1,
    factor: 1,
    minTimeout: POLL_MILLISECONDS,
    shouldRetry: ({ error }) => error.name === 'ExecutionDoesNotExist',
    signal,
  }).catch(failing('follow the run'));
}

async function follow(
  client: SFNClient,
  executionArn: string,
  follower: Follower,
  signal?: AbortSignal,
): Promise<DescribeExecutionOutput> {
  try {
    for (;;) {
      const state = await describe(client, executionArn, signal);
      await follower.catchUp();
      if (state.status !== 'RUNNING') return state;
      await sleep(POLL_MILLISECONDS, undefined, { signal });
    }
  } catch (error) {
    if (!signal?.aborted) throw new ServiceError(`${messageOf(error)} It goes on regardless, as ${executionArn}.`);
    const stop = new StopExecutionCommand({ executionArn, cause: 'Stopped by the caller.' });
    await client.send(stop).catch(failing(`stop ${executionArn}`));
    await follower.wrapUp('Stopped.').catch(() => undefined);
    throw signal.reason;
  }
}
