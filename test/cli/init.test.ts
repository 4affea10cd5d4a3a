import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { guessDatedLayout, guessVendorLayout } from '../../lib/cli/init/batches.js';
import { init } from '../../lib/cli/init/init.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';

const lines = (count, line) => `${Array.from({ length: count }, (_, row) => line(row)).join('\n')}\n`;
const events = (day) =>
  `ts,request_id,user_id,country,url,bytes\n${lines(200, (row) => `${day}T10:00:00Z,r${row},u${row % 70},${['DE', 'FR'][row % 2]},/p/${row},${row}`)}`;
const jobIn = (folder, name = 'job.json') => JSON.parse(readFileSync(join(folder, name), 'utf8'));

async function guess(files, path, options = {}) {
  const folder = tempFolder(files);
  await init(join(folder, path), { out: join(folder, 'job.json'), ...options });
  return jobIn(folder);
}

test('the job that it writes runs with the command that it suggests', async () => {
  const cwd = tempFolder({
    'web/dt=2026-03-01/a.csv': events('2026-03-01'),
    'web/dt=2026-03-02/a.csv.gz': gzipSync(events('2026-03-02')),
    'web/dt=2026-03-02/_SUCCESS': '',
  });
  const { code, stdout } = await sketchtree(['init', 'web'], { cwd });
  expect(code).toBe(0);
  expect(jobIn(cwd)).toEqual({
    name: 'web',
    input: { path: 'web/dt={date}/' },
    store: 'web-sketches',
    time: { column: 'ts', zone: 'UTC' },
    dimensions: ['country'],
    metrics: {
      users: { type: 'theta', column: 'user_id' },
      events: { type: 'count' },
      bytes: { type: 'sum', column: 'bytes' },
    },
    rollups: [[]],
  });
  expect(stdout).toMatch(/ids +user_id\n +dimensions +country \(2 values\)/);
  expect(stdout).toMatch(/it gives:\s+day +users +events +bytes\s.*2026-03-0\d +70 +200 +19,?900/s);
  const suggested = /sketchtree (run .*)/.exec(stdout)[1].split(' ');
  expect(await sketchtreeJson(suggested, { cwd })).toMatchObject([{ rows: 200 }, { rows: 200 }]);
});

test('in the folder of the events, neither the job file nor the store becomes input', async () => {
  const cwd = tempFolder({ 'a.csv': events('2026-03-01'), 'more/b.csv.gz': gzipSync(events('2026-03-02')) });
  expect((await sketchtree(['init', '.'], { cwd })).code).toBe(0);
  expect(await sketchtreeJson(['run', 'job.json'], { cwd })).toMatchObject([{ rows: 400, state: 'published' }]);
  expect(await sketchtreeJson(['run', 'job.json'], { cwd })).toMatchObject([{ rows: 400, state: 'unchanged' }]);
  await expect(guess({ 'a.json': '{"user":"a"}\n' }, '.')).rejects.toThrow('would be read as events');
});

test('days with no files are allowed, so that the suggested run passes them', async () => {
  const job = await guess(
    { 'in/2026-03-01.csv': events('2026-03-01'), 'in/2026-03-03.csv': events('2026-03-03') },
    'in',
  );
  expect(job.input).toEqual({ path: 'in/{date}*', allowEmpty: true });
});

test('a job file that exists is kept, unless forced', async () => {
  const files = { 'a.csv': events('2026-03-01'), 'job.json': 'mine' };
  await expect(guess(files, 'a.csv')).rejects.toThrow('--force');
  expect((await guess(files, 'a.csv', { force: true })).input.path).toBe('a.csv');
});

test('no input, or no rows, is an error', async () => {
  await expect(guess({}, 'nowhere')).rejects.toThrow(/no input at .*nowhere/);
  await expect(guess({ 'a.csv': 'user,country\n' }, 'a.csv')).rejects.toThrow('no values');
});

test.each([
  [['101', '102'], 'long'],
  [['101.0', '', '-9223372036854775808'], 'long'],
  [['101', '007'], undefined],
  [['101', '1.5'], undefined],
  [['101', '9223372036854775808'], undefined],
  [['101', 'guest'], undefined],
])('the ids %j get the idType %s', async (ids, idType) => {
  const job = await guess({ 'a.csv': `user_id,kind\n${ids.map((id) => `${id},a\n`).join('')}` }, 'a.csv');
  expect(job.metrics.users.idType).toBe(idType);
});

describe('columns', () => {
  test("of a spreadsheet's export", async () => {
    const row = (n) => `${5000 + n};${n % 5};18/01/2018 18:03;${100 + (n % 90)};${['Spain', 'Italy'][n % 2]}`;
    const job = await guess(
      { 'Sales.csv': `InvoiceNo;Quantity;InvoiceDate;CustomerID;Country\n${lines(100, row)}` },
      'Sales.csv',
    );
    expect(job).toMatchObject({ name: 'sales', time: { column: 'InvoiceDate' }, dimensions: ['Country'] });
    expect(job.metrics).toMatchObject({ customers: { column: 'CustomerID' }, quantity: { type: 'sum' } });
  });

  test('of nested JSON, where a long number is a time only if its name says so', async () => {
    const row = (n) => JSON.stringify({ order: 1772359200 + n, at: 1772359200000, user: { id: n }, event: 'view' });
    const job = await guess({ 'a.jsonl': lines(100, row) }, 'a.jsonl');
    expect(job).toMatchObject({
      time: { column: 'at' },
      dimensions: ['event'],
      metrics: { users: { column: 'user.id' } },
    });
  });

  test('of a web server log', async () => {
    const row = (n) => `10.0.0.${n} - - [01/Mar/2026:10:00:00 +0000] "GET /p/${n} HTTP/1.1" 200 512 "-" "curl/8"`;
    const job = await guess({ 'access.log': lines(100, row) }, 'access.log');
    expect(job).toMatchObject({ time: { column: 'time' }, metrics: { ips: { column: 'ip' }, bytes: { type: 'sum' } } });
  });

  test('whose names would clash, and of folders', async () => {
    const file = `thing,week,events\n${lines(100, (n) => `t${n},w${n % 3},e${n % 2}`)}`;
    const job = await guess({ 'in/site=a/1.csv': file, 'in/site=b/1.csv': file }, 'in');
    expect(job.dimensions).toEqual([{ name: 'week_2', column: 'week' }, 'events', 'site']);
    expect(Object.keys(job.metrics)).toEqual(['things', 'events_2']);
  });

  test('whose names hold commas', async () => {
    const job = await guess({ 'a.csv': `user,"City, State"\n${lines(100, (n) => `u${n},c${n % 3}`)}` }, 'a.csv');
    expect(job.dimensions).toEqual([{ name: 'City_State', column: 'City, State' }]);
  });
});

test('it reads as its flags say, keeps them in the job, and names them in messages', async () => {
  const text = `user^miasto^amount\n${lines(60, (n) => `u${n}^${['Wroc\xb3aw', 'Opole'][n % 2]}^1,000`)}`;
  const cwd = tempFolder({ 'a.csv': Buffer.from(text, 'latin1') });
  expect((await sketchtree(['init', 'a.csv', '--encoding', 'polish'], { cwd })).stderr).toContain('--encoding');
  await sketchtree(['init', 'a.csv', '--separator', '^', '--encoding', 'windows-1250', '--decimal', ','], { cwd });
  await sketchtree(['run', 'job.json'], { cwd });
  expect(await sketchtreeJson(['query', 'job.json', '--by', 'miasto'], { cwd })).toMatchObject([
    { miasto: 'Opole', users: 30, amount: 30 },
    { miasto: 'Wrocław', users: 30, amount: 30 },
  ]);
});

test.each([
  [['2026/03/01/00/a.gz', '2026/03/02/23/b.gz'], '{yyyy}/{MM}/{dd}/'],
  [['year=2026/month=03/day=01/a'], 'year={yyyy}/month={MM}/day={dd}/'],
  [['log-20260301.gz', 'log-20260302-1.gz'], 'log-{yyyy}{MM}{dd}*'],
  [['year=2018/month=11/day=28/a', 'year=2018/month=11/day=30/a'], 'year={yyyy}/month={{MM},{M}}/day={{dd},{d}}/'],
  [['year=2018/month=9/day=30/a', 'year=2018/month=10/day=1/a'], 'year={yyyy}/month={M}/day={d}/'],
  [['2018/09/1/a', '2018/09/10/a'], '{yyyy}/{MM}/{d}/'],
  [['dt=2018-11-28/a'], 'dt={date}/'],
  [['2018-11-3.csv', '2018-11-28.csv'], '{yyyy}-{M}-{d}*'],
  [['2018/11/2018-11-01-events.json'], '{yyyy}/{{MM},{M}}/{date}*'],
  [['2018/12/2018-12-31.json', '2019/01/2019-01-01.json'], '{yyyy}/{MM}/{date}*'],
  [['201811/20181101.gz'], '{yyyy}{MM}/{yyyy}{MM}{dd}*'],
  [['year=2018/dt=2018-11-01/a'], 'year={yyyy}/dt={date}/'],
  [['shop2018/2018-12-31/a', 'shop2018/2019-01-01/a'], 'shop2018/{date}/'],
  [['abc/1772323200000/1772323260123.gz'], 'abc/{epochMillis}/'],
  [['dt=2026-03-01-00/a', 'dt=2026-03-03-00/a'], 'dt={date}*'],
  [['dt=2026-03-01-00/a', 'dt=2026-03-01-01/a'], 'dt={date}*'],
  [['2026-03-01T04-00-00/a', '2026-03-02T04-00-00/a'], '{date}*'],
  [['dt=2026-03-01 00%3A00%3A00/a'], 'dt={date}*'],
  [['2026/03/01-am/a'], '{yyyy}/{MM}/{dd}*'],
  [['hour=00/dt=2026-03-01/a'], 'hour=*/dt={date}/'],
  [['shard=a/2026-03-01/a', 'shard=b/2026-03-01/a'], 'shard=*/{date}/'],
  [['part0/2026-03-01/a'], 'part*/{date}/'],
  [['us-east-1/v2/00/2026-03-01/a'], 'us-east-1/v2/*/{date}/'],
  [['stream-1-2026-03-01-10-00-00-ab'], 'stream-*-{date}*'],
  [['part-0-2026-03-01-2026-03-02.csv'], undefined],
  [['dt=2026-03-01/a', 'stray.csv'], undefined],
  [['eu/2026-03-01/a', 'us/2026-03-01/a'], undefined],
  [['part-20261399.csv'], undefined],
])('the dates in %j give the pattern %s', (paths, pattern) => {
  expect(
    guessDatedLayout(
      '/in/',
      paths.map((path) => `/in/${path}`),
    )?.pattern,
  ).toBe(pattern);
});

test.each([
  [['123456789012/us-east-1/shard=0/2026/03/01/a'], '123456789012/us-east-1/shard=*/{yyyy}/{MM}/{dd}/'],
  [['eu/00/run=2026-03-01-04-00-00/a', 'us/00/run=2026-03-01-04-00-00/a'], '*/*/run={date}*'],
])("a vendor's paths %j keep their account and region, and no counter", (paths, pattern) => {
  expect(guessVendorLayout(paths, false).pattern).toBe(pattern);
});

test('an hour that the sample does not show is read', async () => {
  const cwd = tempFolder({
    'in/dt=2026-03-01-00/a.csv': events('2026-03-01'),
    'in/dt=2026-03-03-00/a.csv': events('2026-03-03'),
  });
  await init(join(cwd, 'in'), { out: join(cwd, 'job.json') });
  mkdirSync(join(cwd, 'in/dt=2026-03-04-05'));
  writeFileSync(join(cwd, 'in/dt=2026-03-04-05/a.csv'), events('2026-03-04'));
  expect(await sketchtreeJson(['run', 'job.json', '--date', '2026-03-04'], { cwd })).toMatchObject([{ rows: 200 }]);
});

describe("Firehose's failed records", () => {
  const good = lines(50, (n) => JSON.stringify({ userId: `u${n % 10}`, timestamp: 1772359200000 }));
  const failed = JSON.stringify({ attemptsMade: 4, arrivalTimestamp: 1772359200000, errorCode: 'x', rawData: 'eyJ' });

  test.each(['processing-failed', 'AmazonOpenSearchService-failed', 'errors/format-conversion-failed', 'error'])(
    'are left out of the daily batches, under %s/',
    async (prefix) => {
      const folder = tempFolder({ 'in/2026/03/01/10/a': good, [`in/${prefix}/2026/03/01/10/a`]: failed });
      const said = await init(join(folder, 'in'), { out: join(folder, 'job.json') });
      expect(jobIn(folder).input).toEqual({ path: 'in/{yyyy}/{MM}/{dd}/' });
      expect(said).toMatch(/Firehose could not .* 1 file/);
    },
  );

  test('are left out of one batch', async () => {
    const files = { 'in/site=a/1': good, 'in/site=b/1': good, 'in/processing-failed/1': failed };
    expect((await guess(files, 'in')).input.path).toBe('in/site=*/');
  });

  test('are refused where the path would take them in', async () => {
    const files = { 'in/2026/03/01/a': good, 'in/2026/03/01/processing-failed/a': failed };
    await expect(guess(files, 'in')).rejects.toThrow('holds only events');
    await expect(guess(files, 'in/2026/*')).rejects.toThrow('holds only events');
  });

  test('are not events in a folder with a like name', async () => {
    expect((await guess({ 'in/paid/a': good, 'in/payment-failed/a': good }, 'in')).input.path).toBe('in/');
  });
});

test("Kafka Connect's schema is not data", async () => {
  const schema = {
    type: 'struct',
    name: 'event',
    fields: ['user_id', 'type'].map((field) => ({ type: 'string', field })),
  };
  const row = (n) => JSON.stringify({ schema, payload: { id: n, user_id: `u${n % 10}`, type: 'ab'[n % 2] } });
  const folder = tempFolder({ 'a.json': lines(50, row) });
  const said = await init(join(folder, 'a.json'), { out: join(folder, 'job.json') });
  expect(jobIn(folder)).toMatchObject({
    dimensions: ['payload.type'],
    metrics: { users: { column: 'payload.user_id' } },
  });
  expect(said).not.toContain('schema.');
});

describe("a database's \\N", () => {
  const options = { columns: ['user_id', 'country'], separator: '\t' };
  const text = lines(50, (n) => `${n % 10 || '\\N'}\tFR`);

  test('is null, and no user', async () => {
    const folder = tempFolder({ 'in/a.gz': gzipSync(text) });
    const said = await init(join(folder, 'in'), { out: join(folder, 'job.json'), ...options });
    expect(jobIn(folder)).toMatchObject({ input: { nulls: ['\\N'] }, metrics: { users: { idType: 'long' } } });
    expect(said).toMatch(/users +events\s+9 +50\n/);
  });

  test('is found in a smaller file, and gives way to --nulls', async () => {
    const files = { 'in/a': text, 'in/b': lines(500, (n) => `${n}\tFR`) };
    expect((await guess(files, 'in', options)).input.nulls).toEqual(['\\N']);
    expect((await guess(files, 'in', { ...options, nulls: ['-'] })).input.nulls).toEqual(['-']);
  });
});

describe('the id', () => {
  const at = '2026-03-01T10:00:00Z';
  const columnsOf = async (name, text) =>
    Object.values((await guess({ [name]: text }, name)).metrics).flatMap(({ column }) => column ?? []);

  test.each([
    ['id,ts,kind', (n) => `${n},${at},k${n % 3}`, []],
    ['ts,event_id,txn,page', (n) => `${at},e${n >> 1},t${n},/p/${n % 70}`, []],
    ['ts,uuid,who', (n) => `${at},a${n},w${n % 60}`, ['who']],
    ['ts,id,repo_id,actor_id', (n) => `${at},${n},${n % 90},${n % 60}`, ['actor_id']],
    ['ts,s-ip,c-ip', (n) => `${at},10.0.0.1,192.0.2.${n}`, ['c-ip']],
  ])("is never the event's own, among %s", async (header, row, ids) => {
    expect(await columnsOf('a.csv', `${header}\n${lines(200, row)}`)).toEqual(ids);
  });

  test('falls back on an anonymous one', async () => {
    const row = (n) => JSON.stringify({ ts: at, user_id: n % 2 ? `u${n}` : null, anonymous_id: `a${n}` });
    const job = await guess({ 'a.jsonl': lines(50, row) }, 'a.jsonl');
    expect([job.derive, Object.keys(job.metrics)[0]]).toEqual([
      { person: 'coalesce(user_id, anonymous_id)' },
      'people',
    ]);
  });

  test('does not hide a column with the one that it derives', async () => {
    const row = (n) => `${at},${n % 4 ? `p${n % 20}` : ''},a${n}`;
    const folder = tempFolder({ 'a.csv': `ts,person,anonymous_id\n${lines(100, row)}` });
    const account = await init(join(folder, 'a.csv'), { out: join(folder, 'job.json') });
    expect(account).toMatch(/day +people +persons .*\n +2026-03-01 +40 +15 /);
  });

  test("is the client's address behind a proxy", async () => {
    const row = (n) => `10.0.0.1 - - [01/Mar/2026:10:00:00 +0000] "GET / HTTP/1.1" 200 512 "-" "curl/8" "192.0.2.${n}"`;
    expect(await columnsOf('access.log', lines(100, row))).toEqual(['client_ip', 'bytes']);
  });

  test("is found in a list that wraps the events, but an order's items stay a list", async () => {
    const events = Array.from({ length: 3000 }, (_, n) => ({ ts: at, id: n >> 1, user: `u${n}` }));
    const wrapped = await guess({ 'a.json': JSON.stringify({ page: 1, data: events }) }, 'a.json');
    expect(wrapped).toMatchObject({ input: { unnest: 'data' }, metrics: { users: { column: 'data.user' } } });
    const order = JSON.stringify({ ts: at, user: 'ann', items: [{ sku: 'hat' }] });
    expect((await guess({ 'a.json': order }, 'a.json')).input.unnest).toBeUndefined();
  });
});

test.each([
  ['a table with no header', (n) => `2026-03-01 10:00:00,u${n},DE`, 'not a header'],
  ['one of words alone', (n) => `u${n},${['DE', 'FR'][n % 2]},view`, 'not a header'],
  ['an unknown log', (n) => `Mar  1 10:00:00 web sshd[${n}]: closed, by peer`, 'not a header'],
  ['prose', (n) => `the server was started again ${'and again '.repeat(n)}`, 'not a header'],
  ["only events' ids", (n) => (n === 0 ? 'id' : `e${n}`), 'no column that looks like'],
  [
    'rows that are mostly malformed',
    (n) => (n === 0 ? 'user,kind' : `u${n},a${n % 3 ? '' : ',b,c'}`),
    'cannot be read',
  ],
  ['dates in doubt', (n) => (n === 0 ? 'user,date' : `u${n},01/02/2026`), '--time-format'],
])('it writes nothing for %s', async (_, row, message) => {
  const folder = tempFolder({ events: lines(60, row) });
  const out = join(folder, 'job.json');
  await expect(init(join(folder, 'events'), { out })).rejects.toThrow(message);
  expect(existsSync(out)).toBe(false);
});
