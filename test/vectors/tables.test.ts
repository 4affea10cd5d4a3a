import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decompress } from '../../lib/input/formats/compression/index.js';
import { readBitmap, unframe } from '../../lib/input/formats/parquet/view/bitmaps.js';
import { openTable } from '../../lib/input/sources/table/find.js';
import { dottedName, lastOf, valuePaths } from '../../lib/input/view/columns.js';
import { createStorage } from '../../lib/storage/index.js';
import { rowsOf } from '../input/sources/support.js';
import { execute } from '../support/command.js';
import { tempFolder, vectorPath } from '../support/folders.js';

const storage = createStorage();

/** Not every tar can read zstd. */
async function unpack(archive) {
  const folder = tempFolder();
  let path = archive;
  if (archive.endsWith('.zst')) {
    const reader = await decompress('zstd', await storage.open(archive), archive);
    const pieces = [];
    for (let count = 1; count > 0; ) {
      const piece = Buffer.alloc(1 << 16);
      count = await reader.read(piece);
      pieces.push(piece.subarray(0, count));
    }
    path = join(folder, 'archive.tar');
    writeFileSync(path, Buffer.concat(pieces));
  }
  expect(await execute('tar', ['-xf', path, '-C', folder])).toMatchObject({ code: 0 });
  return folder;
}

describe('Delta Lake', () => {
  const REFUSALS = {
    'deltalog-invalid-protocol-version': 'needs a Delta Lake reader of version 99',
    'versions-not-contiguous': 'has a gap: version 1 is missing',
  };
  /** A log does not record the zone of a timestamp in a partition. */
  const WRITTEN = {
    'data-reader-partition-values': {
      time: { column: 'at', writtenIn: 'America/Los_Angeles' },
      derive: { at: "'2026-03-01'" },
    },
  };
  const names = readdirSync(vectorPath('delta')).flatMap((name) => /^(.*)\.tar\.zst$/.exec(name)?.[1] ?? []);
  const unpacked = async (name) => join(await unpack(vectorPath('delta', `${name}.tar.zst`)), name);

  test.each(names.filter((name) => !REFUSALS[name]))('%s gives its live rows', async (name) => {
    const root = await unpacked(name);
    const [table, expected] = [join(root, 'delta'), join(root, 'expected')];
    const paths = valuePaths((await openTable(storage, table)).columns).filter(
      (path) => lastOf(path).repeats !== 'map',
    );
    const flat = paths.filter((path) => !path.some(({ repeats }) => repeats)).map(dottedName);
    const lists = paths.map(dottedName).filter((column) => !flat.includes(column));
    for (const columns of [flat, ...lists.map((list) => [flat[0], list])]) {
      const rows = await rowsOf({ folder: expected }, columns);
      expect(rows.length).toBeGreaterThan(0);
      expect(await rowsOf({ folder: table }, columns, WRITTEN[name])).toEqual(rows);
    }
  });

  test.each(Object.entries(REFUSALS))('%s is refused', async (name, message) => {
    await expect(rowsOf({ folder: join(await unpacked(name), 'delta') }, [])).rejects.toThrow(message);
  });
});

describe('Iceberg', () => {
  const tableIn = async (archive, path) => ({
    folder: join(await unpack(vectorPath('iceberg', `${archive}.tar.gz`)), path),
  });

  test.each([
    ['equality_deletes', 'mytable', ['id', 'name'], ['4|d', '5|e']],
    ['equality_deletes', 'mytable_partitioned', ['id', 'name'], ['1|a', '4|d', '5|e']],
    [
      'hive_partitioned_table',
      'hive_partitioned_table',
      ['event_date', 'user_id', 'event_type'],
      [
        '2024-01-01|12345|click',
        '2024-01-02|67890|purchase',
        '2024-01-03|13579|view',
        '2024-01-03|24680|click',
        '2024-01-04|86420|view',
        '2024-01-04|97531|purchase',
      ],
    ],
    [
      'iceberg_v1_deprecated',
      'iceberg_v1_deprecated/default/legacy_v1',
      ['id', 'category', 'amount'],
      ['1|alpha|10', '2|beta|20', '3|alpha|'],
    ],
    ['icebird', 'athena/example', ['id', 'name'], ['1|Alice', '2|Bob']],
    [
      'name_mapping',
      'name_mapping/warehouse_1/mydb/t1',
      ['a', 'b'],
      Array.from({ length: 10_000 }, (_, a) => `${a}|`).sort(),
    ],
  ])('%s: %s gives its live rows', async (archive, path, columns, rows) => {
    expect(await rowsOf(await tableIn(archive, path), columns)).toEqual(rows);
  });

  test("the table that Java wrote has neither the rows at deleted positions nor a row's old version", async () => {
    const table = await tableIn('icebird', 'java/bunnies');
    const deleted = ['Flemish Giant', 'English Lop', 'Rex', 'Mini Lop', 'Lionhead', 'French Angora'];
    const first = await rowsOf({ folder: join(table.folder, 'data/bunnies-initial.parquet') }, ['Breed_x20Name']);
    expect(first).toHaveLength(21);
    expect(await rowsOf(table, ['Breed Name'])).toEqual(first.filter((name) => !deleted.includes(name)));
  });

  test('columns that were added have their defaults in older rows', async () => {
    const table = await tableIn(
      'add_columns_with_defaults',
      'add_columns_with_defaults/default.db/add_columns_with_defaults',
    );
    const values = {
      boolean: ['true', 'false'],
      integer: ['342342', '453243'],
      long: ['-9223372036854775808', '328725092345834'],
      float: ['0.34234', '23.34342'],
      double: ['0.342343242342342', '23.343424523423433'],
      decimal: ['12345.00', '3423434.23'],
      date: ['2003-10-20', '0011-03-05'],
      time: ['00:00:00.012345', '12:06:45'],
      timestamp: ['1970-01-01 00:00:00.012345', '0011-03-05 12:06:45'],
      timestamptz: ['1970-01-01 00:00:00.012345+00', '2023-05-15 14:30:45+00'],
      string: ['HELLO', 'World'],
      uuid: ['f79c3e09-677c-4bbd-a479-3f349cb785e7', '020d4fc7-acd6-45ac-b216-7873f4038e1f'],
    };
    const [given, written] = [0, 1].map((index) =>
      Object.values(values)
        .map((pair) => pair[index])
        .join('|'),
    );
    expect(await rowsOf(table, ['col1', ...Object.keys(values).map((type) => `col_${type}`)])).toEqual([
      `click|${given}`,
      `purchase|${given}`,
      `test|${written}`,
    ]);
  });

  const span = (high, container, from, to) =>
    Array.from({ length: to - from }, (_, at) => high * 2 ** 32 + container * 2 ** 16 + from + at);
  test.each([
    [
      'all-container-types',
      [
        5,
        7,
        span(0, 1, 1, 1000),
        span(0, 2, 1, 65_535),
        2 ** 32 + 10,
        2 ** 32 + 20,
        span(1, 1, 10, 500),
        span(1, 2, 1, 65_535),
      ].flat(),
    ],
    ['empty', []],
    ['small-alternating-values', [1, 3, 5, 7, 9]],
    ['small-and-large-values', [100, 101, 2 ** 31 + 99, 2 ** 31 + 100]],
  ])('the deletion vector %s has its positions', (name, expected) => {
    expect(positionsIn(name)).toEqual(expected);
  });
});

function positionsIn(name) {
  const positions = [];
  readBitmap(
    unframe(readFileSync(vectorPath('iceberg', `${name}-position-index.bin`)), name),
    (row) => positions.push(row),
    name,
  );
  return positions;
}

test.each(readdirSync(vectorPath('avro')).filter((name) => name.endsWith('.avro')))(
  '%s has its records',
  async (name) => {
    const records = readFileSync(vectorPath('avro', 'weather.json'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(await rowsOf({ folder: vectorPath('avro', name) }, Object.keys(records[0]))).toEqual(
      records.map((record) => Object.values(record).join('|')).sort(),
    );
  },
);
