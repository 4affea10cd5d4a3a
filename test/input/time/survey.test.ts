import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { run } from '../../../lib/drivers/local/run.js';
import { listInput } from '../../../lib/input/sources/files.js';
import { surveyTime } from '../../../lib/input/time/survey.js';
import { describeValueFault } from '../../../lib/input/value-faults.js';
import { parseJob } from '../../../lib/job/job.js';
import { ValueFault } from '../../../lib/kernel/abi/values.js';
import { query } from '../../../lib/query/query.js';
import { createStorage } from '../../../lib/storage/index.js';
import { valueReaders } from '../../kernel/values/readers.js';
import { tempFolder } from '../../support/folders.js';

const csv = (times) => `id,ts\n${times.map((time) => `u1,${time}\n`).join('')}`;
const many = (time, count = 5000) => Array(count).fill(time);

async function survey(files, { format, opened = new Set() } = {}) {
  const real = createStorage();
  const spy = (method) => (location, options) => opened.add(location) && real[method](location, options);
  const storage = { ...real, open: spy('open'), read: spy('read') };
  const source = { storage, options: {}, time: { column: 'ts', zone: 'UTC', format }, columns: [] };
  return surveyTime(source, await listInput(real, tempFolder(files), undefined));
}

test.each([
  [['01/02/2018 10:00', '18/01/2018 18:03:44'], 'day-first'],
  [['1/2/2018', '1/18/2018'], 'month-first'],
  [['12/1/10 8:26', '12/13/10 9:02'], 'month-first'],
  [['01.02.26', '31.01.45'], 'day-first'],
  [['99-02-01'], 'year-first'],
  [['nonsense', '31/02/2018', '2018-01-01', '13/01/2018'], 'day-first'],
  [['202603181020', '202603181021'], '%Y%m%d%H%M'],
  [['02/02/2018'], undefined],
  [['18-Mar-26'], undefined],
  [['2026-03-18T10:00:00Z'], undefined],
  [['2026031812', '2026031899'], undefined],
  [['1773806400000'], undefined],
  [[], undefined],
])('the times %j settle on %s', async (times, format) => {
  expect(await survey({ 'a.csv': csv(times) })).toEqual({ format });
});

test('it reads on past an empty or ambiguous start, and into other objects', async () => {
  const late = csv([...many(''), ...many('01/01/2018'), ...many('01/02/2018'), '01/13/2018']);
  expect(await survey({ 'a.csv.gz': gzipSync(late) })).toEqual({ format: 'month-first' });
  const files = Object.fromEntries(
    Array.from({ length: 13 }, (_, index) => [`${100 + index}.jsonl`, `{"ts":"${index + 1}/03/2026"}\n`]),
  );
  expect(await survey(files)).toEqual({ format: 'day-first' });
});

test('it opens one object for ISO times, and none when the job gives a format', async () => {
  const files = { 'a.csv': csv(many('2026-03-18')), 'b.csv': csv(many('2026-03-19')) };
  const [detecting, told] = [new Set(), new Set()];
  await survey(files, { opened: detecting });
  await survey(files, { opened: told, format: 'day-first' });
  expect([detecting.size, told.size]).toEqual([1, 0]);
});

test.each([
  [['02/02/2018', '01/02/2018'], /a\.csv has the time "01\/02\/2018": day and month .*either way round.*time\.format/],
  [['19/01/18'], /either way round/],
  [['18/01/2018', '01/18/2018'], /"18\/01\/2018".*"01\/18\/2018".*another order/],
  [['2026031812', '2026031813'], /"2026031812".*"%Y%m%d%H" or "epoch-seconds"/],
  [['639094464000000000'], /\.NET ticks/],
])('the times %j stop the run with a question', async (times, message) => {
  await expect(survey({ 'a.csv': csv(times) })).rejects.toThrow(message);
});

test('a date against the order that the survey found fails the run, whatever maxBadRows allows', () => {
  const { day } = valueReaders({ hints: { format: 'day-first' } });
  expect(day('01/02/2018')).toBe('2018-02-01');
  expect(describeValueFault(ValueFault[day('01/18/2018')]).fatal).toBe(true);
  expect(describeValueFault(ValueFault[day('31/02/2018')]).fatal).toBe(false);
});

test('a run reads every split in the order that a single late date shows', async () => {
  const folder = tempFolder({ 'in/a.csv': csv([...many('01/02/2018', 40), '18/01/2018 18:03:44']) });
  const job = parseJob(
    {
      name: 'dates',
      input: { path: 'in' },
      store: 'store',
      time: { column: 'ts' },
      metrics: { rows: { type: 'count' } },
      tuning: { splitBytes: 100 },
    },
    folder,
  );
  const [{ mapTasks }] = await run(job, { workers: 1 });
  expect(mapTasks).toBeGreaterThan(4);
  expect((await query(job, { by: ['day'] })).rows).toEqual([
    { day: '2018-01-18', rows: 1 },
    { day: '2018-02-01', rows: 40 },
  ]);
});
