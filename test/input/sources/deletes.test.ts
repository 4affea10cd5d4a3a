import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readFooter } from '../../../lib/input/formats/parquet/footer.js';
import { KeyDeletes } from '../../../lib/input/formats/parquet/view/keys.js';
import { RowSet } from '../../../lib/input/formats/parquet/view/row-set.js';
import { SideReader } from '../../../lib/input/formats/parquet/view/side-reader.js';
import { openTable } from '../../../lib/input/sources/table/find.js';
import { listTable } from '../../../lib/input/sources/table/listing.js';
import { packSplits } from '../../../lib/input/view/packing.js';
import { createStorage } from '../../../lib/storage/index.js';
import { runHere } from '../../pipeline/support.js';
import { seededRandom } from '../../support/random.js';
import { expectedTotals, jobOn, newIceberg, rowsOf, totalsOf } from './support.js';

const ids = (from, to, step = 1) => `SELECT range AS id FROM range(${from}, ${to}, ${step})`;
const positions = ({ path }, query) => `SELECT '${path}' AS file_path, id AS pos FROM (${query})`;
const storage = createStorage();
const objectsOf = async ({ folder }) =>
  (await listTable(await openTable(storage, folder), { path: folder, columns: [{ name: 'id' }] })).objects;

describe('positions', () => {
  test.each([1 << 30, 30_000])('count over the whole file when tasks read %i bytes of it', async (splitBytes) => {
    const table = newIceberg({ id: 'long' });
    const [first, second] = [
      await table.file(ids(0, 70_001), { groupRows: 10_000 }),
      await table.file(ids(100_000, 100_010)),
    ];
    const deleted = `${ids(0, 70_001, 7)} UNION ${ids(20_000, 45_000)}`;
    table.commit(
      first,
      second,
      await table.positionDeletes(`${positions(first, deleted)} UNION ALL ${positions(second, ids(1, 4))}`),
    );
    const { summary, ...totals } = await totalsOf(table, { tuning: { splitBytes } });
    expect(totals).toEqual(
      await expectedTotals(
        `${ids(0, 70_001)} UNION ${ids(100_000, 100_010)} EXCEPT (${deleted} UNION ${ids(100_001, 100_004)})`,
      ),
    );
    expect(summary.mapTasks > 5).toBe(splitBytes < first.size);
  });

  test('in a file that serves many are named once to a task, and read once', async () => {
    const table = newIceberg({ id: 'long' });
    const files = [];
    for (let from = 0; from < 40; from += 10) files.push(await table.file(ids(from, from + 10)));
    const deletes = await table.positionDeletes(files.map((file) => positions(file, ids(0, 3))).join(' UNION '));
    table.commit(...files, deletes);
    const task = packSplits((await objectsOf(table)).map((object) => ({ object })));
    expect(JSON.stringify(task).split(deletes.path)).toHaveLength(2);
    const reads = [];
    const read = (location, options) => reads.push(location) && storage.read(location, options);
    expect(await runHere(jobOn(table), { context: { storage: { ...storage, read } } })).toMatchObject({ rows: 28 });
    expect(reads.filter((location) => location === deletes.path)).toHaveLength(1);
  });

  test('of a vector take the place of older ones, and are checked', async () => {
    const table = newIceberg({ id: 'long' });
    const file = await table.file(ids(0, 70_000), { groupRows: 30_000 });
    table.commit(file, await table.positionDeletes(positions(file, ids(5, 6))));
    const vector = table.vector(file, [...Array.from({ length: 5000 }, (_, index) => 3 * index + 1), 69_999]);
    table.commit(vector);
    expect(await totalsOf(table, { tuning: { splitBytes: 100_000 } })).toMatchObject(
      await expectedTotals(`${ids(0, 69_999)} WHERE id % 3 <> 1 OR id > 15000`),
    );
    writeFileSync(vector.path, readFileSync(vector.path).fill(7, 40, 41));
    await expect(totalsOf(table)).rejects.toThrow(
      `${vector.path} has a damaged deletion vector: it fails its checksum.`,
    );
  });

  test('leave a bad row its number in the file, and a deleted row is never bad', async () => {
    const table = newIceberg({ id: 'string' });
    const file = await table.file("SELECT unnest(['1', 'gone', '3', '4', 'bad']) AS id");
    table.commit(file, table.vector(file, [1, 2]));
    await expect(totalsOf(table)).rejects.toThrow(`${file.path}, row 5:`);
  });
});

describe('equal values', () => {
  test('delete only earlier rows, by all of the key, with null equal to null but not to empty text', async () => {
    const table = newIceberg({ id: 'long', a: 'string', b: 'string' });
    const values = (rows) => `FROM (VALUES ${rows}) AS t(id, a, b)`;
    table.commit(
      await table.file(values("(1, 'x', 'y'), (2, 'x', NULL), (3, 'x', ''), (4, 'xy', NULL), (5, NULL, 'x')")),
    );
    table.commit(
      await table.equalityDeletes(values("(0, 'x', 'y'), (0, 'x', NULL)"), [3, 2]),
      await table.file(values("(6, 'x', 'y')")),
    );
    expect(await rowsOf(table, ['id'])).toEqual(['3', '4', '5', '6']);
  });

  test('hold after their column is widened and then dropped', async () => {
    const table = newIceberg({ id: 'long', key: 'int' });
    table.commit(await table.file('SELECT range AS id, range::INT AS key FROM range(3)'));
    table.schemas.push([table.schemas[0][0], { id: 2, name: 'key', type: 'long' }]);
    const deletes = await table.equalityDeletes('SELECT 1::BIGINT AS key', [2]);
    table.schemas.push([table.schemas[0][0]]);
    table.commit(deletes);
    expect(await rowsOf(table, ['id'])).toEqual(['0', '2']);
  });

  test('hold in their own partition, or in all if their spec has none', async () => {
    const table = newIceberg({ id: 'long', place: 'string' }, [{ source: 2, transform: 'identity', avro: 'string' }]);
    table.commit(await table.file(ids(0, 3), { partition: ['a'] }), await table.file(ids(0, 3), { partition: ['b'] }));
    table.commit(await table.equalityDeletes(ids(0, 1), [1], { partition: ['a'] }));
    table.specs.push([]);
    table.commit(
      await table.equalityDeletes(ids(1, 2), [1]),
      await table.equalityDeletes("SELECT 2 AS id, 'b' AS place", [1, 2]),
    );
    expect(await rowsOf(table, ['place', 'id'])).toEqual(['a|2', 'b|0']);
  });

  test('give the last version of each key through a history of upserts, reading each delete file once', async () => {
    const random = seededRandom(16);
    const table = newIceberg({ id: 'long', version: 'long' });
    const live = new Map();
    for (let version = 0; version < 12; version++) {
      const keys = [...new Set(Array.from({ length: 15 }, () => random.below(60)))];
      const kept = keys.filter(() => random.chance(0.7));
      for (const key of keys) live.delete(key);
      for (const key of kept) live.set(key, `${key}|${version}`);
      const rows = (list) => `SELECT unnest([${list}]) AS id, ${version} AS version`;
      table.commit(await table.file(rows(kept)), await table.equalityDeletes(rows(keys), [1]));
    }
    expect(await rowsOf(table, ['id', 'version'])).toEqual([...live.values()].sort());
    const reads = [];
    const read = (location, options) => reads.push(location) && storage.read(location, options);
    await runHere(jobOn(table), { context: { storage: { ...storage, read } } });
    const footers = reads.filter((location) => location.includes('/table/data/'));
    expect(footers).toHaveLength(12 + 11);
  });

  test.each([100_000, 12_000, 3000])('mark the same rows with room for %i keys', async (room) => {
    const table = newIceberg({ id: 'long' });
    table.commit(await table.file(ids(0, 20_000), { groupRows: 2048 }));
    table.commit(
      await table.equalityDeletes(ids(0, 30_000, 3), [1]),
      await table.equalityDeletes(ids(0, 30_000, 5), [1]),
    );
    const [object] = await objectsOf(table);
    const { schema, rowGroups: groups } = await readFooter(storage, object);
    const reader = new SideReader();
    const skipped = new RowSet(reader.engine, 20_000);
    const part = { storage, object, location: object.location, schema, groups };
    await new KeyDeletes(reader, room).mark(part, object.view.keyFiles, object.view.sequence, skipped);
    expect([...Array(20_000).keys()].filter((row) => skipped.has(row) !== (row % 3 === 0 || row % 5 === 0))).toEqual(
      [],
    );
  });
});

test('a task is given only the deletes that can touch its files, each once', async () => {
  const table = newIceberg({ id: 'long' });
  const bounded = (from, to) => ({ bounds: { 1: [BigInt(from), BigInt(to - 1)] }, nulls: { 1: 0 } });
  const files = [];
  for (const from of [0, 5, 20]) files.push(await table.file(ids(from, from + 5), bounded(from, from + 5)));
  table.commit(...files);
  const deletes = await table.equalityDeletes(ids(4, 6), [1], bounded(4, 6));
  const vector = table.vector(files[2], [0]);
  table.commit(deletes, vector);
  const splits = (await objectsOf(table)).map((object) => ({ object }));
  const mentions = (part) =>
    [deletes, vector].map(({ path }) => JSON.stringify(packSplits(part)).split(path).length - 1);
  expect([mentions(splits.slice(0, 2)), mentions(splits.slice(2))]).toEqual([
    [1, 0],
    [0, 1],
  ]);
  expect(await totalsOf(table)).toMatchObject({ rows: 12 });
});
