import { describe, expect, test } from 'vitest';
import { count } from '../../lib/drivers/local/count.js';
import { query } from '../../lib/query/query.js';
import { tempFolder } from '../support/folders.js';
import { csv, jobOver, runHere } from './support.js';

describe('values that look alike', () => {
  async function warningsOf(places, fields = {}) {
    const rows = [['user', 'place'], ...places.map((place) => ['ann', place])];
    return (await runHere(jobOver({ 'a.csv': csv(rows) }, { dimensions: ['place'], ...fields }))).warnings;
  }
  const many = (lead, length) => Array.from({ length }, (_, index) => `${lead}${index}`);

  test.each([
    [['DE', 'FR', 'de'], /"place" differ only by case, such as "DE" and "de".*lower\(\)/],
    [['Émile', 'émile'], /by case.*lower\(\)/],
    [['caf\u00e9', 'cafe\u0301'], /by Unicode form.*normalize\(\)/],
    [[...many('/a/', 3000), '/b/Long-Page-Name', '/b/long-page-name'], /by case, such as "\/b\/long-page-name"/],
  ])('are named in a warning (%#)', async (places, warning) => {
    expect(await warningsOf(places)).toEqual([expect.stringMatching(warning)]);
  });

  test.each([
    ['the capital comes first', ['A', ...many('b', 70_000)].map((place) => ['x', place]), ['y', 'a']],
    ['the capital comes last', ['a', ...many('b', 70_000)].map((place) => ['x', place]), ['y', 'A']],
  ])('are found among more values than are remembered, when %s', async (_, places, last) => {
    const rows = [['user', 'site', 'place'], ...[...places, last].map((key) => ['ann', ...key])];
    const job = jobOver({ 'a.csv': csv(rows) }, { dimensions: ['site', 'place'], tuning: { shards: 1 } });
    expect([await runHere(job)].flat()[0].warnings).toEqual([expect.stringMatching(/"place" differ only by case/)]);
  });

  test('are found in different shards', async () => {
    const warnings = await warningsOf(['DE', ...many('M', 400), 'de'], { tuning: { shards: 4 } });
    expect(warnings).toEqual([expect.stringContaining('"DE" and "de"')]);
  });

  test('are not seen where there are none, or once they are joined', async () => {
    expect(await warningsOf([...many('Ab', 5000), 'a@', 'a`', 'a[', 'a{', 'é', 'è', ''])).toEqual([]);
    expect(await warningsOf(['DE', 'de'], { derive: { place: 'lower(place)' } })).toEqual([]);
  });
});

test('the items of a list are the rows that a run accounts for', async () => {
  const text =
    '{"Records":[{"user":"a"},{"user":{}},{"user":"b"}],"site":"x"}\n{"Records":[]}\n{"Records":[{"user":"c"}],"site":"y"}';
  const input = { unnest: 'Records', where: "site = 'x'", maxBadRows: 1 };
  const metrics = { users: { type: 'theta', column: 'Records.user' } };
  const summary = await runHere(jobOver({ 'a.json': text }, { input, metrics }));
  expect(summary).toMatchObject({ rows: 4, countedRows: 2, filteredRows: 1, badRows: 1 });
  const slip = jobOver(
    { 'a.json': '{"Records":[{"user":1}]}' },
    { input: { unnest: 'Recods', allowEmpty: true }, metrics },
  );
  await expect(runHere(slip)).rejects.toThrow(/has the list "Recods".*"Records"/);
});

test('time.writtenIn moves the day and the hour', async () => {
  const time = { column: 'ts', zone: 'America/Chicago', writtenIn: 'UTC' };
  const job = jobOver(
    { 'a.csv': 'user,ts\nann,2026-03-01 02:00:00\n' },
    { time, derive: { hour: 'hour(ts)' }, dimensions: ['hour'] },
  );
  await runHere(job);
  expect((await query(job, { by: ['day', 'hour'] })).rows).toMatchObject([{ day: '2026-02-28', hour: '20' }]);
});

test('count takes unnest, nulls and logFormat', async () => {
  const folder = tempFolder({ 'a.json': '{"ids":["a","\\\\N","b","NULL"]}', 'a.log': 'a|200\nb|404\na|200\n' });
  const uniques = async (name, options) =>
    (await count(`${folder}/${name}`, { workers: 1, ...options })).rows[0].uniques;
  expect(await uniques('a.json', { id: 'ids', unnest: 'ids', nulls: ['\\N', 'NULL'] })).toBe(2);
  expect(await uniques('a.log', { id: 'cookie_uid', logFormat: '$cookie_uid|$status', where: 'status = 200' })).toBe(1);
});
