import { reviveError } from '../../../common/errors.js';
import { awsClientConfig } from '../../../storage/s3/client-config.js';
import { failing } from '../../../storage/s3/failure.js';
import type { QueryEvent } from './event.js';

/** Throttling is the usual failure, and it passes as other invocations end. */
const MAX_ATTEMPTS = 8;

/** Calls the query function and waits. An error that it throws is thrown here, as the same kind. */
export async function invokeQueryFunction<Response>(functionName: string, event: QueryEvent): Promise<Response> {
  const { InvokeCommand, LambdaClient } = await import('@aws-sdk/client-lambda');
  const client = new LambdaClient({ ...awsClientConfig(), maxAttempts: MAX_ATTEMPTS });
  const { Payload, FunctionError } = await client
    .send(new InvokeCommand({ FunctionName: functionName, Payload: JSON.stringify(event) }))
    .catch(failing(`invoke function ${functionName}`))
    .finally(() => client.destroy());
  const response = JSON.parse(Payload?.transformToString() || 'null');
  // A function's failure arrives as HTTP 200.
  if (FunctionError) throw reviveError(response?.errorType ?? FunctionError, response?.errorMessage ?? 'no message');
  return response;
}
