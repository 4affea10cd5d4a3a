import { GetFunctionConfigurationCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { quote, UsageError } from '../../common/errors.js';
import { glueName } from '../../job/locations.js';
import { ROW_SETTINGS } from '../../job/row-settings.js';
import { isS3, splitS3 } from '../../storage/location.js';
import { awsClientConfig } from '../../storage/s3/client-config.js';
import { awsFailure } from '../../storage/s3/failure.js';
import {
  type DeployedEnvironment,
  functionName,
  type JobFields,
  jobDigests,
  rowSettingsDigestOf,
} from './deployed-job.js';

export interface Deployment {
  stateMachineArn: string;
  queryFunctionName: string;
  /** Of the settings that choose rows. A stack deployed by an earlier release has none. */
  rowSettingsDigest: string | undefined;
  setsWeekStart: boolean;
}

const DEPLOY = 'cdk deploy -c job=<job file>';
const FIELD_WORDING = new Map([['schema', 'dimensions, metrics or zone']]);

/** The deployed job of this name. It must agree with every field given, so a query passes only its dataset's. */
export async function findDeployment(job: JobFields): Promise<Deployment> {
  if (!isS3(job.store)) throw new UsageError(`--remote needs a store on S3, not at ${job.store}.`);
  const queryFunctionName = functionName(job.name, 'query');
  const environment = await environmentOf(queryFunctionName, job.name);
  const digests: Record<string, string> = JSON.parse(environment.SKETCHTREE_JOB_DIGESTS);
  const differing = differingFields(job, environment, digests).map((field) => FIELD_WORDING.get(field) ?? field);
  if (differing.length > 0) {
    throw new UsageError(
      `The deployed job ${quote(job.name)} differs from this one in: ${differing.join('; ')}. ` +
        `Deploy it again (${DEPLOY}), or leave out --remote.`,
    );
  }
  return {
    stateMachineArn: environment.SKETCHTREE_STATE_MACHINE,
    queryFunctionName,
    rowSettingsDigest: digests.rowSettings,
    setsWeekStart: 'weekStart' in digests,
  };
}

/** The function compares what is stored with the job that was deployed, and cannot see a later edit. */
export function undeployedEditWarnings({ rowSettingsDigest }: Deployment, job: JobFields): string[] {
  const own = rowSettingsDigestOf(job);
  if (!own || !rowSettingsDigest || own === rowSettingsDigest) return [];
  return [
    `This job and the deployed one, which gave the answer, differ in one of ${ROW_SETTINGS.map(({ name }) => name).join(', ')}. ` +
      `Deploy it again (${DEPLOY}), and run the stored days again.`,
  ];
}

async function environmentOf(FunctionName: string, jobName: string): Promise<DeployedEnvironment> {
  const client = new LambdaClient(awsClientConfig());
  try {
    const { Environment } = await client.send(new GetFunctionConfigurationCommand({ FunctionName }));
    if (Environment?.Variables?.SKETCHTREE_JOB_DIGESTS) return Environment.Variables as DeployedEnvironment;
    throw new Error(Environment?.Error?.Message ?? 'it was not deployed by sketchtree');
  } catch (error) {
    if ((error as Error).name !== 'ResourceNotFoundException')
      throw awsFailure(error, `look up function ${FunctionName}`);
    throw new UsageError(
      `The job ${quote(jobName)} is not deployed in ${await client.config.region()}. ` +
        `Check the profile and the region, or deploy it (${DEPLOY}).`,
    );
  }
}

function differingFields(job: JobFields, environment: DeployedEnvironment, deployed: Record<string, string>): string[] {
  const otherBucket: Record<string, boolean | undefined> = {
    input:
      job.input && !glueName(job.input.path) && splitS3(job.input.path).bucket !== environment.SKETCHTREE_INPUT_BUCKET,
    store: splitS3(job.store).bucket !== environment.SKETCHTREE_STORE_BUCKET,
  };
  return Object.entries(jobDigests(job))
    .filter(([field, digest]) => field !== 'rowSettings' && (deployed[field] !== digest || otherBucket[field]))
    .map(([field]) => field);
}
