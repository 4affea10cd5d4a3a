import { symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { DataError } from '../../lib/common/errors.js';
import { run } from '../../lib/drivers/local/run.js';
import { writeFiles } from '../support/folders.js';
import { jobOver, parquetRows, runHere, storedBytes, USERS } from './support.js';

const HEADER = 'ts,user,amount\n';
const goodRows = (count) => Array.from({ length: count }, (_, row) => `2026-03-01,u${row},1\n`).join('');
const FIELDS = { time: { column: 'ts' }, metrics: { ...USERS, total: { type: 'sum', column: 'amount' } } };

describe('bad input names its place and cause, and leaves the store as it was', () => {
  it.each([
    ['a missing column', 'ts,usr,amount\n2026-03-01,a,1\n', /a\.csv.*"user".*Did you mean "usr"/],
    ['a column that no JSON record has', '{"ts":"2026-03-01","usr":1,"amount":1}\n', /"user".*Did you mean "usr"/],
    ['an empty file', '', /No input at .*in.*allowEmpty/],
    ['a header with no rows', HEADER, /in.* has no rows/],
    ['a short row', `${HEADER}${goodRows(2)}2026-03-01,a\n`, /a\.csv, line 4: .*fields.*maxBadRows/],
    ['a bad time', `${HEADER}${goodRows(1)}2026-02-30,a,1\n`, /a\.csv, line 3: no such date.*"ts" holds "2026-02-30"/],
    ['a missing time', `${HEADER},a,1\n`, /a\.csv, line 2: time is missing/],
    ['a bad amount', `${HEADER}2026-03-01,a,lots\n`, /a\.csv, line 2: not a number.*"amount" holds "lots"/],
    ['a truncated archive', gzipSync(HEADER + goodRows(500)).subarray(0, 400), /a\.csv.*gzip: it is cut short/],
  ])('%s', async (_, content, message) => {
    const job = jobOver({ 'a.csv': HEADER + goodRows(3) }, FIELDS);
    await runHere(job);
    const before = await storedBytes(job);
    writeFiles(job.input.path, { 'a.csv': content });
    const error = await runHere(job).catch((failure) => failure);
    expect(error).toBeInstanceOf(DataError);
    expect(error.message).toMatch(message);
    expect(await storedBytes(job)).toEqual(before);
  });

  it('a file that cannot be opened', async () => {
    const job = jobOver({ 'a.csv': HEADER + goodRows(3) }, FIELDS);
    symlinkSync('nowhere.csv', `${job.input.path}b.csv`);
    await expect(runHere(job)).rejects.toThrow(/b\.csv/);
    expect(await storedBytes(job)).toBeUndefined();
  });

  it.each([7, 100, 1000, 100_000])("gives the file's own line number with splits of %i bytes", async (splitBytes) => {
    const text = `${HEADER}${goodRows(20)}2026-03-01,"two\nlines",1\n${goodRows(20)}oops,a,1\n${goodRows(5)}`;
    const job = jobOver({ 'a.csv': text }, { ...FIELDS, tuning: { splitBytes } });
    await expect(runHere(job)).rejects.toThrow(/a\.csv, line 44: not a time/);
  });

  it('keeps its kind on the way back from a worker thread', async () => {
    const job = jobOver(
      { 'a.csv': gzipSync(HEADER + goodRows(300)), 'b.csv': `${HEADER}oops,a,1\n` },
      { ...FIELDS, tuning: { splitBytes: 1e2 } },
    );
    await expect(run(job, { workers: 2 })).rejects.toSatisfy(
      (error) => error instanceof DataError && /b\.csv, line 2/.test(error.message),
    );
  });
});

describe('input.maxBadRows', () => {
  const text = `${HEADER}${goodRows(10)}oops,bad1,5\n${goodRows(10)}2026-03-01,bad2,lots\n${goodRows(10)}2026-03-01,bad3\n`;

  it.each([50, 100_000])('skips rows whole, and accounts for each, with splits of %i bytes', async (splitBytes) => {
    const summary = await runHere(
      jobOver({ 'a.csv': text }, { ...FIELDS, input: { maxBadRows: 3 }, tuning: { splitBytes } }),
    );
    expect(summary).toMatchObject({ rows: 33, countedRows: 30, badRows: 3 });
    expect(summary.badRowsByCause).toEqual({ 'not a number': 1, 'not a time': 1, 'wrong number of fields': 1 });
    expect(summary.badRowSamples.map((sample) => /line (\d+)/.exec(sample)[1])).toEqual(['12', '23', '34']);
    expect(await parquetRows(summary.files, 'users, total::INT AS total')).toEqual([{ users: 10, total: 30 }]);
  });

  it.each([50, 100_000])('is a limit for the whole batch, with splits of %i bytes', async (splitBytes) => {
    const job = jobOver({ 'a.csv': text }, { ...FIELDS, input: { maxBadRows: 2 }, tuning: { splitBytes } });
    await expect(runHere(job)).rejects.toThrow(/line 12: .*more malformed rows than the 2/);
  });
});

describe('limits', () => {
  const list = Array.from({ length: 400 }, (_, index) => index);

  it.each([
    [
      'a value too long for a key',
      { a: 'x'.repeat(32_769), b: 1 },
      {},
      /line 1: value is longer than 32768 bytes: column "a"/,
    ],
    ['a row with too many keys', { a: list, b: list }, {}, /line 1: more than 100000 combinations/],
    ['a list of amounts', { a: 1, b: [1] }, { metrics: { n: { type: 'sum', column: 'b' } } }, /a list where one value/],
    [
      'an int id too large',
      { a: 1, b: 2 ** 31 },
      { metrics: { n: { type: 'pg-hll', column: 'b', idType: 'int' } } },
      /32-bit/,
    ],
    [
      'text that is no sketch',
      { a: 1, b: 'AAAA' },
      { metrics: { n: { type: 'hll', column: 'b', from: 'sketch' } } },
      /not a sketch/,
    ],
  ])('refuse %s', async (_, record, fields, message) => {
    const job = jobOver({ 'a.jsonl': JSON.stringify({ user: 1, ...record }) }, { dimensions: ['a', 'b'], ...fields });
    await expect(runHere(job)).rejects.toThrow(message);
  });

  it('allow the longest value', async () => {
    const a = 'é'.repeat(16_384);
    const { files } = await runHere(jobOver({ 'a.jsonl': JSON.stringify({ user: 1, a }) }, { dimensions: ['a'] }));
    expect(await parquetRows(files, 'a')).toEqual([{ a }]);
  });
});
