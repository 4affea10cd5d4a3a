import pRetry from 'p-retry';
import { reviveError } from '../../../common/errors.js';
import { awsClientConfig } from '../../../storage/s3/client-config.js';
import { failing, isThrottled, isTransient } from '../../../storage/s3/failure.js';
import type { QueryEvent } from './event.js';

const BACKOFF = { minTimeout: 100, maxTimeout: 5000, randomize: true };
const MAX_FAULTS = 7;
/** Throttling passes as other invocations end, and a backfill's tasks may hold every place for a while. */
const THROTTLED_MILLISECONDS = 120_000;

/** Calls the query function and waits. An error that it throws is thrown here, as the same kind. */
export async function invokeQueryFunction<Response>(functionName: string, event: QueryEvent): Promise<Response> {
  const { InvokeCommand, LambdaClient } = await import('@aws-sdk/client-lambda');
  const client = new LambdaClient({ ...awsClientConfig(), maxAttempts: 1 });
  const command = new InvokeCommand({ FunctionName: functionName, Payload: JSON.stringify(event) });
  // Whoever asks for a helper can do its share instead, and holds a place while it waits.
  const deadline = event.command === 'merge' ? 0 : Date.now() + THROTTLED_MILLISECONDS;
  let faults = 0;
  const { Payload, FunctionError } = await pRetry(() => client.send(command), {
    ...BACKOFF,
    retries: Number.POSITIVE_INFINITY,
    shouldRetry: ({ error }) =>
      isThrottled(error) ? Date.now() < deadline : isTransient(error) && ++faults <= MAX_FAULTS,
  })
    .catch(failing(`invoke function ${functionName}`))
    .finally(() => client.destroy());
  const response = JSON.parse(Payload?.transformToString() || 'null');
  // A function's failure arrives as HTTP 200.
  if (FunctionError) throw reviveError(response?.errorType ?? FunctionError, response?.errorMessage ?? 'no message');
  return response;
}
