/** What the account as a whole sees of the stack: its functions' logs, and its quota of functions at once. */
import {
  CreateFunctionCommand,
  DeleteFunctionCommand,
  GetAccountSettingsCommand,
  LambdaClient,
  PutFunctionConcurrencyCommand,
} from '@aws-sdk/client-lambda';
import { onTestFinished } from 'vitest';
import { awsClientConfig } from '../../lib/storage/s3/client-config.js';
import { suite } from './aws.js';

const EMPTY_ZIP = Buffer.from('504b0506'.padEnd(44, '0'), 'hex');

async function callLogs(action, request) {
  const headers = {
    'content-type': 'application/x-amz-json-1.1',
    'x-amz-target': `Logs_20140328.${action}`,
    authorization: 'AWS4-HMAC-SHA256 Credential=test/20260101/us-east-1/logs/aws4_request, Signature=0',
  };
  return (await fetch(suite.endpoint, { method: 'POST', headers, body: JSON.stringify(request) })).json();
}

/** The lines of JSON that the stack's functions have logged since `startTime`. */
export async function loggedLines(stackName, startTime) {
  const { logGroups } = await callLogs('DescribeLogGroups', { logGroupNamePrefix: `/aws/lambda/${stackName}` });
  const lines = [];
  for (const { logGroupName } of logGroups) {
    const { events } = await callLogs('FilterLogEvents', { logGroupName, startTime });
    for (const { message } of events) if (message.startsWith('{')) lines.push(JSON.parse(message));
  }
  return lines;
}

/** The most of these `{ start, end }` that were open at one moment. */
export function mostAtOnce(spans) {
  return Math.max(
    ...spans.map(({ start: moment }) => spans.filter(({ start, end }) => start <= moment && moment < end).length),
  );
}

/** For the rest of the test, another function has reserved all of the account's quota but `count`. */
export async function leaveFunctions(count) {
  const lambda = new LambdaClient(awsClientConfig());
  const FunctionName = `neighbour-${suite.id}`;
  const Role = 'arn:aws:iam::000000000000:role/neighbour';
  const code = { Runtime: 'nodejs24.x', Handler: 'index.handler', Code: { ZipFile: EMPTY_ZIP } };
  await lambda.send(new CreateFunctionCommand({ FunctionName, Role, ...code }));
  onTestFinished(() => lambda.send(new DeleteFunctionCommand({ FunctionName })));
  const { AccountLimit } = await lambda.send(new GetAccountSettingsCommand());
  const ReservedConcurrentExecutions = AccountLimit.UnreservedConcurrentExecutions - count;
  await lambda.send(new PutFunctionConcurrencyCommand({ FunctionName, ReservedConcurrentExecutions }));
}
