import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { ByteWriter, parquetWriteBuffer } from 'hyparquet-writer';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { describe, expect, it } from 'vitest';
import { ServiceError } from '../../../lib/common/errors.js';
import { count } from '../../../lib/drivers/local/count.js';
import { localContext, run } from '../../../lib/drivers/local/run.js';
import { fixedPrefix } from '../../../lib/input/sources/files.js';
import { query } from '../../../lib/query/query.js';
import { retention } from '../../../lib/query/retention.js';
import { tempFolder } from '../../support/folders.js';
import { jobOver, jsonLines, manifestOf, runHere } from '../support.js';

const day = (number) => `2026-03-${String(number).padStart(2, '0')}`;
const table = (ids) => `user,n\n${ids.map((id) => `${id},1\n`).join('')}`;
const parquet = (type, data) => Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'user', type, data }] }));
const range = (length, item) => Array.from({ length }, (_, index) => item(index));
const usersOf = async (job) => (await query(job, {})).rows[0].users;

/** A job with a file for each day from March 1, and the warnings of each day's run. */
async function runDays(contents, fields = {}) {
  const files = Object.fromEntries(contents.map((content, index) => [`${day(index + 1)}/events`, content]));
  const job = jobOver(files, { ...fields, input: { path: 'in/{date}/' } });
  const summaries = await run(job, { from: day(1), to: day(contents.length), workers: 1 });
  return { job, warnings: summaries.map(({ warnings }) => warnings) };
}

describe('a date that is spelled another way', () => {
  it.each([
    ['y={yyyy}/m={MM}/d={dd}/', 'y=2026/m=3/d=1/a', 'y={yyyy}/m={M}/d={d}/'],
    ['{yyyy}/{M}/{d}/', '2026/03/01/a', '{yyyy}/{MM}/{dd}/'],
    ['{yyyy}/{MM}/{date}*', '2026/3/2026-03-01.csv', '{yyyy}/{M}/{date}*'],
    ['dt={date}', 'dt=2026-3-1/a', 'dt={yyyy}-{M}-{d}'],
    ['dt={date}/', 'dt=20260301/a', 'dt={yyyy}{MM}{dd}/'],
    ['{yyyy}{MM}{dd}/', '2026-03-01/a', '{date}/'],
  ])('fails the run of %s, naming %s', async (path, file, cure) => {
    for (const allowEmpty of [true, false]) {
      const job = jobOver({ [file]: table(['a']) }, { input: { path: `in/${path}`, allowEmpty } });
      const { storage } = localContext(job);
      // As a deployed role, which may list only its input's prefix and its store.
      const list = (prefix) => {
        if ([fixedPrefix(job.input.path), job.store].some((own) => prefix.startsWith(own))) return storage.list(prefix);
        throw new ServiceError('denied');
      };
      const error = await runHere(job, { date: day(1), context: { storage: { ...storage, list } } }).catch((e) => e);
      expect(error.message).toContain(`/in/${file} spells that date another way`);
      expect(error.message.split('/in/').at(-1)).toBe(cure);
      expect(await manifestOf(job, day(1))).toBeUndefined();
    }
  });

  it('is not another day that starts with the same digit', async () => {
    const job = jobOver({ '2026-3-10.csv': table(['a']) }, { input: { path: 'in/{date}*', allowEmpty: true } });
    expect(await runHere(job, { date: day(1) })).toMatchObject({ state: 'published', rows: 0 });
  });
});

describe('ids in two forms', () => {
  const FLOATS = /as integers \(101\) in 2026-03-01 and as whole floats \(101.0\) in 2026-03-02.*idType "long"/;
  const UUID = 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6';

  it.each([
    ['CSV', table([101, 102, 103]), table(['101.0', '102.0', '103.0', ''])],
    ['JSON', '{"user":101}{"user":102}{"user":103}', '{"user":101.0}{"user":102.0}{"user":103.0}{"user":NaN}'],
    ['Parquet', parquet('INT64', [101n, 102n, 103n]), parquet('DOUBLE', [101, 102, 103, Number.NaN])],
  ])('are warned of in the run and in questions, and idType cures them: %s', async (_, ...contents) => {
    const { job, warnings } = await runDays([...contents, contents[1]]);
    expect(warnings).toEqual([[], [expect.stringMatching(FLOATS)], []]);
    for (const answer of [await query(job, {}), await retention(job, { by: 'day' })]) {
      expect(answer.warnings).toContainEqual(expect.stringMatching(FLOATS));
    }
    expect(await query(job, { from: day(2), to: day(3) })).toMatchObject({ rows: [{ users: 3 }], warnings: [] });

    const cured = await runDays(contents, { metrics: { users: { type: 'theta', column: 'user', idType: 'long' } } });
    expect(cured.warnings).toEqual([[], []]);
    expect(await query(cured.job, {})).toMatchObject({ rows: [{ users: 3 }], warnings: [] });
  });

  it.each([
    [['-7', '1.5', 'x', '1e5', '1.', '1.2.3'], ['integer']],
    [['1.0E7'], ['whole-float']],
    [['1e+16', '101.00'], ['whole-float']],
    [[UUID, UUID.replace('f', 'F')], ['lower-uuid']],
    [[UUID.toUpperCase()], ['upper-uuid']],
    [
      ['ab'.repeat(32), 'AB'.repeat(16), 'ag'.repeat(16)],
      ['lower-hex', 'upper-hex'],
    ],
  ])('are recorded: %j', async (ids, forms) => {
    const job = jobOver({ a: table(ids) });
    await runHere(job);
    expect((await manifestOf(job)).statistics.idForms).toEqual({ user: forms });
  });

  it('are warned of when the earlier day is run later', async () => {
    const files = { [`${day(1)}/a`]: table([UUID]), [`${day(2)}/a`]: table([UUID.toUpperCase()]) };
    const job = jobOver(files, { input: { path: 'in/{date}/' } });
    await runHere(job, { date: day(2) });
    expect((await runHere(job, { date: day(1) })).warnings).toEqual([expect.stringMatching(/UUIDs.*in one case/)]);
  });

  it('are found in two files of a batch, and far into one file, however it is split', async () => {
    const [whole, floats] = [range(12_000, (id) => id), range(1500, (id) => `${id}.0`)];
    const layouts = [
      { a: table(whole), b: table([...range(9000, () => ''), '1.0', '']) },
      { a: table([...whole, ...floats, ...whole]) },
    ];
    for (const files of layouts) {
      for (const tuning of [{}, { splitBytes: 30_000 }]) {
        expect((await runHere(jobOver(files, { tuning }))).warnings).toEqual([expect.stringMatching(/whole floats/)]);
      }
    }
  });

  it('are not those of rows that the filter leaves out', async () => {
    const job = jobOver({ a: 'user,n\n1,1\n1.0,2\n' }, { input: { where: 'n = 1' } });
    expect((await runHere(job)).warnings).toEqual([]);
  });

  it('are warned of once by count, which names its flag', async () => {
    const { warnings } = await count(join(tempFolder({ a: table([1, '1.0']) }), 'a'), { id: 'user', workers: 1 });
    expect(warnings).toEqual([expect.stringMatching(/set --id-type long\.$/)]);
  });
});

it('reads an id that each file spells its own way', async () => {
  const files = { a: '{"user_id":"a"}', b: '{"userId":"b"}{"userID":"c"}', c: 'UserId,n\nd,1\n' };
  const job = jobOver(files, { metrics: { users: { type: 'theta', column: 'user_id' } } });
  expect((await runHere(job)).warnings).toEqual([]);
  expect(await usersOf(job)).toBe(4);
});

it.each([
  ['a renamed key', 200, [0, 0, 100, 100], [3]],
  ['one producer in ten', 1000, [2, 0, 100], [3]],
  ['a rare id that all but stops', 1000, [900, 910, 995], [3]],
  ['a weekly swing', 1000, [300, 450, 300, 310, 460], []],
  ['a slight rise', 1000, [0, 0, 30], []],
  ['a tiny batch', 4, [0, 0, 2], []],
])('warns of empty ids only when their share jumps: %s', async (_, rows, empties, days) => {
  const contents = empties.map((empty) =>
    jsonLines(range(rows, (row) => ({ [row < empty ? 'uid' : 'user']: `u${row}` }))),
  );
  const { warnings } = await runDays(contents);
  const jumps = days.map((number) => expect.stringMatching(`"users" are empty in [\\d.]+% of rows in ${day(number)}`));
  expect(warnings.flat()).toEqual(jumps);
});

describe('two fields of one list', () => {
  const items = [
    { sku: 'hat', colour: 'red', buyer: 'a' },
    { sku: 'cap', colour: 'blue', buyer: 'b', gift: 'yes' },
  ];

  it.each([
    ["items.sku = 'hat' and items.colour = 'blue'", 'user', '"items.colour", "items.sku"'],
    ["items.sku = 'hat'", 'items.buyer', '"items.buyer", "items.sku"'],
    ["items.sku = 'hat' and items.gift = 'yes'", 'user', '"items.gift", "items.sku"'],
    ["items.sku = 'hat' or items.colour = 'blue'", 'user', undefined],
    ["items.sku = 'hat' and tags = 'x'", 'user', undefined],
  ])('are warned of where they must pair: %s, counting %s', async (where, column, named) => {
    const fields = { input: { where }, metrics: { users: { type: 'theta', column } } };
    const job = jobOver({ a: jsonLines([{ user: 'u', tags: ['x', 'y'], items }]) }, fields);
    const { warnings } = await runHere(job);
    expect((await query(job, {})).warnings).toEqual(named ? [expect.stringContaining(`${named} are not paired`)] : []);
    expect(warnings).toEqual(named ? [expect.stringContaining(`${named} are not paired: input.where`)] : []);
  });

  it('need no warning while every list has one item', async () => {
    const fields = {
      input: { where: "items.sku = 'hat'" },
      metrics: { users: { type: 'theta', column: 'items.buyer' } },
    };
    expect((await runHere(jobOver({ a: jsonLines([{ items: [items[0]] }]) }, fields))).warnings).toEqual([]);
  });
});

it('reads a Parquet file with no rows and no columns as empty', async () => {
  const writer = new ByteWriter();
  const row_groups = [{ columns: [], total_byte_size: 0n, num_rows: 0n }];
  writeMetadata(writer, { version: 2, schema: [{ name: 'schema', num_children: 0 }], num_rows: 0n, row_groups });
  const empty = Buffer.concat([Buffer.from('PAR1'), Buffer.from(writer.getBuffer()), Buffer.from('PAR1')]);
  const job = jobOver({ 'a.parquet': empty, 'b.csv': 'user,ts\na,2026-03-01\n' }, { time: { column: 'ts' } });
  expect(await runHere(job)).toMatchObject({ rows: 1, warnings: [] });
  expect(await runHere(jobOver({ a: empty }, { input: { allowEmpty: true } }))).toMatchObject({ rows: 0 });
});

it('reads a file that was gzipped twice, and refuses one wrapped without end', async () => {
  const members = range(3, (part) => gzipSync(jsonLines(range(20_000, (row) => ({ user: `${part}-${row % 100}` })))));
  const twice = gzipSync(Buffer.concat(members));
  const job = jobOver({ a: twice });
  expect(await runHere(job)).toMatchObject({ rows: 60_000 });
  expect(await usersOf(job)).toBe(300);
  await expect(runHere(jobOver({ a: gzipSync(gzipSync(twice)) }))).rejects.toThrow('compressed more than 3 times');
  await expect(runHere(jobOver({ a: gzipSync(members[0].subarray(0, -9)) }))).rejects.toThrow('cut short');
});

it.each([
  [5, []],
  [6, [expect.stringMatching(/regwidth 6.*PostgreSQL.*NaN/)]],
])('warns of a regwidth that PostgreSQL cannot count: %i', async (regwidth, warnings) => {
  const job = jobOver({ a: table(['a']) }, { metrics: { users: { type: 'pg-hll', column: 'user', regwidth } } });
  expect((await runHere(job)).warnings).toEqual(warnings);
});
