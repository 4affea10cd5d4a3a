/** The built explorer with --remote, against the query function's own handler. S3 and Lambda are on loopback. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { explore } from '../../../dist/index.js';
import { handler } from '../../../functions/query.js';
import { JOB_FILE, jobDigests } from '../../../lib/drivers/remote/deployed-job.js';
import { parseJob } from '../../../lib/job/job.js';
import { questionOf, settle } from '../../../lib/pages/explorer/question.js';
import { faults, startFaultProxy } from '../../localstack/fault-proxy.js';
import { runHere } from '../../pipeline/support.js';
import { PLACE, SHOP_FILES, SHOP_JOB } from '../../support/explorer.js';
import { tempFolder } from '../../support/folders.js';
import { answer } from '../../support/scripted-aws.js';
import { startSmallS3 } from '../../support/small-s3.js';

vi.hoisted(() => {
  process.env.POWERTOOLS_LOG_LEVEL = 'SILENT';
});

const QUESTIONS = [
  { view: 'trend', period: 'week', by: PLACE, where: "day != '2026-03-11'" },
  { view: 'trend', window: '7', range: '7d' },
  { view: 'top', by: 'token', metric: 'hits' },
  { view: 'compare', a: "token = 'phone'", b: "token = 'garden'" },
  { view: 'growth', period: 'week', by: 'token' },
  { view: 'retention', period: 'week', cohort: 'new', return: "token = 'phone'" },
  { view: 'frequency', atLeast: '1, 3' },
  { view: 'overlap', by: PLACE },
];
const TYPED = ['', 'LAP', "token = '", "token in ('ph", `"City, ""State""" = '%`, `"City, ""State""" = 'it''`, 'zzz'];

async function invoke(response, payload) {
  try {
    answer(200, await handler(JSON.parse(payload), { awsRequestId: '1', functionName: 'query' }))(response);
  } catch ({ name, message }) {
    answer(200, { errorType: name, errorMessage: message }, { 'x-amz-function-error': 'Unhandled' })(response);
  }
}

/** The user may call the function, and gets no further than that: only the function's key opens the store. */
async function deploy(job) {
  const Variables = {
    SKETCHTREE_INPUT_BUCKET: 'logs',
    SKETCHTREE_STORE_BUCKET: 'store',
    SKETCHTREE_JOB_DIGESTS: JSON.stringify(jobDigests(job)),
  };
  const LAMBDA_TASK_ROOT = tempFolder({ [JOB_FILE]: JSON.stringify(job) });
  const { endpoint, stop } = await startFaultProxy(process.env.AWS_ENDPOINT_URL, ({ url, headers, body }) => {
    if (url.endsWith('/configuration')) return answer(200, { Environment: { Variables } });
    if (url.endsWith('/invocations')) return (response) => invoke(response, body);
    return headers.authorization.includes('Credential=user/') ? faults.refuse(403, 'AccessDenied') : undefined;
  });
  onTestFinished(stop);
  const settings = { ...Variables, LAMBDA_TASK_ROOT, AWS_LAMBDA_FUNCTION_MEMORY_SIZE: '1024' };
  for (const [name, value] of Object.entries({ ...settings, AWS_ENDPOINT_URL: endpoint })) vi.stubEnv(name, value);
}

/** Its threads take the key with them, in their copy of the environment. */
async function startAs(key, job, options) {
  vi.stubEnv('AWS_ACCESS_KEY_ID', key);
  const { url, close } = await explore(job, { port: 0, weekStart: 'sunday', ...options });
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'test');
  onTestFinished(close);
  const headers = { authorization: `Bearer ${new URL(url).hash.replace('#token=', '')}` };
  return async (name, body = {}) =>
    (await fetch(new URL(`/api/${name}`, url), { method: 'POST', headers, body: JSON.stringify(body) })).json();
}

test('every view and completion is the same through the query function', { timeout: 180_000 }, async () => {
  await startSmallS3({ 'logs/a.jsonl': { body: SHOP_FILES['a.jsonl'] } });
  const job = parseJob({ ...SHOP_JOB, input: { path: 's3://logs/a.jsonl' }, store: 's3://store/shop' });
  await runHere(job);
  await deploy(job);
  const [local, remote] = [await startAs('test', job), await startAs('user', job, { remote: true })];

  const outline = await local('outline');
  expect(await remote('outline')).toEqual(outline);
  const { span } = outline;
  for (const fields of QUESTIONS) {
    const asked = { question: settle(questionOf(new Map(Object.entries(fields))), outline), span };
    const [{ html }, reply] = [await local('answer', asked), await remote('answer', asked)];
    expect(html).toMatch(/data-(chart|rate)/);
    expect(reply.fault ?? reply.html.replaceAll(' --remote', '')).toBe(html);
    expect(await remote('csv', asked)).toEqual(await local('csv', asked));
  }
  for (const text of TYPED) {
    const typed = { text, caret: text.length, span };
    expect(await remote('complete', typed)).toEqual(await local('complete', typed));
  }

  const refused = { question: { view: 'trend', period: 'day', metric: 'users', window: '20000' }, span };
  expect((await remote('answer', refused)).fault.message).toBe('--window must be at most 10000, not 20000.');
});
