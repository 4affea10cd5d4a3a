import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { query } from '../../../lib/query/query.js';
import { avroFile } from '../../support/tables/avro.js';
import { jobOver, jsonLines, runHere } from '../support.js';

async function run(files, person, where?) {
  const metrics = { people: { type: 'theta', column: 'person' } };
  const job = jobOver(files, { input: { where }, derive: { person }, metrics });
  const { warnings } = await runHere(job);
  return [(await query(job, {})).rows[0]?.people ?? 0, warnings];
}

const parquet = (row, rows = 1) => {
  const columnData = Object.entries(row).map(([name, value]) => ({
    name,
    data: Array(rows).fill(value),
    type: 'STRING' as const,
  }));
  return Buffer.from(parquetWriteBuffer({ columnData }));
};
const typeOf = (value, name) => {
  if (typeof value === 'string') return 'string';
  return {
    type: 'record',
    name,
    fields: Object.keys(value).map((key) => ({ name: key, type: typeOf(value[key], key) })),
  };
};
const avro = (row) => avroFile(typeOf(row, 'row'), [row]);

describe.each([
  ['Parquet', parquet],
  ['Avro', avro],
])('a column that only some %s files have', (_, file) => {
  const files = { 1: file({ anon: 'a' }), 2: file({ anon: 'a', user_id: 'u' }), 3: parquet({ other: '' }, 0) };

  test('is null in the others, if only expressions read it', async () => {
    expect(await run(files, 'coalesce(user_id, anon)')).toEqual([2, []]);
    expect(await run(files, 'anon', 'user_id is null')).toEqual([1, []]);
    const direct = jobOver(files, { metrics: { people: { type: 'theta', column: 'user_id' } } });
    await expect(runHere(direct)).rejects.toThrow('has no column "user_id"');
  });

  test('is an error if none has it', async () => {
    await expect(run(files, 'coalesce(usr_id, anon)')).rejects.toThrow(
      'has no column "usr_id". Did you mean "user_id"?',
    );
    await expect(run(files, 'anon', 'nothing is null')).rejects.toThrow('has no column "nothing"');
  });

  test('is an error if another has it in a spelling that is not read', async () => {
    const renamed = { ...files, 1: file({ anon: 'a', userid: 'v' }) };
    await expect(run(renamed, 'coalesce(user_id, anon)')).rejects.toThrow('Did you mean "userid"?');
  });
});

test('a field is null in files from before it was added, but not where its record is text', async () => {
  const newer = avro({ user: { anon: 'a', id: 'u' } });
  expect(await run({ 1: avro({ user: { anon: 'a' } }), 2: newer }, 'coalesce(user.id, user.anon)')).toEqual([2, []]);
  await expect(run({ 1: avro({ user: '{}' }), 2: newer }, 'lower(user.id)')).rejects.toThrow('has no column "user.id"');
});

describe('a filter on a key that no JSON record has', () => {
  const files = { 'a.json': jsonLines([{ user: 'a', os: 'ios', country: 'DE' }]) };

  test.each([
    ['errorCode is null', 1],
    ['errorCode is not null', 0],
    ["errorCode is null or errorCode = 'none'", 1],
    ['not coalesce(bot, false)', 1],
    ['not COALESCE(bot, false)', 1],
  ])('runs, and says so, if it expects that: %s', async (where, people) => {
    expect(await run(files, 'user', where)).toEqual([people, [expect.stringContaining('No record has the column')]]);
  });

  test.each(['contry is null', "errorCode = 'none'"])('fails if it is a slip, or does not: %s', async (where) => {
    await expect(run(files, 'user', where)).rejects.toThrow('No record at');
  });
});
