/**
 * The state machine, in the JSONPath dialect of the States Language, which also runs on LocalStack.
 *
 *   Start ─► Survey ─► Batches, once for each wave ─► Compact ⇄ its tasks ─► Finish
 *                        │      each batch is a child execution, so no history nears its 25,000 events
 *                        └ Plan ─► Next ─► map or reduce tasks ─► Advance ─► Next … ─► Commit
 *
 * A batch runs one function or `tasksAtOnce` tasks at a time, so its wave (remote/waves.ts) keeps within maxConcurrency.
 * Lists reach a Distributed Map through S3. A failure is recorded where it happens, and Finish throws its cause.
 * If the cause is that gc gave the run up, the batch goes back to Plan instead, a few times at most.
 */
import type { FunctionName } from '../lib/drivers/remote/deployed-job.js';

export interface WorkflowSettings {
  functionArns: Record<Exclude<FunctionName, 'query'>, string>;
  partition: string;
  storeBucketName: string;
  maxConcurrency: number;
}

type State = Record<string, unknown>;

/** More than an execution can have. LocalStack cannot parse the plainer ToleratedFailurePercentage of 100. */
const ANY_NUMBER = 1_000_000;

const JITTERED = { JitterStrategy: 'FULL', MaxDelaySeconds: 60, IntervalSeconds: 2, BackoffRate: 2 };

/**
 * In an account that allows fewer functions than maxConcurrency, calls wait their turn here, for about six days. The
 * slow growth keeps a pause small beside the wait so far, and the cap makes a long wait cheap, since each try is billed
 * as a transition. A try adds up to three events to a history, so all of them fill less than half of one.
 */
const OUTWAITING = { ...JITTERED, BackoffRate: 1.2, MaxDelaySeconds: 300, MaxAttempts: 3600 };

/** Any other error would only happen again. */
const RETRY = [
  { ErrorEquals: ['Lambda.TooManyRequestsException'], ...OUTWAITING },
  {
    ErrorEquals: [
      'TransientError',
      'Lambda.ServiceException',
      'Lambda.AWSLambdaException',
      'Lambda.SdkClientException',
      'Lambda.ClientExecutionTimeoutException',
      'Lambda.ResourceConflictException',
    ],
    MaxAttempts: 5,
    ...JITTERED,
  },
  { ErrorEquals: ['Lambda.Unknown', 'Sandbox.Timedout', 'Runtime.ExitError', 'Runtime.OutOfMemory'], MaxAttempts: 1 },
];

const EXECUTION = { 'execution.$': '$.execution' };
const BATCH = { ...EXECUTION, 'batch.$': '$.batch' };
const STEP = { ...EXECUTION, 'step.$': '$.step' };
const FAILURE = { action: 'fail', ...BATCH, 'error.$': '$.error' };

function call(functionArn: string, event: State, rest: State): State {
  return { Type: 'Task', Resource: functionArn, Parameters: event, Retry: RETRY, ...rest };
}

function onError(next: string): State {
  return { Catch: [{ ErrorEquals: ['States.ALL'], ResultPath: '$.error', Next: next }] };
}

/** Runs `states`, from the first, as a child execution for each item of the JSON array at `keyPath`. */
function forEachItem(settings: WorkflowSettings, keyPath: string, states: Record<string, State>): State {
  return {
    Type: 'Map',
    ItemReader: {
      Resource: `arn:${settings.partition}:states:::s3:getObject`,
      ReaderConfig: { InputType: 'JSON' },
      Parameters: { Bucket: settings.storeBucketName, 'Key.$': keyPath },
    },
    ItemProcessor: {
      ProcessorConfig: { Mode: 'DISTRIBUTED', ExecutionType: 'STANDARD' },
      StartAt: Object.keys(states)[0],
      States: states,
    },
    ResultPath: null,
  };
}

/** State names are unique across all levels, so each kind of task has its own pair. */
function failureStates({ functionArns }: WorkflowSettings, subject: string): Record<string, State> {
  return {
    [`Record${subject}Failure`]: call(functionArns.control, FAILURE, { ResultPath: null, Next: `${subject}Failed` }),
    [`${subject}Failed`]: { Type: 'Fail', ErrorPath: '$.error.Error' },
  };
}

/**
 * After a task fails for good the others pass without work, and Advance finds it missing. Ending the map there would
 * leave functions running, which Step Functions cannot stop, beside those of the next batch.
 */
function runTasks(settings: WorkflowSettings, name: 'map' | 'reduce', subject: string): State {
  const event = { ...EXECUTION, 'task.$': '$.task' };
  return {
    ...forEachItem(settings, '$.step.itemsKey', {
      [subject]: call(settings.functionArns[name], event, { ...onError(`Record${subject}Failure`), End: true }),
      ...failureStates(settings, subject),
    }),
    Label: name,
    ItemSelector: { ...BATCH, 'task.$': '$$.Map.Item.Value' },
    MaxConcurrencyPath: '$.tasksAtOnce',
    ToleratedFailureCount: ANY_NUMBER,
    ...onError('RecordBatchFailure'),
    Next: 'Advance',
  };
}

function batchStates(settings: WorkflowSettings): Record<string, State> {
  const { plan, commit, control } = settings.functionArns;
  const recordingFailure = onError('RecordBatchFailure');
  const toNextStep = { ResultPath: '$.step', ...recordingFailure, Next: 'Next' };
  const when = (next: string, state: string): State => ({ Variable: '$.step.next', StringEquals: next, Next: state });
  return {
    Plan: call(plan, { action: 'plan', ...BATCH, 'force.$': '$.force' }, toNextStep),
    Next: {
      Type: 'Choice',
      Choices: [
        when('done', 'Done'),
        when('commit', 'Commit'),
        { Variable: '$.step.taskCount', NumericEquals: 0, Next: 'Advance' },
        when('map', 'MapTasks'),
      ],
      Default: 'ReduceTasks',
    },
    MapTasks: runTasks(settings, 'map', 'Map'),
    ReduceTasks: runTasks(settings, 'reduce', 'Reduce'),
    Advance: call(plan, { action: 'advance', ...STEP }, toNextStep),
    Commit: call(commit, STEP, { ResultPath: null, ...recordingFailure, Next: 'Done' }),
    // The outputs of all children are gathered in one payload, so each is kept short.
    Done: { Type: 'Succeed', OutputPath: '$.batch' },
    RecordBatchFailure: call(
      control,
      { ...FAILURE, 'restarts.$': '$.failure.restarts' },
      { ResultPath: '$.failure', Next: 'Restart' },
    ),
    Restart: {
      Type: 'Choice',
      Choices: [{ Variable: '$.failure.next', StringEquals: 'plan', Next: 'Plan' }],
      Default: 'BatchFailed',
    },
    BatchFailed: { Type: 'Fail', ErrorPath: '$.error.Error' },
  };
}

/** Compact plans, advances and commits in turn. Its failure is kept apart, since the batches are stored regardless. */
function compactionStates(settings: WorkflowSettings): Record<string, State> {
  const { commit, reduce } = settings.functionArns;
  const toFinish = { Catch: [{ ErrorEquals: ['States.ALL'], ResultPath: '$.compactionError', Next: 'Finish' }] };
  const event = { action: 'compact', 'state.$': '$' };
  return {
    Compact: call(commit, event, { ResultPath: '$.step', ...toFinish, Next: 'CompactNext' }),
    CompactNext: {
      Type: 'Choice',
      Choices: [
        { Variable: '$.step.next', StringEquals: 'done', Next: 'Finish' },
        { Variable: '$.step.taskCount', NumericEquals: 0, Next: 'Compact' },
      ],
      Default: 'CompactTasks',
    },
    CompactTasks: {
      ...forEachItem(settings, '$.step.itemsKey', {
        CompactTask: call(reduce, { ...EXECUTION, 'task.$': '$.task' }, { End: true }),
      }),
      Label: 'compact',
      ItemSelector: { ...EXECUTION, 'task.$': '$$.Map.Item.Value' },
      MaxConcurrency: settings.maxConcurrency,
      ...toFinish,
      Next: 'Compact',
    },
  };
}

/** A survey only saves time. If it fails, the batches run one by one. */
function surveyStates({ functionArns, maxConcurrency }: WorkflowSettings): Record<string, State> {
  return {
    IsRange: {
      Type: 'Choice',
      Choices: [{ Variable: '$.batchCount', NumericGreaterThan: 1, Next: 'Survey' }],
      Default: 'Batches',
    },
    Survey: call(
      functionArns.plan,
      { action: 'survey', ...EXECUTION, maxConcurrency },
      {
        ResultPath: '$.wave',
        Catch: [{ ErrorEquals: ['States.ALL'], ResultPath: '$.surveyError', Next: 'Batches' }],
        Next: 'Batches',
      },
    ),
  };
}

export function workflow(settings: WorkflowSettings): State {
  const { control } = settings.functionArns;
  const { maxConcurrency } = settings;
  return {
    StartAt: 'Start',
    States: {
      Start: call(
        control,
        { action: 'start', 'executionArn.$': '$$.Execution.Id', 'input.$': '$' },
        { Next: 'OneByOne' },
      ),
      OneByOne: {
        Type: 'Pass',
        Parameters: { 'itemsKey.$': '$.itemsKey', batchesAtOnce: 1, tasksAtOnce: maxConcurrency },
        ResultPath: '$.wave',
        Next: maxConcurrency > 1 ? 'IsRange' : 'Batches',
      },
      ...(maxConcurrency > 1 && surveyStates(settings)),
      Batches: {
        ...forEachItem(settings, '$.wave.itemsKey', batchStates(settings)),
        Label: 'batch',
        ItemSelector: {
          ...EXECUTION,
          'batch.$': '$$.Map.Item.Value.batch',
          'force.$': '$$.Map.Item.Value.force',
          'tasksAtOnce.$': '$.wave.tasksAtOnce',
          failure: { restarts: 0 },
        },
        MaxConcurrencyPath: '$.wave.batchesAtOnce',
        ToleratedFailureCount: ANY_NUMBER,
        ...onError('Finish'),
        Next: 'MoreWaves',
      },
      MoreWaves: {
        Type: 'Choice',
        Choices: [{ Variable: '$.wave.next', IsPresent: true, Next: 'NextWave' }],
        Default: 'Compact',
      },
      NextWave: { Type: 'Pass', InputPath: '$.wave.next', ResultPath: '$.wave', Next: 'Batches' },
      ...compactionStates(settings),
      Finish: call(control, { action: 'finish', 'state.$': '$' }, { End: true }),
    },
  };
}
