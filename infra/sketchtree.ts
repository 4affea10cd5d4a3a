import { CfnOutput, RemovalPolicy } from 'aws-cdk-lib';
import type { Alarm } from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { IRole } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { UsageError } from '../lib/common/errors.js';
import { type FunctionName, resourceName } from '../lib/drivers/remote/deployed-job.js';
import { loadJob, parseJob } from '../lib/job/job.js';
import { DEPLOYED_DEFAULTS } from '../lib/pipeline/plan/cost-model.js';
import { failedRunAlarm, missedDayAlarm } from './alarms.js';
import { createFunctions } from './functions.js';
import { placesOf } from './places.js';
import type { SketchtreeProps } from './props.js';
import { createSchedule } from './schedule.js';
import { createStateMachine, statesArn } from './state-machine.js';

const MEMORY_MIB = { least: 512, most: 10_240 };
const NUMBERS = {
  maxConcurrency: { usual: DEPLOYED_DEFAULTS.maxConcurrency, least: 1, most: 10_000 },
  memoryMiB: { usual: DEPLOYED_DEFAULTS.memoryMiB, ...MEMORY_MIB },
  queryMemoryMiB: { usual: 2048, ...MEMORY_MIB },
};

/** One job on AWS: its functions, state machine, daily schedule, logs and alarms. */
export class Sketchtree extends Construct {
  /** Takes `{}` for yesterday, `{date}` or `{from, to}`, and optionally `force`. */
  readonly stateMachine: IStateMachine;
  readonly queryFunction: IFunction;
  readonly storeBucket: IBucket;
  /** The two roles that read the input. A bucket or a key in another account must allow both in its own policy. */
  readonly planRole: IRole;
  readonly mapRole: IRole;
  /** For a failed run and, with a schedule, for a missed day. */
  readonly alarms: Alarm[];

  constructor(scope: Construct, id: string, props: SketchtreeProps) {
    super(scope, id);
    const job = typeof props.job === 'string' ? loadJob(props.job) : parseJob(props.job);
    const name = resourceName(job.name);
    const places = placesOf(this, job, props);
    const logs = { retention: props.logRetention ?? RetentionDays.ONE_MONTH, removalPolicy: RemovalPolicy.DESTROY };

    const functions = createFunctions(this, {
      job,
      places,
      logGroup: new LogGroup(this, 'FunctionLogs', { ...logs, logGroupName: `/aws/lambda/${name}` }),
      stateMachineArn: statesArn(this, 'stateMachine', name),
      memoryMiB: memoryOf(props),
    });
    this.stateMachine = createStateMachine(this, {
      name,
      functions,
      store: places.store,
      // Under this prefix, log delivery adds nothing to the account's resource policy, whose size is limited.
      logGroup: new LogGroup(this, 'StateMachineLogs', { ...logs, logGroupName: `/aws/vendedlogs/states/${name}` }),
      maxConcurrency: numberOf(props, 'maxConcurrency'),
    });
    this.queryFunction = functions.query;
    this.planRole = functions.plan.role as IRole;
    this.mapRole = functions.map.role as IRole;
    new CfnOutput(this, 'PlanRoleArn', { value: this.planRole.roleArn });
    new CfnOutput(this, 'MapRoleArn', { value: this.mapRole.roleArn });
    this.storeBucket = places.store.bucket;

    this.alarms = [failedRunAlarm(this, name, this.stateMachine)];
    if (props.schedule ?? true) {
      createSchedule(this, job, this.stateMachine);
      this.alarms.push(missedDayAlarm(this, name));
    }
    const action = props.alarmTopic && new SnsAction(props.alarmTopic);
    if (action) for (const alarm of this.alarms) alarm.addAlarmAction(action);
  }
}

function memoryOf(props: SketchtreeProps): Record<FunctionName, number> {
  const memory = numberOf(props, 'memoryMiB');
  const query = numberOf(props, 'queryMemoryMiB');
  return { control: MEMORY_MIB.least, plan: memory, map: memory, reduce: memory, commit: memory, query };
}

function numberOf(props: SketchtreeProps, name: keyof typeof NUMBERS): number {
  const { usual, least, most } = NUMBERS[name];
  const value = props[name] ?? usual;
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new UsageError(`${name} must be a whole number from ${least} to ${most}, not ${value}.`);
}
