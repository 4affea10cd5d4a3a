import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { dayNumber } from '../../../lib/common/days.js';
import { dryRun, query, run } from '../../../lib/index.js';
import { batchesOf } from '../../../lib/job/batches.js';
import { duckDb, manifestOf, runHere } from '../../pipeline/support.js';
import { tempFolder } from '../../support/folders.js';
import { expectedTotals, jobOn, newIceberg, rowsOf, totalsOf } from './support.js';

const ZONE = 'America/New_York';
const START = Date.parse('2026-03-07T00:00:00Z');
const STEP_SECONDS = 30;
const ROWS_A_DAY = 86_400 / STEP_SECONDS;
const instantOf = (id) => new Date(START + id * STEP_SECONDS * 1000);
/** Clocks go forward there on the 8th, which has 23 hours. */
const ZONED_EDGES = [5, 29, 52, 76].map((hours) => (hours * 3600) / STEP_SECONDS);
const PLAIN_EDGES = [0, 1, 2, 3].map((days) => days * ROWS_A_DAY);
const DAYS = ['2026-03-07', '2026-03-08', '2026-03-09'];

const SECONDS = `(${START / 1000} + id * ${STEP_SECONDS})`;
const WALL = `make_timestamp(${SECONDS} * 1000000)`;
const micros = (id) => BigInt(instantOf(id).getTime()) * 1000n;
const KINDS = {
  timestamptz: { sql: `to_timestamp(${SECONDS})`, bound: micros, edges: ZONED_EDGES },
  timestamp: { sql: WALL, bound: micros, edges: PLAIN_EDGES },
  date: { sql: `${WALL}::DATE`, bound: (id) => Math.floor(instantOf(id) / 86_400_000), edges: PLAIN_EDGES },
  string: {
    sql: `strftime(${WALL}, '%Y-%m-%dT%H:%M:%S.000Z')`,
    bound: (id) => instantOf(id).toISOString(),
    edges: ZONED_EDGES,
  },
  long: { sql: `${SECONDS} * 1000`, bound: (id) => BigInt(instantOf(id).getTime()), edges: ZONED_EDGES },
};

/** One UTC day of rows, counted from START. */
function dayFile(table, type, day, hasBounds = true) {
  const { sql, bound } = KINDS[type];
  const [first, last] = [day * ROWS_A_DAY, (day + 1) * ROWS_A_DAY - 1];
  const metrics = hasBounds && { bounds: { 2: [bound(first), bound(last)] }, nulls: { 2: 0 } };
  const partition = table.specs[0].map(() => dayNumber(DAYS[0]) + day);
  return table.file(`SELECT id, ${sql} AS ts FROM range(${first}, ${last + 1}) AS t(id)`, {
    groupRows: 2048,
    partition,
    ...metrics,
  });
}

async function tableOf(type, { partitioned = false, hasBounds = true } = {}) {
  const table = newIceberg({ id: 'long', ts: type }, partitioned ? [{ source: 2, transform: 'day' }] : []);
  for (let day = 0; day < 4; day++) table.commit(await dayFile(table, type, day, hasBounds));
  return table;
}

const BY_DAY = { input: { batchBy: 'ts' }, time: { zone: ZONE } };

test.each([
  ...Object.keys(KINDS).map((type) => [type, 'bounds']),
  ...['timestamptz', 'timestamp', 'date'].map((type) => [type, 'partitions']),
  ['timestamptz', 'nothing'],
])('a %s column, pruned by %s, puts every row in its own day', async (type, evidence) => {
  const table = await tableOf(type, { partitioned: evidence === 'partitions', hasBounds: evidence === 'bounds' });
  const job = jobOn(table, {
    ...BY_DAY,
    metrics: { first: { type: 'min', column: 'id' }, last: { type: 'max', column: 'id' } },
  });
  const summaries = await run(job, { from: DAYS[0], to: DAYS[2], workers: 1 });
  const { edges } = KINDS[type];
  const { rows } = await query(job, { by: ['day'] });
  expect(
    rows.map(({ day, first, last }, index) => [day, Number(first), Number(last) + 1, summaries[index].rows]),
  ).toEqual(DAYS.map((day, index) => [day, edges[index], edges[index + 1], edges[index + 1] - edges[index]]));
  expect(summaries.flatMap(({ warnings }) => warnings)).toEqual([]);
  const files = evidence === 'nothing' ? 4 : edges === PLAIN_EDGES ? 1 : 2;
  expect((await manifestOf(job, DAYS[0])).statistics.inputObjects).toBe(files);
});

test('time.writtenIn moves timestamps without a zone, and leaves dates alone', async () => {
  const fields = { input: { batchBy: 'ts' }, time: { zone: ZONE, writtenIn: 'UTC' }, date: DAYS[1] };
  for (const [type, edges] of Object.entries({ timestamp: ZONED_EDGES, date: PLAIN_EDGES })) {
    const expected = await expectedTotals(`FROM range(${edges[1]}, ${edges[2]}) AS t(id)`);
    expect(await totalsOf(await tableOf(type, { partitioned: true }), fields)).toMatchObject(expected);
  }
});

test('a commit changes only the days that it touches', async () => {
  const table = await tableOf('timestamptz', { partitioned: true });
  const job = jobOn(table, BY_DAY);
  const states = async () =>
    (await run(job, { from: DAYS[0], to: DAYS[2], workers: 1 })).map(({ state }) => state[0]).join('');
  expect(await states()).toBe('ppp');
  table.schemas.push([...table.schemas[0], { id: 3, name: 'added', type: 'string' }]);
  table.commit(await dayFile(table, 'timestamptz', 4));
  expect(await states()).toBe('uuu');
  table.commit(
    await table.equalityDeletes(`SELECT ${3 * ROWS_A_DAY} AS id`, [1], { partition: [dayNumber('2026-03-10')] }),
  );
  expect((await dryRun(job, { from: DAYS[0], to: DAYS[2] })).rows.map(({ state }) => state)).toEqual([
    'unchanged',
    'unchanged',
    'to run',
  ]);
  expect(await states()).toBe('uup');
  table.commit(table.vector({ path: `${table.folder}/data/0.parquet`, partition: [dayNumber(DAYS[0])] }, [1000]));
  expect(await states()).toBe('puu');
});

test('all the days of one call are read from one snapshot', async () => {
  const table = await tableOf('date');
  const late = await dayFile(table, 'date', 1);
  const onBatch = ({ batch }) => batch === DAYS[0] && table.commit(late);
  const job = jobOn(table, BY_DAY);
  expect(await run(job, { from: DAYS[0], to: DAYS[1], workers: 1, onBatch })).toMatchObject([{}, { rows: ROWS_A_DAY }]);
  expect(await runHere(job, { date: DAYS[1] })).toMatchObject({ rows: 2 * ROWS_A_DAY });
});

test('a large file is cut among tasks, each of which keeps its rows of the day', async () => {
  const table = newIceberg({ id: 'long', ts: 'timestamptz' });
  const file = await table.file(`SELECT id, ${KINDS.timestamptz.sql} AS ts FROM range(20000) AS t(id)`, {
    groupRows: 2048,
  });
  table.commit(file, table.vector(file, [5, 4100, 6000]));
  expect(await totalsOf(table, { ...BY_DAY, date: DAYS[1], tuning: { splitBytes: 20_000 } })).toMatchObject(
    await expectedTotals(`FROM range(${ZONED_EDGES[1]}, ${ZONED_EDGES[2]}) AS t(id) WHERE id NOT IN (4100, 6000)`),
  );
});

test("rows fall on the day of time.column, whose format is not batchBy's", async () => {
  const table = newIceberg({ at: 'string', ts: 'string' });
  table.commit(
    await table.file("FROM (VALUES ('01/02/2026', '2026-03-07'), ('01/02/2026', '2026-03-08')) AS t(\"at\", ts)"),
  );
  const job = jobOn(table, { ...BY_DAY, time: { column: 'at', format: '%d/%m/%Y' } });
  await runHere(job, { date: DAYS[0] });
  expect((await query(job, { by: ['day'] })).rows).toMatchObject([{ day: '2026-02-01', n: 1 }]);
  expect((await manifestOf(job, DAYS[0])).schema.rowSettings).toMatchObject({ 'input.batchBy': 'ts' });
});

describe('a row with no day', () => {
  const ROWS = "FROM (VALUES (1, '2026-03-07'), (2, NULL), (3, NULL), (4, '2026-03-08')) AS t(id, ts)";
  test.each([
    ['its metadata counts it', { nulls: { 2: 2 } }, 'Its metadata shows 2.'],
    ['only reading finds it', {}, 'in no batch: 2.'],
  ])('is in no batch, and is reported when %s', async (_, metrics, warning) => {
    const table = newIceberg({ id: 'long', ts: 'string' });
    table.commit(await table.file(ROWS, metrics));
    expect(await totalsOf(table, { ...BY_DAY, date: DAYS[0] })).toMatchObject({
      total: 1,
      summary: { warnings: [expect.stringContaining(warning)] },
    });
    expect(await totalsOf(table)).toMatchObject({ total: 10, summary: { batch: 'all', warnings: [] } });
  });

  test('is reported from a partition of its own, which is not read', async () => {
    const table = await tableOf('date', { partitioned: true });
    table.commit({ path: '/absent.parquet', size: 9, rows: 7, partition: [null] });
    expect((await totalsOf(table, { ...BY_DAY, date: DAYS[0] })).summary.warnings).toEqual([
      expect.stringContaining('shows 7.'),
    ]);
  });

  test('may be spelled as input.nulls says', async () => {
    const table = newIceberg({ id: 'long', ts: 'string' });
    table.commit(await table.file(ROWS.replace('NULL', "'-'")));
    const { summary } = await totalsOf(table, { input: { batchBy: 'ts', nulls: ['-'] }, date: DAYS[0] });
    expect(summary).toMatchObject({ rows: 1, warnings: [expect.stringContaining('in no batch: 2.')] });
  });

  test('is a bad row if it has a value that is no time', async () => {
    const table = newIceberg({ id: 'long', ts: 'string' });
    table.commit(await table.file(ROWS.replace('NULL', "'soon'")));
    await expect(totalsOf(table, { ...BY_DAY, date: DAYS[0] })).rejects.toThrow(
      /row 2: .*input.batchBy is "ts", which has "soon"/,
    );
  });
});

test('a day with no rows needs input.allowEmpty', async () => {
  const table = await tableOf('date');
  const date = '2026-04-01';
  await expect(runHere(jobOn(table, BY_DAY), { date })).rejects.toThrow(
    `${table.folder} has no rows whose "ts" is on ${date}.`,
  );
  expect(await runHere(jobOn(table, { input: { batchBy: 'ts', allowEmpty: true } }), { date })).toMatchObject({
    rows: 0,
  });
});

test('a dry run gives the warnings of the table once, also for stored days, and names each day with no rows', async () => {
  const table = await tableOf('date');
  rmSync(`${table.folder}/metadata/version-hint.text`);
  const job = jobOn(table, BY_DAY);
  const doubt = expect.stringContaining('may not have been committed');
  expect((await dryRun(job, { from: '2026-03-05', to: DAYS[1] })).warnings).toEqual([
    doubt,
    ...['2026-03-05', '2026-03-06'].map((date) => `${table.folder} has no rows whose "ts" is on ${date}.`),
  ]);
  await runHere(job, { date: DAYS[0] });
  expect(await dryRun(job, { date: DAYS[0] })).toMatchObject({ rows: [{ state: 'unchanged' }], warnings: [doubt] });
});

test('the schedule runs yesterday, and the days that it looks back', () => {
  const job = jobOn({ folder: 'glue://Web/Events' }, { ...BY_DAY, schedule: { lookBackDays: 1 } });
  expect(job.input.path).toBe('glue://web/events');
  expect(batchesOf(job, { scheduledTime: '2026-03-10T03:00:00Z' })).toEqual(DAYS.slice(0, 2));
});

test('input.batchBy is refused where it cannot work', async () => {
  expect(() => jobOn({ folder: 'in/{date}/' }, BY_DAY)).toThrow('input.batchBy is for a table');
  expect(() => jobOn({ folder: 'glue://events' })).toThrow('glue://database/table');
  expect(() => jobOn({ folder: 't' }, { ...BY_DAY, derive: { ts: 'trim(ts)' } })).toThrow('"ts" is derived');
  const folder = tempFolder();
  await duckDb.all(`COPY (SELECT 1 AS ts) TO '${folder}/a.parquet'`);
  await expect(rowsOf({ folder }, [], { ...BY_DAY, date: DAYS[0] })).rejects.toThrow('input.batchBy is for a table');
  const table = newIceberg({ ts: 'double' });
  table.save();
  await expect(rowsOf(table, [], { ...BY_DAY, date: DAYS[0] })).rejects.toThrow('must hold one date or time');
});
