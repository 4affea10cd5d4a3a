/** The app behind `cdk deploy -c job=job.json`. The construct's other props are context values too. */
import { fileURLToPath } from 'node:url';
import { App, CfnOutput, Stack } from 'aws-cdk-lib';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { quote, SketchtreeError, UsageError } from '../lib/common/errors.js';
import { resourceName } from '../lib/drivers/remote/deployed-job.js';
import { loadJob } from '../lib/job/job.js';
import { Sketchtree } from './sketchtree.js';

const USAGE_EXIT_CODE = 2;
const EXAMPLE_JOB = fileURLToPath(new URL('../examples/job-on-aws.json', import.meta.url));
/** Nobody has credentials for this account, so the CDK will not deploy, or destroy, a stack that is tied to it. */
const NO_ACCOUNT = '000000000000';

const app = new App();

/** A value is text on the command line, but may be any JSON in cdk.json. */
function setting<Value>(name: string, read: (text: string, name: string) => Value): Value | undefined {
  const value = app.node.tryGetContext(name);
  return value === undefined ? undefined : read(String(value), name);
}

function flag(text: string, name: string): boolean {
  if (text !== 'true' && text !== 'false') throw new UsageError(`${name} must be true or false, not ${quote(text)}.`);
  return text === 'true';
}

function arn(text: string, name: string): string {
  // A policy that names a key by its alias grants nothing.
  if (/^arn:[\w-]+:(kms:[\w-]+:\d{12}:key\/|sns:[\w-]+:\d{12}:)[\w.-]+$/.test(text)) return text;
  throw new UsageError(`${name} must be the full ARN of a KMS key or an SNS topic, not ${quote(text)}.`);
}

function addStack(): void {
  const named = setting('job', String);
  if (!named) {
    console.error(
      'No job file is named, so this is the stack of examples/job-on-aws.json, tied to an account that does not ' +
        'exist. To deploy, name one: cdk deploy -c job=job.json',
    );
  }
  const job = named || EXAMPLE_JOB;
  const stack = new Stack(app, resourceName(loadJob(job).name), named ? {} : { env: { account: NO_ACCOUNT } });
  const key = (text: string, name: string) => Key.fromKeyArn(stack, name, arn(text, name));
  const { stateMachine, queryFunction, node } = new Sketchtree(stack, 'Job', {
    job,
    createStoreBucket: setting('createStoreBucket', flag),
    tableLocations: setting('tableLocations', (text) => text.split(/,(?=s3)/)),
    inputKey: setting('inputKey', key),
    storeKey: setting('storeKey', key),
    maxConcurrency: setting('maxConcurrency', Number),
    memoryMiB: setting('memoryMiB', Number),
    queryMemoryMiB: setting('queryMemoryMiB', Number),
    schedule: setting('schedule', flag),
    alarmTopic: setting('alarmTopic', (text, name) => Topic.fromTopicArn(stack, name, arn(text, name))),
  });
  new CfnOutput(stack, 'StateMachineArn', { value: stateMachine.stateMachineArn });
  new CfnOutput(stack, 'QueryFunctionName', { value: queryFunction.functionName });
  // The stack has one job, so the construct's outputs need no prefix.
  for (const child of node.children) if (child instanceof CfnOutput) child.overrideLogicalId(child.node.id);
}

try {
  addStack();
} catch (error) {
  if (!(error instanceof SketchtreeError)) throw error;
  console.error(error.message);
  process.exit(USAGE_EXIT_CODE);
}
