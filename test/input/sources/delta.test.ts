import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { dryRunWith } from '../../../lib/drivers/local/dry-run.js';
import { localContext, runWith } from '../../../lib/drivers/local/run.js';
import { runHere } from '../../pipeline/support.js';
import { frameOf } from '../../support/tables/bitmaps.js';
import { logName, metaDataOf, protocolOf } from '../../support/tables/delta.js';
import { INLINE_VECTOR, jobOn, newDelta, rowsOf } from './support.js';

const HEAD = [protocolOf('deletionVectors', 'v2Checkpoint'), metaDataOf({ id: 'long', place: 'string' }, ['place'])];
const UUID = '80a083e8-7026-4e79-81be-64bd76c43a11';
const removal = ({ add }) => ({ remove: add });
const withVector = ({ add }, deletionVector) => ({ add: { ...add, deletionVector } });

describe('a checkpoint stands for the commits before it', () => {
  const sidecar = async (table, files) => ({
    sidecar: { path: 'a%20b.parquet', sizeInBytes: await table.checkpoint('_delta_log/_sidecars/a b.parquet', files) },
  });
  const part = (number) => logName(5, `checkpoint.000000000${number}.0000000002.parquet`);
  test.each([
    ['classic', (table, files) => table.checkpoint(logName(5, 'checkpoint.parquet'), [...HEAD, ...files])],
    [
      'in parts',
      async (table, [first, ...rest]) =>
        (await table.checkpoint(part(1), rest)) && table.checkpoint(part(2), [first, ...HEAD]),
    ],
    ['V2, as JSON', (table, files) => table.writeActions(logName(5, `checkpoint.${UUID}.json`), [...HEAD, ...files])],
    [
      'V2, with a sidecar',
      async (table, files) =>
        table.checkpoint(logName(5, `checkpoint.${UUID}.parquet`), [...HEAD, await sidecar(table, files)]),
    ],
    [
      'V2, under a classic name',
      async (table, files) =>
        table.checkpoint(logName(5, 'checkpoint.parquet'), [...HEAD, await sidecar(table, files)]),
    ],
  ])('%s', async (_, write) => {
    const table = newDelta();
    const files = [];
    for (const [id, place] of ['a', null, 'c'].entries())
      files.push(await table.file(`SELECT ${id} AS id`, { partitionValues: { place } }));
    await write(table, files);
    table.version = 5;
    table.commit(
      removal(files[2]),
      await table.file("SELECT 3 AS id, 'ignored' AS place", { partitionValues: { place: 'd' } }),
    );
    await table.checkpoint(logName(6, 'checkpoint.0000000001.0000000002.parquet'), HEAD);
    expect(await rowsOf(table, ['id', 'place'])).toEqual(['0|a', '1|', '3|d']);
  });
});

test('the newest action on a file and its vector wins, wherever the vector is kept', async () => {
  const table = newDelta();
  const file = await table.file('SELECT range AS id FROM range(30)');
  const missing = async () => {
    const rows = await rowsOf(table, ['id']);
    return [...Array(30).keys()].filter((id) => !rows.includes(String(id)));
  };
  const inline = withVector(file, INLINE_VECTOR);
  table.commit(...HEAD, file);
  table.commit(inline, removal(file));
  expect(await missing()).toEqual([3, 4, 7, 11, 18, 29]);

  const frames = [frameOf([0]), frameOf([1, 2])];
  const path = join(table.folder, 'ab/deletion_vector_d2c639aa-8816-431a-aaf6-d3fe2512ff61.bin');
  mkdirSync(join(table.folder, 'ab'));
  writeFileSync(path, Buffer.concat([Buffer.of(1), ...frames]));
  const relative = withVector(file, {
    storageType: 'u',
    pathOrInlineDv: 'ab^-aqEH.-t@S}K{vb[*k^',
    sizeInBytes: frames[0].length - 8,
  });
  table.commit(removal(inline), relative);
  expect(await missing()).toEqual([0]);
  const place = { offset: 1 + frames[0].length, sizeInBytes: frames[1].length - 8 };
  table.commit(removal(relative), withVector(file, { storageType: 'p', pathOrInlineDv: `file://${path}`, ...place }));
  expect(await missing()).toEqual([1, 2]);
});

test('a path is decoded once, and a commit may be longer than one read', async () => {
  const table = newDelta();
  const { add } = await table.file('SELECT 1 AS id');
  renameSync(join(table.folder, add.path), join(table.folder, 'a+b %22é.parquet'));
  const padding = Array(30).fill({ commitInfo: { note: 'é'.repeat(50_000) } });
  table.commit(...padding, ...HEAD, { add: { ...add, path: 'a+b%20%2522%C3%A9.parquet' } });
  expect(await rowsOf(table, ['id'])).toEqual(['1']);
});

test.each(['name', 'id'])('columns are mapped by %s, inside lists too', async (mode) => {
  const mapped = (id, type) => ({
    type,
    metadata: { 'delta.columnMapping.id': id, 'delta.columnMapping.physicalName': `col-${id}` },
  });
  const items = { type: 'array', elementType: { type: 'struct', fields: [{ name: 'sku', ...mapped(3, 'string') }] } };
  const columns = {
    user: mapped(1, 'string'),
    items: mapped(2, items),
    place: mapped(4, 'string'),
    added: mapped(5, 'string'),
  };
  const table = newDelta();
  const [a, b, c] = mode === 'name' ? ['col-1', 'col-2', 'col-3'] : ['x', 'y', 'z'];
  const options = `(FIELD_IDS {"${a}": 1, "${b}": {__duckdb_field_id: 2, element: {"${c}": 3}}})`;
  const file = await table.file(`SELECT 'ann' AS "${a}", [{"${c}": 'hat'}] AS "${b}", 'no' AS added`, {
    options,
    partitionValues: { 'col-4': 'Köln' },
  });
  await table.checkpoint(logName(0, 'checkpoint.parquet'), [
    protocolOf('columnMapping'),
    metaDataOf(columns, ['place'], { 'delta.columnMapping.mode': mode }),
    file,
  ]);
  expect(await rowsOf(table, ['user', 'items.sku', 'place', 'added'])).toEqual(['ann|hat|Köln|']);
});

test('a value has one text before and after its column is widened', async () => {
  const table = newDelta();
  const values = (...types) => `SELECT 7::${types[0]} AS a, -7::${types[1]} AS b, 1.5::${types[2]} AS c`;
  table.commit(
    protocolOf('typeWidening'),
    metaDataOf({ a: 'double', b: 'decimal(12,2)', c: 'decimal(9,4)' }),
    await table.file(values('SMALLINT', 'INT', 'DECIMAL(4, 1)')),
    await table.file(values('DOUBLE', 'DECIMAL(12, 2)', 'DECIMAL(9, 4)')),
  );
  expect(await rowsOf(table, ['a', 'b', 'c'])).toEqual(Array(2).fill('7.0|-7.00|1.5000'));
});

test('statistics prune a day, as text or as columns of a checkpoint, and a timestamp is in UTC whatever its file says', async () => {
  const table = newDelta();
  const stats = (time) => ({ numRecords: 1, minValues: { ts: time }, maxValues: { ts: time }, nullCount: { ts: 0 } });
  const absent = (path, more) => ({ add: { path, size: 9, ...more } });
  const parsed = ', stats_parsed STRUCT(minValues STRUCT(ts TIMESTAMPTZ), maxValues STRUCT(ts TIMESTAMPTZ))';
  const actions = [
    protocolOf(),
    metaDataOf({ id: 'long', ts: 'timestamp' }),
    absent('a', { stats_parsed: stats('2026-03-01T14:59:59.999Z') }),
  ];
  await table.checkpoint(logName(++table.version, 'checkpoint.parquet'), actions, parsed);
  table.commit(
    absent('b', { stats: JSON.stringify(stats('2026-03-02T07:00:00.000-08:00')) }),
    await table.file("SELECT range AS id, TIMESTAMP '2026-03-01 14:00' + INTERVAL (range) HOUR AS ts FROM range(2)"),
  );
  expect(
    await rowsOf(table, ['id'], { date: '2026-03-02', input: { batchBy: 'ts' }, time: { zone: 'Asia/Tokyo' } }),
  ).toEqual(['1']);
});

test.each([
  [
    'the Delta Lake reader feature "catalogManaged"',
    (table) => table.commit(protocolOf('deletionVectors', 'catalogManaged')),
  ],
  ['a Delta Lake reader of version 4', (table) => table.commit({ protocol: { minReaderVersion: 4 } })],
  ['has a gap: version 1 is missing', (table) => table.writeActions(logName(2), [])],
  [
    'has a gap: version 0 is missing',
    (table) => renameSync(join(table.folder, logName(0)), join(table.folder, logName(1))),
  ],
  ['00001.json is damaged', (table) => writeFileSync(join(table.folder, logName(1)), '{"commitInfo":{}}\n{"ad')],
  ['"add.size" is missing', (table) => table.commit({ add: { path: 'a' } })],
  [
    'from long to string',
    (table) =>
      table.commit(
        metaDataOf({
          id: { type: 'string', metadata: { 'delta.typeChanges': [{ fromType: 'long', toType: 'string' }] } },
        }),
      ),
  ],
  ['does not exist, though its table lists it', (table) => rmSync(join(table.folder, '0.parquet'))],
])('a table is refused with "%s"', async (message, spoil) => {
  const table = newDelta();
  table.commit(...HEAD, await table.file('SELECT 1 AS id'));
  spoil(table);
  await expect(rowsOf(table, ['id'])).rejects.toMatchObject({
    name: 'DataError',
    message: expect.stringContaining(message),
  });
});

test('a run of many days replays the log only twice, and gives each day its own files', async () => {
  const table = newDelta();
  const files = [];
  for (const day of [1, 2, 3, 4])
    files.push(await table.file(`FROM range(${day}) AS t(id)`, { partitionValues: { dt: `2026-03-0${day}` } }));
  table.commit(protocolOf(), metaDataOf({ id: 'long', dt: 'date' }, ['dt']));
  table.commit(...files, protocolOf(), metaDataOf({ id: 'long', dt: 'date' }, ['dt']));
  const context = localContext(jobOn(table, { input: { batchBy: 'dt' } }));
  const reads = [];
  const read = (location, options) => reads.push(location) && context.storage.read(location, options);
  const summaries = await runWith(
    { ...context, storage: { ...context.storage, read } },
    { from: '2026-03-01', to: '2026-03-04', workers: 1 },
  );
  expect(summaries.map(({ rows }) => rows)).toEqual([1, 2, 3, 4]);
  expect(reads.filter((location) => location.endsWith(logName(1)))).toHaveLength(1 + 2);
  reads.length = 0;
  await dryRunWith({ ...context, storage: { ...context.storage, read } }, { from: '2026-03-01', to: '2026-03-04' });
  expect(reads.filter((location) => location.endsWith(logName(1)))).toHaveLength(1 + 2);
});

test('input.format must agree with what is there', async () => {
  const table = newDelta();
  table.commit(...HEAD, await table.file('SELECT 1 AS id'));
  const runAs = (format) => runHere(jobOn(table, { input: { format } }));
  expect(await runAs('delta')).toMatchObject({ rows: 1 });
  await expect(runAs('iceberg')).rejects.toThrow('has no Iceberg metadata');
  await expect(runAs('parquet')).rejects.toThrow('is a Delta Lake table');
});
