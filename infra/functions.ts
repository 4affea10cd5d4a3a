import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { ArnFormat, Duration, Stack, Stage, Validations } from 'aws-cdk-lib';
import { Architecture, Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import {
  type DeployedEnvironment,
  FUNCTION_NAMES,
  type FunctionName,
  functionName,
  JOB_FILE,
  jobDigests,
  resourceName,
} from '../lib/drivers/remote/deployed-job.js';
import type { Job } from '../lib/job/job.js';
import { allow, grantFunctionAccess, newRole } from './permissions.js';
import type { Places } from './places.js';
import { glueResources } from './tables.js';

export type Functions = Record<FunctionName, LambdaFunction>;

export interface FunctionSettings {
  job: Job;
  places: Places;
  logGroup: ILogGroup;
  stateMachineArn: string;
  memoryMiB: Record<FunctionName, number>;
}

/** Lambda's longest. Time is billed as it is used, and a stalled request is given up long before. */
const TIMEOUT = Duration.minutes(15);

export function createFunctions(scope: Construct, settings: FunctionSettings): Functions {
  return Object.fromEntries(FUNCTION_NAMES.map((name) => [name, createFunction(scope, name, settings)])) as Functions;
}

function createFunction(scope: Construct, name: FunctionName, settings: FunctionSettings): LambdaFunction {
  const { job, places, logGroup } = settings;
  const id = name.charAt(0).toUpperCase() + name.slice(1);
  const role = newRole(scope, `${id}Role`, 'lambda.amazonaws.com', 'Each wildcard ends a prefix of object keys.');
  grantFunctionAccess(role, name, places);
  if (name === 'plan') allow(role, ['glue:GetTable'], glueResources(role, job));
  logGroup.grantWrite(role);
  // A large merge fans out over further invocations.
  if (name === 'query') allow(role, ['lambda:InvokeFunction'], [functionArn(scope, functionName(job.name, name))]);

  const granted = [places.input, ...places.more].map(({ bucket, prefix }) => `s3://${bucket.bucketName}/${prefix}`);
  const environment: DeployedEnvironment = {
    SKETCHTREE_INPUT_BUCKET: places.input.bucket.bucketName,
    SKETCHTREE_STORE_BUCKET: places.store.bucket.bucketName,
    SKETCHTREE_JOB_DIGESTS: JSON.stringify(jobDigests(job)),
    SKETCHTREE_STATE_MACHINE: settings.stateMachineArn,
    ...(name === 'plan' && { SKETCHTREE_INPUT_PLACES: Stack.of(scope).toJsonString(granted) }),
  };
  const lambda = new LambdaFunction(scope, id, {
    functionName: functionName(job.name, name),
    runtime: Runtime.NODEJS_24_X,
    architecture: Architecture.ARM_64,
    code: codeWithJob(scope, name, job),
    handler: 'index.handler',
    memorySize: settings.memoryMiB[name],
    timeout: TIMEOUT,
    role,
    logGroup,
    environment: { ...environment, POWERTOOLS_SERVICE_NAME: resourceName(job.name) },
  });
  Validations.of(lambda).acknowledge({
    id: 'AwsSolutions-L1',
    reason: 'The runtime is the long-term release that the handlers are built for; it moves with sketchtree.',
  });
  return lambda;
}

/** Spelled out, since a role cannot refer to the function that refers to it. */
function functionArn(scope: Construct, resourceName: string): string {
  const arnFormat = ArnFormat.COLON_RESOURCE_NAME;
  return Stack.of(scope).formatArn({ service: 'lambda', resource: 'function', resourceName, arnFormat });
}

/** The prebuilt handler with the job beside it, put together in the app's output folder. */
function codeWithJob(scope: Construct, name: FunctionName, job: Job): Code {
  const packageFolder = dirname(createRequire(import.meta.url).resolve('sketchtree/package.json'));
  const folder = join(Stage.of(scope)?.outdir ?? '', `sketchtree.${scope.node.addr}`, name);
  rmSync(folder, { recursive: true, force: true });
  cpSync(join(packageFolder, 'dist/functions', name), folder, { recursive: true });
  writeFileSync(join(folder, JOB_FILE), JSON.stringify(job));
  return Code.fromAsset(folder);
}
