import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { Topic } from 'aws-cdk-lib/aws-sns';
import { AwsSolutionsChecks } from 'cdk-nag';
import { describe, expect, it } from 'vitest';
import { appWith, JOB, synthesize } from './synthesize.js';
import { ACCOUNT, functionOf, resourcesOf } from './template.js';

const TOPIC = `arn:aws:sns:us-east-1:${ACCOUNT}:on-call`;
const KEY = `arn:aws:kms:us-east-1:${ACCOUNT}:key/12345678-1234-1234-1234-123456789012`;

/** Every state of the machine as [name, state], at any depth. */
function statesOf(template) {
  const within = ({ States }) =>
    Object.entries(States).flatMap((entry) => [entry, ...within(entry[1].ItemProcessor ?? { States: {} })]);
  return within(JSON.parse(resourcesOf(template, 'StepFunctions::StateMachine')[0].DefinitionString));
}

describe('the usual stack', () => {
  const template = synthesize();

  it('runs its functions on arm64 and Node 24, and makes no bucket', () => {
    const functions = resourcesOf(template, 'Lambda::Function');
    expect(functions).toHaveLength(6);
    for (const lambda of functions) expect(lambda).toMatchObject({ Runtime: 'nodejs24.x', Architectures: ['arm64'] });
    expect(resourcesOf(template, 'S3::Bucket')).toEqual([]);
  });

  it("gives the roles that read the input as outputs, for another account's bucket policy", () => {
    const outputs = Object.entries(template.Outputs).map(([id, { Value }]) => [
      /(Plan|Map)RoleArn/.exec(id)[1],
      `<${Value['Fn::GetAtt'][0]}>`,
    ]);
    expect(Object.fromEntries(outputs)).toEqual({
      Plan: functionOf(template, 'plan').Role,
      Map: functionOf(template, 'map').Role,
    });
  });

  it('reads every list from S3 into Standard children, whose results it drops', () => {
    const maps = statesOf(template).filter(([, { Type }]) => Type === 'Map');
    expect(maps.map(([name]) => name)).toEqual(['Batches', 'MapTasks', 'ReduceTasks', 'CompactTasks']);
    for (const [, map] of maps) {
      expect(map).toMatchObject({
        ItemReader: { Parameters: { Bucket: 'analytics' } },
        ItemProcessor: { ProcessorConfig: { Mode: 'DISTRIBUTED', ExecutionType: 'STANDARD' } },
        ResultPath: null,
      });
    }
  });

  it('names no two states alike, which AWS refuses even across levels', () => {
    const names = statesOf(template).map(([name]) => name);
    expect(names).toEqual([...new Set(names)]);
  });

  it('retries what may pass, and nothing else', () => {
    for (const [, { Retry }] of statesOf(template).filter(([, { Type }]) => Type === 'Task')) {
      const retried = Retry.flatMap(({ ErrorEquals }) => ErrorEquals);
      expect(retried).toEqual(expect.arrayContaining(['TransientError', 'Lambda.TooManyRequestsException']));
      expect(retried.filter((name) => /^(States\.|(Data|Usage|Service)Error)/.test(name))).toEqual([]);
    }
  });

  it('lets every call outwait days of throttling, within its history and for cents', () => {
    for (const [, { Retry }] of statesOf(template).filter(([, { Type }]) => Type === 'Task')) {
      const rule = Retry.find(({ ErrorEquals }) => ErrorEquals.includes('Lambda.TooManyRequestsException'));
      const longestPause = (_, tries) =>
        Math.min(rule.MaxDelaySeconds, rule.IntervalSeconds * rule.BackoffRate ** tries);
      // Full jitter halves a pause, on average.
      const seconds = Array.from({ length: rule.MaxAttempts }, longestPause).reduce((sum, pause) => sum + pause / 2, 0);
      expect(seconds).toBeGreaterThan(5 * 86_400);
      expect(3 * rule.MaxAttempts).toBeLessThan(25_000 / 2);
      expect(rule.MaxAttempts * 0.000025).toBeLessThan(0.1);
    }
  });

  it('raises alarms for a failed run and for silence, within the week that CloudWatch evaluates', () => {
    expect(resourcesOf(template, 'CloudWatch::Alarm')).toMatchObject([
      { MetricName: 'ExecutionsFailed', Threshold: 1, TreatMissingData: 'notBreaching' },
      { MetricName: 'UpToDate', Period: 3600, EvaluationPeriods: 26, TreatMissingData: 'breaching' },
    ]);
  });
});

describe('a stack with every setting', () => {
  const job = {
    ...JOB,
    name: `${'Événements du site web '.repeat(5)}/ 2026`,
    time: { column: 'ts', zone: 'europe/paris' },
    dimensions: Array.from({ length: 64 }, (_, index) => `${'a_long_name_'.repeat(8)}${index}`),
    schedule: { at: '05:07' },
  };
  const propsOf = (stack) => ({
    job,
    createStoreBucket: true,
    storeKey: Key.fromKeyArn(stack, 'Key', KEY),
    alarmTopic: Topic.fromTopicArn(stack, 'Topic', TOPIC),
    maxConcurrency: 7,
    memoryMiB: 2048,
  });
  const template = synthesize(propsOf);

  it("is scheduled in the job's zone, and passes the scheduled time on", () => {
    expect(resourcesOf(template, 'Scheduler::Schedule')).toMatchObject([
      {
        ScheduleExpression: 'cron(7 5 * * ? *)',
        ScheduleExpressionTimezone: 'Europe/Paris',
        Target: { Input: '{"scheduledTime":"<aws.scheduler.scheduled-time>"}' },
      },
    ]);
  });

  it('caps concurrency, for a backfill too', () => {
    const states = Object.fromEntries(statesOf(template));
    expect(states.OneByOne.Parameters).toMatchObject({ batchesAtOnce: 1, tasksAtOnce: 7 });
    expect(states.Survey.Parameters.maxConcurrency).toBe(7);
    for (const map of Object.values(states).filter(({ Type }) => Type === 'Map')) {
      expect(map.MaxConcurrencyPath ?? map.MaxConcurrency).toBeOneOf(['$.wave.batchesAtOnce', '$.tasksAtOnce', 7]);
    }
  });

  it("keeps a long name and a large job within Lambda's limits", () => {
    const lambda = functionOf(template, 'control');
    expect(lambda.FunctionName).toMatch(/^[A-Za-z0-9-]{1,64}$/);
    expect(JSON.stringify(job).length).toBeGreaterThan(4096);
    expect(JSON.stringify(lambda.Environment).length).toBeLessThan(1024);
  });

  it('makes a bucket that is private, encrypted, TLS-only and retained', () => {
    expect(Object.values(template.Resources).find(({ Type }) => Type === 'AWS::S3::Bucket')).toMatchObject({
      DeletionPolicy: 'Retain',
      Properties: {
        BucketName: 'analytics',
        PublicAccessBlockConfiguration: { BlockPublicAcls: true, BlockPublicPolicy: true, RestrictPublicBuckets: true },
        BucketEncryption: {
          ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { KMSMasterKeyID: KEY } }],
        },
      },
    });
    expect(resourcesOf(template, 'S3::BucketPolicy')[0].PolicyDocument.Statement).toMatchObject([
      { Effect: 'Deny', Action: 's3:*', Condition: { Bool: { 'aws:SecureTransport': 'false' } } },
    ]);
  });

  it('sizes its functions and tells the topic', () => {
    expect(functionOf(template, 'map').MemorySize).toBe(2048);
    expect(resourcesOf(template, 'CloudWatch::Alarm').map(({ AlarmActions }) => AlarmActions)).toEqual([
      [TOPIC],
      [TOPIC],
    ]);
  });

  it('passes cdk-nag, which faults only a bare bucket put beside it', () => {
    const app = appWith((stack) => {
      new Bucket(stack, 'Bare');
      return propsOf(stack);
    });
    const { violations } = new AwsSolutionsChecks(app).validateScope(app);
    const paths = violations.flatMap(({ violatingResources }) =>
      violatingResources.map(({ constructPath }) => constructPath),
    );
    expect([...new Set(paths)]).toEqual(['Test/Bare/Resource']);
  });
});

it.each([1, 2])(
  'with maxConcurrency %d, has no state that is missing or out of reach, which AWS refuses',
  (maxConcurrency) => {
    const template = synthesize(() => ({ maxConcurrency }));
    const definition = resourcesOf(template, 'StepFunctions::StateMachine')[0].DefinitionString;
    const targets = [...definition.matchAll(/"(?:Next|Default|StartAt)":"(\w+)"/g)].map(([, name]) => name);
    expect(new Set(targets)).toEqual(new Set(statesOf(template).map(([name]) => name)));
  },
);

it('leaves out the schedule and its alarm when asked', () => {
  const template = synthesize(() => ({ schedule: false }));
  expect(resourcesOf(template, 'Scheduler::Schedule')).toEqual([]);
  expect(resourcesOf(template, 'CloudWatch::Alarm')).toHaveLength(1);
});

it.each([
  [{ job: { ...JOB, store: 'store' } }, 'store must be an s3:// location'],
  [{ job: { ...JOB, input: { path: 'events/' } } }, 'input.path must be an s3:// location'],
  [{ maxConcurrency: 0 }, 'maxConcurrency must be a whole number from 1 to 10000, not 0.'],
  [{ memoryMiB: 128 }, 'memoryMiB must be a whole number from 512'],
])('refuses %j', (props, message) => {
  expect(() => appWith(() => props)).toThrow(message);
});
