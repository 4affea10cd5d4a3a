/** The built server, since it finds its page and its worker beside itself. Every request goes to one that a test starts. */
import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { explore, loadJob, parseJob } from '../../../dist/index.js';
import { addDays } from '../../../lib/common/days.js';
import { jobDigests } from '../../../lib/drivers/remote/deployed-job.js';
import { runHere } from '../../pipeline/support.js';
import { sketchtree } from '../../support/command.js';
import { SHOP_JOB, startExploring } from '../../support/explorer.js';
import { tempFolder } from '../../support/folders.js';
import { answer, scriptAws } from '../../support/scripted-aws.js';

/** So many days that their retention would take minutes. */
const events = Array.from({ length: 5000 }, (_, n) => ({
  ts: addDays('2010-01-01', n),
  user: n,
  place: 'secret',
  url: 'a',
}));
const cwd = tempFolder({
  'job.json': JSON.stringify(SHOP_JOB),
  'a.jsonl': events.map((event) => JSON.stringify(event)).join('\n'),
});
const TOP = { view: 'top', by: 'token', metric: 'users', top: '10' };

async function send(url, path, { body = {}, headers = {}, method = 'POST', signal } = {}) {
  const { port, hash } = new URL(url);
  const all = Object.entries({ authorization: `Bearer ${hash.replace('#token=', '')}`, ...headers }).filter(
    ([, value]) => value,
  );
  const sent = request({
    host: '127.0.0.1',
    port,
    path,
    method,
    headers: Object.fromEntries(all),
    signal,
    agent: false,
  });
  const [response] = await once(sent.end(method === 'POST' ? JSON.stringify(body) : undefined), 'response');
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

describe('on a local store', () => {
  const job = loadJob(join(cwd, 'job.json'));
  let explorer;
  beforeAll(async () => {
    await runHere(job);
    explorer = await explore(job, { port: 0 });
  });
  afterAll(() => explorer?.close());

  test('the page holds no data, and may load only its own files', async () => {
    const page = await send(explorer.url, '/', { method: 'GET', headers: { authorization: '' } });
    expect(page).toMatchObject({ status: 200, headers: { 'referrer-policy': 'no-referrer' } });
    expect(page.text).not.toMatch(/shop|users|token/);
    expect(page.headers['content-security-policy']).toMatch(/^default-src 'none'.*frame-ancestors 'none'/);
    expect(page.headers['content-security-policy']).not.toContain('unsafe');
    expect(new URL(explorer.url)).toMatchObject({ search: '', hash: expect.stringMatching(/^#token=[\w-]{32}$/) });
  });

  test.each([
    ['its own page', (port) => ({ headers: { origin: `http://127.0.0.1:${port}` } }), 200],
    ['localhost', (port) => ({ headers: { host: `localhost:${port}`, origin: `http://localhost:${port}` } }), 200],
    ['no token', () => ({ headers: { authorization: '' } }), 401],
    ['a wrong token', () => ({ headers: { authorization: `Bearer ${'a'.repeat(32)}` } }), 401],
    ['a foreign host', (port) => ({ headers: { host: `other.example:${port}` } }), 403],
    ['a host that only starts alike', (port) => ({ headers: { host: `localhost.other.example:${port}` } }), 403],
    ['a foreign origin', () => ({ headers: { origin: 'https://other.example' } }), 403],
    ['the origin of another port', () => ({ headers: { origin: 'http://127.0.0.1:1' } }), 403],
    ['a hidden origin', () => ({ headers: { origin: 'null' } }), 403],
    ['another method', () => ({ method: 'DELETE' }), 405],
    ['too large a body', () => ({ body: { text: 'x'.repeat(66_000) } }), 413],
  ])('a call with %s', async (_, optionsFor, status) => {
    const reply = await send(explorer.url, '/api/outline', optionsFor(new URL(explorer.url).port));
    expect([reply.status, reply.text.includes('shop')]).toEqual([status, status === 200]);
  });

  test('no other path is served, and a call of the wrong shape gets a fault', async () => {
    expect((await send(explorer.url, '/job.json', { method: 'GET' })).status).toBe(404);
    expect(
      JSON.parse((await send(explorer.url, '/api/answer', { body: { question: 1 } })).text).fault.message,
    ).toContain('question');
  });

  test('cancelled questions give up their threads', async () => {
    const body = {
      question: { view: 'retention', period: 'day', metric: 'users' },
      span: { first: '2010-01-01', last: '2023-09-09' },
    };
    const signal = AbortSignal.timeout(700);
    const slow = await Promise.allSettled([1, 2, 3, 4].map(() => send(explorer.url, '/api/answer', { body, signal })));
    expect(slow.map(({ status }) => status)).toEqual(Array(4).fill('rejected'));
    expect(
      (await send(explorer.url, '/api/csv', { body: { question: TOP }, signal: AbortSignal.timeout(15_000) })).text,
    ).toContain('token,users');
  });

  test('a port in use is an error that says what to do', async () => {
    const { port } = new URL(explorer.url);
    const { code, stderr } = await sketchtree(['explore', 'job.json', '--port', port], { cwd });
    expect([code, stderr]).toEqual([1, expect.stringContaining(`Port ${port} is in use. Choose another with --port`)]);
    await expect(explore(job, { port: 70_000 })).rejects.toThrow('from 0 to 65535');
  });

  test('the command shows its own flags in those of the page, and Ctrl-C ends it', async () => {
    const { url, stop } = await startExploring(['job.json', '--region', 'eu-west-1', '--week-start', 'sunday'], {
      cwd,
    });
    const reply = await send(url, '/api/answer', { body: { question: TOP } }).finally(async () =>
      expect(await stop()).toBe(0),
    );
    expect(reply.text).toContain(
      'sketchtree query job.json --week-start sunday --by token --metric users --top 10 --region eu-west-1',
    );
  });
});

test('through the query function, for a user who may not read the store', async () => {
  const job = parseJob({ ...SHOP_JOB, input: { path: 's3://logs/' }, store: 's3://store/shop' });
  const Variables = { SKETCHTREE_STORE_BUCKET: 'store', SKETCHTREE_JOB_DIGESTS: JSON.stringify(jobDigests(job)) };
  const deployed = answer(200, { Environment: { Variables } });
  const rowsOf = (rows) =>
    answer(200, { columns: [{ name: 'token', kind: 'text' }], rows, warnings: ['From the function.'] });
  const script = [
    deployed,
    answer(403, '<Error><Code>AccessDenied</Code></Error>'),
    ...[deployed, rowsOf([{ day: '2026-03-01' }, { day: '2026-03-09' }, { day: '2999-01-01' }])],
    ...[deployed, rowsOf([{ token: 'laptop', users: 7 }])],
  ];
  await scriptAws(script);
  const { url, close } = await explore(job, { port: 0, remote: true });
  onTestFinished(close);
  const call = async (name, body) => JSON.parse((await send(url, `/api/${name}`, { body })).text);

  expect(await call('outline', {})).toMatchObject({ span: { first: '2026-03-01', last: '2026-03-09' } });
  expect((await call('answer', { question: TOP })).html).toMatch(/From the function.*laptop.*--top 10 --remote/s);
  const { fault } = await call('answer', { question: { ...TOP, where: "token = 'a' and tokn = 'b'" } });
  expect(fault.place).toEqual({ field: 'where', at: 16 });
  expect(script).toEqual([]);
});
