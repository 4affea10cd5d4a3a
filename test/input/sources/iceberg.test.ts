import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { count } from '../../../lib/index.js';
import { runHere } from '../../pipeline/support.js';
import { tempFolder } from '../../support/folders.js';
import { jobOn, newIceberg, rowsOf } from './support.js';

async function twoCommits() {
  const table = newIceberg({ id: 'long' });
  table.commit(await table.file('SELECT 1 AS id'));
  table.commit(await table.file('SELECT 2 AS id'));
  return { table, inMetadata: (name) => join(table.folder, 'metadata', name) };
}

describe('the current snapshot', () => {
  test('is told from one whose id is the same as a double', async () => {
    expect(await rowsOf((await twoCommits()).table, ['id'])).toEqual(['1', '2']);
  });

  test('is found past a hint that lags, and in a gzipped file', async () => {
    const { table, inMetadata } = await twoCommits();
    writeFileSync(inMetadata('version-hint.text'), '2\n');
    writeFileSync(inMetadata('v3.gz.metadata.json'), gzipSync(readFileSync(inMetadata('v3.metadata.json'))));
    rmSync(inMetadata('v3.metadata.json'));
    expect(await runHere(jobOn(table))).toMatchObject({ rows: 2, warnings: [] });
  });

  test('is that of the metadata file that the path or the hint names', async () => {
    const { table, inMetadata } = await twoCommits();
    expect(await rowsOf({ folder: inMetadata('v2.metadata.json') }, ['id'])).toEqual(['1']);
    for (const version of [2, 3])
      renameSync(inMetadata(`v${version}.metadata.json`), inMetadata(`0000${version}-a.metadata.json`));
    writeFileSync(inMetadata('version-hint.text'), '00002-a');
    expect(await runHere(jobOn(table))).toMatchObject({ rows: 1, warnings: [] });
  });

  test('is the newest with no hint, and every run says that it may not be committed', async () => {
    const { table, inMetadata } = await twoCommits();
    rmSync(inMetadata('version-hint.text'));
    const job = jobOn(table);
    const warnings = [expect.stringContaining('may not have been committed: v3.metadata.json')];
    expect(await runHere(job)).toMatchObject({ state: 'published', rows: 2, warnings });
    expect(await runHere(job)).toMatchObject({ state: 'unchanged', warnings });
  });

  test('of a copy is read from the copy, with its deletes', async () => {
    const table = newIceberg({ id: 'long' });
    const file = await table.file('SELECT range AS id FROM range(3)');
    table.commit(file, await table.positionDeletes(`SELECT '${file.path}' AS file_path, 1::BIGINT AS pos`));
    const folder = join(tempFolder(), 'a copy [1]');
    cpSync(table.folder, folder, { recursive: true });
    rmSync(table.folder, { recursive: true });
    expect(await rowsOf({ folder }, ['id'])).toEqual(['0', '2']);
  });

  test('leaves out files that were removed, or never committed', async () => {
    const table = newIceberg({ id: 'long' });
    await table.file('SELECT 1 AS id');
    table.commit(await table.file('SELECT 2 AS id', { status: 2 }), await table.file('SELECT 3 AS id'));
    expect((await count(table.folder, { id: 'id', workers: 1 })).rows).toMatchObject([{ uniques: 1 }]);
  });

  test.each([0.3, 2])('is read whole when a manifest gives %d times the size of a file', async (share) => {
    const table = newIceberg({ id: 'long' });
    const file = await table.file('SELECT range AS id FROM range(20000)', { groupRows: 2048 });
    table.commit({ ...file, size: Math.round(file.size * share) });
    expect(await runHere(jobOn(table, { tuning: { splitBytes: 10_000 } }))).toMatchObject({ rows: 20_000 });
  });

  test('whose rows are all deleted is an empty batch', async () => {
    const table = newIceberg({ id: 'long' });
    const file = await table.file('SELECT 1 AS id');
    table.commit(file, table.vector(file, [0]));
    expect(await runHere(jobOn(table))).toMatchObject({ state: 'published', rows: 0 });
  });

  test('of a table with no rows is an empty batch', async () => {
    const table = newIceberg({ id: 'long' });
    table.save();
    expect(await runHere(jobOn(table))).toMatchObject({ state: 'published', rows: 0 });
    await expect(rowsOf(table, ['idd'])).rejects.toThrow('has no column "idd". Did you mean "id"?');
  });
});

describe('columns', () => {
  test('are found by id after they swap names, and one that is dropped and added again starts empty', async () => {
    const table = newIceberg({ a: 'string', b: 'string', c: 'string' });
    table.commit(await table.file("SELECT 'a1' AS a, 'b1' AS b, 'c1' AS c"));
    table.schemas.push(
      [
        ['b', 1],
        ['a', 2],
        ['c', 4],
      ].map(([name, id]) => ({ name, id, type: 'string' })),
    );
    table.commit(await table.file("SELECT 'b2' AS a, 'a2' AS b, 'c2' AS c"));
    expect(await rowsOf(table, ['a', 'B', 'c'])).toEqual(['b1|a1|', 'b2|a2|c2']);
  });

  test('are found by id inside structs, lists and maps', async () => {
    const struct = (id, name) => ({ type: 'struct', fields: [{ id, name, type: 'string' }] });
    const table = newIceberg({
      person: struct(10, 'key'),
      basket: { type: 'list', element: struct(21, 'code') },
      tags: { type: 'map', key: 'string', value: struct(32, 'label') },
    });
    const ids = `{u: {__duckdb_field_id: 1, id: 10, key: 11}, items: {__duckdb_field_id: 2, element: {__duckdb_field_id: 20, sku: 21}},
      m: {__duckdb_field_id: 3, key: 30, value: {__duckdb_field_id: 31, v: 32}}}`;
    const row =
      "{id: 'ann', key: 'no'} AS u, [{sku: 'hat'}, {sku: 'cap'}] AS items, MAP {'k': {v: 'x'}, 'j': {v: 'y'}} AS m";
    table.commit(await table.file(`SELECT ${row}`, { ids }));
    expect(await rowsOf(table, ['person.key', 'basket.code', 'tags.j.label'])).toEqual(['ann|cap|y', 'ann|hat|y']);
  });

  test('have one text before and after they are widened', async () => {
    const table = newIceberg({ i: 'long', f: 'double', d: 'decimal(20, 2)', t: 'timestamp' });
    const values = (...types) =>
      `SELECT 7::${types[0]} AS i, 0.1::FLOAT::${types[1]} AS f, 1.5::${types[2]} AS d, '2026-03-01'::${types[3]} AS t`;
    table.commit(await table.file(values('INT', 'FLOAT', 'DECIMAL(4, 2)', 'DATE')));
    table.commit(await table.file(values('BIGINT', 'DOUBLE', 'DECIMAL(20, 2)', 'TIMESTAMP')));
    expect(await rowsOf(table, ['i', 'f', 'd', 't'])).toEqual(
      Array(2).fill('7|0.10000000149011612|1.50|2026-03-01 00:00:00'),
    );
  });

  test.each([
    ['long', 'BIGINT', '9007199254740993', 'long', 9007199254740993n, '#9007199254740993'],
    ['boolean', 'BOOLEAN', 'true', 'boolean', true, true],
    ['float', 'FLOAT', '0.1', 'float', 0.1, 0.1],
    ['double', 'DOUBLE', '1e-7', 'double', 1e-7, 1e-7],
    ['decimal(9, 2)', 'DECIMAL(9, 2)', '-0.05', 'bytes', Buffer.from([0xfb]), '-0.05'],
    ['date', 'DATE', '1969-12-31', 'int', -1, '1969-12-31'],
    ['time', 'TIME', '00:00:10.5', 'long', 10_500_000, '00:00:10.500000'],
    ['timestamp', 'TIMESTAMP', '1969-12-31 23:59:59.75', 'long', -250_000, '1969-12-31T23:59:59.750000'],
    ['timestamptz', 'TIMESTAMPTZ', '1970-01-01 00:00:10+00', 'long', 10_000_000, '1970-01-01T01:00:10+01:00'],
    ['timestamp_ns', 'TIMESTAMP_NS', '1970-01-01 00:00:00.000000001', 'long', 1, '1970-01-01T00:00:00.000000001'],
    [
      'uuid',
      'UUID',
      '01010101-0101-0101-0101-010101010101',
      'bytes',
      Buffer.alloc(16, 1),
      '01010101-0101-0101-0101-010101010101',
    ],
    ['binary', 'BLOB', '\\xC3\\xA9', 'bytes', Buffer.from('é'), 'c3a9'],
  ])(
    'of type %s are the same from a file, a partition and a default',
    async (type, sqlType, text, avro, value, given) => {
      const table = newIceberg({ id: 'long', v: type });
      table.schemas[0][1]['initial-default'] = given;
      table.commit(await table.file(`SELECT 1 AS id, '${text}'::${sqlType} AS v`), await table.file('SELECT 2 AS id'));
      table.specs.push([{ source: 2, transform: 'identity', avro }]);
      table.commit(
        await table.file('SELECT 3 AS id', { partition: [value] }),
        await table.file('SELECT 4 AS id', { partition: [null] }),
      );
      const [first, ...rest] = (await rowsOf(table, ['id', 'v'])).map((row) => row.slice(2));
      expect(first).not.toBe('');
      expect(rest).toEqual([first, first, '']);
    },
  );

  test('of a file with no ids need a name mapping', async () => {
    const table = newIceberg({ id: 'long' });
    table.commit(await table.file('SELECT 1 AS old', { ids: null }));
    await expect(rowsOf(table, ['id'])).rejects.toThrow('has no field ids, and its table has no name mapping');
    table.metadata.properties = {
      'schema.name-mapping.default': JSON.stringify([{ 'field-id': 1, names: ['id', 'old'] }]),
    };
    table.save();
    expect(await rowsOf(table, ['id'])).toEqual(['1']);
  });
});

test.each([
  ['is in the ORC format', (table, file) => table.commit({ ...file, path: `${file.path}.orc`, format: 'ORC' })],
  ['twice', (table, file) => table.commit(file)],
  ['is of Iceberg version 4', (table) => Object.assign(table.metadata, { 'format-version': 4 }) && table.save()],
  [
    'lacks its current snapshot, 5',
    (table) => Object.assign(table.metadata, { 'current-snapshot-id': 5 }) && table.save(),
  ],
  ['v2.metadata.json is damaged', (table) => table.write('metadata/v2.metadata.json', '{"format-version": 2')],
  ['lists 1 of its 2 files', (table) => Object.assign(table.manifests[0], { added_files_count: 2 }) && table.commit()],
  ['neither in S3 nor an absolute path', (table, file) => table.commit({ ...file, path: 'gs://bucket/a.parquet' })],
  [
    'is of a type that is not supported',
    (table) => table.schemas.push([{ id: 1, name: 'id', type: 'variant' }]) && table.save(),
  ],
  ['0.parquet does not exist, though its table lists it', (_, file) => rmSync(file.path)],
])('a table is refused with "%s"', async (message, spoil) => {
  const table = newIceberg({ id: 'long' });
  const file = await table.file('SELECT 1 AS id');
  table.commit(file);
  spoil(table, file);
  await expect(rowsOf(table, ['id'])).rejects.toMatchObject({
    name: 'DataError',
    message: expect.stringContaining(message),
  });
});
