import { join } from 'node:path';
import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { DescribeExecutionCommand, ListExecutionsCommand, SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { describe, expect, it, vi } from 'vitest';
import { functionName } from '../../lib/drivers/remote/deployed-job.js';
import { executionId } from '../../lib/drivers/remote/records.js';
import { runRemote } from '../../lib/drivers/remote/run.js';
import { parseJob } from '../../lib/job/job.js';
import { awsClientConfig } from '../../lib/storage/s3/client-config.js';
import { resourcesOf } from '../infra/template.js';
import { execute, sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';
import { deploy, eventsCsv, job, jobPath, templatePath, upload } from './deployment.js';
import { installedPython } from './launcher/install.js';
import { rowsOfOneLocalTask, storedRows } from './stored-rows.js';

const { stateMachineArn, template } = await deploy();
const stepFunctions = new SFNClient(awsClientConfig());

async function executeMachine(input) {
  const { executionArn } = await stepFunctions.send(new StartExecutionCommand({ stateMachineArn, input }));
  const describeExecution = () => stepFunctions.send(new DescribeExecutionCommand({ executionArn }));
  await vi.waitUntil(async () => (await describeExecution()).status !== 'RUNNING', { timeout: 300_000, interval: 500 });
  return describeExecution();
}

/** Returns the function's answer, and the lines of JSON that it logged. */
async function invoke(name, event) {
  const request = { FunctionName: functionName(job.name, name), Payload: JSON.stringify(event), LogType: 'Tail' };
  const { Payload, LogResult } = await new LambdaClient(awsClientConfig()).send(new InvokeCommand(request));
  const lines = Buffer.from(LogResult, 'base64')
    .toString()
    .match(/\{.*\}/g);
  return { answer: JSON.parse(Payload.transformToString()), logs: lines.map((line) => JSON.parse(line)) };
}

const statusOf = (day) => sketchtreeJson(['status', jobPath, '--from', day, '--to', day]);

describe("an execution with the schedule's own input", async () => {
  // It is still the 3rd in New York, so the 2nd is due, and the job looks back one day further.
  const scheduledTime = '2026-03-04T03:00:00Z';
  const csv = eventsCsv('2026-03-02', 19_000);
  await upload('2026-03-01', eventsCsv('2026-03-01', 100));
  await upload('2026-03-02', csv);
  const [{ Target }] = resourcesOf(template, 'Scheduler::Schedule');
  const execution = await executeMachine(Target.Input.replace('<aws.scheduler.scheduled-time>', scheduledTime));
  const runAgain = () => sketchtreeJson(['run', jobPath, '--remote', '--from', '2026-03-01', '--to', '2026-03-02']);

  it('stores, through a tree of 20 maps, 2 shards and 3 levels, the bytes of a single local task', async () => {
    expect(execution).toMatchObject({ status: 'SUCCEEDED' });
    const [lookedBack, due] = await runAgain();
    expect(lookedBack).toMatchObject({ batch: '2026-03-01', state: 'unchanged', rows: 100 });
    expect(due).toMatchObject({ batch: '2026-03-02', state: 'unchanged', rows: 19_000, shards: 2 });
    expect(due.mapTasks).toBeGreaterThanOrEqual(20);
    expect(due.reduceLevels).toBeGreaterThanOrEqual(3);
    const rows = await storedRows(due.files);
    expect(rows).toHaveLength(24);
    expect(rows).toEqual(await rowsOfOneLocalTask('2026-03-02', csv));
  });

  it('redoes only the day that a late file came for', async () => {
    await upload('2026-03-01', eventsCsv('2026-03-01', 5), 'late.csv');
    expect(await runAgain()).toMatchObject([{ state: 'published', rows: 105 }, { state: 'unchanged' }]);
  });

  it('logs JSON, and reports the metric that the missed-day alarm watches', async () => {
    const state = { execution: await executionId(execution.executionArn), dueBatch: '2026-03-02' };
    const { logs } = await invoke('control', { action: 'finish', state });
    const { Namespace, MetricName, Dimensions } = resourcesOf(template, 'CloudWatch::Alarm').at(-1);
    const [{ Name, Value }] = Dimensions;
    expect(logs).toMatchObject([
      { level: 'INFO', action: 'finish', execution: state.execution },
      { [MetricName]: 1, [Name]: Value, _aws: { CloudWatchMetrics: [{ Namespace, Dimensions: [[Name]] }] } },
    ]);
    const missed = await invoke('control', { action: 'finish', state: { ...state, dueBatch: '2026-03-03' } });
    expect(missed.logs).toHaveLength(1);
  });
});

describe('run --remote', () => {
  it('prints the days that it stored and the cause of the one that it could not, as status does later', async () => {
    await upload('2026-04-03', eventsCsv('2026-04-03', 10));
    const days = ['--from', '2026-04-02', '--to', '2026-04-03'];
    const { code, stdout, stderr } = await sketchtree(['run', jobPath, '--remote', ...days, '--format', 'json']);
    expect(code).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject([{ batch: '2026-04-03', rows: 10 }]);
    expect(stderr).toContain('2026-04-02: No input at');
    expect(await statusOf('2026-04-02')).toMatchObject([{ state: 'failed' }]);
  });

  it('reports progress, and stops the days in flight when it is interrupted', async () => {
    await upload('2026-04-10', eventsCsv('2026-04-10', 6000));
    await upload('2026-04-11', eventsCsv('2026-04-11', 6000));
    const interruption = new AbortController();
    const onProgress = ({ stage, tasksDone }) => stage === 'map' && tasksDone > 0 && interruption.abort();
    const running = runRemote(parseJob(job), {
      from: '2026-04-10',
      to: '2026-04-11',
      signal: interruption.signal,
      onProgress,
    });
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    expect(await statusOf('2026-04-10')).toMatchObject([{ state: 'failed', error: 'Stopped.' }]);
    expect(await statusOf('2026-04-11')).toMatchObject([{ state: 'failed', error: 'Stopped.' }]);
    const listAborted = () =>
      stepFunctions.send(new ListExecutionsCommand({ stateMachineArn, statusFilter: 'ABORTED' }));
    await vi.waitFor(async () => expect((await listAborted()).executions).toHaveLength(1), {
      timeout: 120_000,
      interval: 500,
    });
  });

  it.each([
    [{ dimensions: ['country'] }, 'differs from this one in: dimensions, metrics or zone'],
    [{ input: { ...job.input, where: "country = 'DE'" } }, 'differs from this one in: input.'],
    [{ store: 's3://another-bucket/web' }, 'differs from this one in: store.'],
    [{ name: 'unknown' }, 'The job "unknown" is not deployed in us-east-1.'],
    [{ store: 'folder' }, '--remote needs a store on S3'],
  ])('refuses a job file changed by %j', async (change, message) => {
    const folder = tempFolder({ 'job.json': JSON.stringify({ ...job, ...change }) });
    const result = await sketchtree(['run', join(folder, 'job.json'), '--remote', '--date', '2026-03-01']);
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  });
});

describe('an event that names another location', () => {
  it('is refused by the state machine', async () => {
    const execution = await executeMachine(JSON.stringify({ date: '2026-03-01', store: 's3://another-bucket/web' }));
    expect(execution).toMatchObject({ status: 'FAILED', error: 'UsageError', cause: expect.stringContaining('store') });
  });

  it('is refused by a function', async () => {
    const task = { batch: '../../other', runId: '0'.repeat(16), stage: 'map-1', index: 0, start: 0, end: 1 };
    const { answer } = await invoke('map', { task });
    expect(answer).toMatchObject({ errorType: 'UsageError', errorMessage: expect.stringContaining('task.batch') });
  });
});

it('has a template that passes cfn-lint', async () => {
  // W3005 is for a DependsOn that is not needed, which the CDK puts on everything that has a role.
  const lint = ['-c', 'from cfnlint.runner import main; main()', '--ignore-checks=W3005', '--template', templatePath];
  expect(await execute(installedPython(), lint)).toEqual({ code: 0, stdout: '', stderr: '' });
});
