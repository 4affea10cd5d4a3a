/**
 * The state machine, in the JSONPath dialect of the States Language, which also runs on LocalStack.
 *
 *   Start ─► Batches ─► Compact ⇄ its tasks ─► Finish
 *              │        each batch is a child execution, so no history nears its 25,000 events
 *              └ Plan ─► Next ─► map or reduce tasks ─► Advance ─► Next … ─► Commit
 *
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
const ANY_NUMBER_OF_BATCHES = 1_000_000;

const JITTERED = { JitterStrategy: 'FULL', MaxDelaySeconds: 60, IntervalSeconds: 2, BackoffRate: 2 };

/** Any other error would only happen again. */
const RETRY = [
  // In an account that allows fewer functions than maxConcurrency, tasks wait their turn here.
  { ErrorEquals: ['Lambda.TooManyRequestsException'], MaxAttempts: 60, ...JITTERED },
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

/** The first task to fail for good ends the map. */
function runTasks(settings: WorkflowSettings, name: 'map' | 'reduce', subject: string): State {
  const event = { ...EXECUTION, 'task.$': '$.task' };
  return {
    ...forEachItem(settings, '$.step.itemsKey', {
      [subject]: call(settings.functionArns[name], event, { ...onError(`Record${subject}Failure`), End: true }),
      ...failureStates(settings, subject),
    }),
    Label: name,
    ItemSelector: { ...BATCH, 'task.$': '$$.Map.Item.Value' },
    MaxConcurrency: settings.maxConcurrency,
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

export function workflow(settings: WorkflowSettings): State {
  const { control } = settings.functionArns;
  return {
    StartAt: 'Start',
    States: {
      Start: call(
        control,
        { action: 'start', 'executionArn.$': '$$.Execution.Id', 'input.$': '$' },
        { Next: 'Batches' },
      ),
      Batches: {
        ...forEachItem(settings, '$.itemsKey', batchStates(settings)),
        Label: 'batch',
        // One at a time keeps a backfill within maxConcurrency, and a bad day does not hold up the others.
        MaxConcurrency: 1,
        ToleratedFailureCount: ANY_NUMBER_OF_BATCHES,
        ...onError('Finish'),
        Next: 'Compact',
      },
      ...compactionStates(settings),
      Finish: call(control, { action: 'finish', 'state.$': '$' }, { End: true }),
    },
  };
}
