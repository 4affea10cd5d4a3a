import { parquetMetadata } from 'hyparquet';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { planReads } from '../../../../lib/input/formats/parquet/bytes/ranges.js';
import { handmadeFile } from './handmade.js';
import { copyOut, readParquet, valuesOf } from './reading.js';

const MEBIBYTE = 1 << 20;
const numbers = (count) => Array.from({ length: count }, (_, row) => `${row}`);

test('every row group belongs to one split, wherever the cuts fall', async () => {
  const file = Buffer.from(parquetWriteBuffer({ columnData: [{ name: 'id', data: numbers(100) }], rowGroupSize: 7 }));
  for (const splitBytes of [1, 50, 333, file.length]) {
    const ids = [];
    for (let start = 0; start < file.length; start += splitBytes) {
      const end = Math.min(file.length, start + splitBytes);
      const { rows, outcome, progress } = await readParquet(file, ['id'], { start, end });
      expect({ progress, ...outcome }).toMatchObject({ progress: end - start, nextRecord: end, lines: rows.length });
      ids.push(...rows.flat());
    }
    expect(ids).toEqual(numbers(100));
  }
});

test('a file with no rows, and a job with no columns, are read', async () => {
  expect(await valuesOf(await copyOut('SELECT 1 AS id WHERE false'), 'id')).toEqual([]);
  expect((await readParquet(await copyOut('FROM range(3000)'), [])).outcome.lines).toBe(3000);
});

test('a name is found in another case, or among the folders, but the file comes first', async () => {
  const file = await copyOut("SELECT 'u' AS \"User ID\", 'file' AS source");
  const location = '/data/source=folder/Region=eu%2Fwest/part-0.parquet';
  expect((await readParquet(file, ['user_id', 'region', 'source'], { location })).rows).toEqual([
    ['u', 'eu/west', 'file'],
  ]);
});

test('a footer longer than the first read is fetched whole', async () => {
  const kvMetadata = [{ key: 'notes', value: 'x'.repeat(200_000) }];
  expect(await valuesOf(parquetWriteBuffer({ columnData: [{ name: 'id', data: ['a'] }], kvMetadata }), 'id')).toEqual([
    'a',
  ]);
});

test('only the wanted columns are read: neighbours in one request, and ahead of decoding', async () => {
  const query = 'SELECT i AS a, -i AS b, repeat(md5(i::VARCHAR), 3) AS wide FROM range(3 * 4096) t(i)';
  const file = await copyOut(query, 'ROW_GROUP_SIZE 4096, COMPRESSION uncompressed');
  const { reads } = await readParquet(file, ['b', 'a']);
  const expected = parquetMetadata(new Uint8Array(file)).row_groups.map(({ columns }) => {
    const [start, , end] = columns.map(({ meta_data }) => Number(meta_data.data_page_offset));
    return { start, end, rowsBefore: 0 };
  });
  expect(reads).toEqual(expected);
});

test.each(['s3://bucket/events.parquet', '/data/events.parquet'])(
  'a large row group of %s is held a few pages and blocks at a time',
  async (location) => {
    const [width, perPage, pageCount] = [1000, 300, 200];
    const textOf = (row) => `${row}`.padEnd(width, '.');
    const pages = Array.from({ length: pageCount }, (_, page) => ({
      count: perPage,
      body: Buffer.from(Array.from({ length: perPage }, (_, row) => textOf(page * perPage + row)).join('')),
    }));
    const rowCount = perPage * pageCount;
    const file = handmadeFile({ element: { type: 'FIXED_LEN_BYTE_ARRAY', type_length: width }, rows: rowCount, pages });
    const keep = (row) => row % 50 === 49;
    const { rows, deliveries, peakBytes } = await readParquet(file, ['x'], { keep, location });

    expect(rows.every(([value], index) => value === textOf(50 * index + 49))).toBe(true);
    expect(rows).toHaveLength(rowCount / 50);
    expect(peakBytes).toBeLessThan(MEBIBYTE);
    expect(Math.max(...deliveries.map(({ end, rowsBefore }) => end - rowsBefore * width))).toBeLessThan(17 * MEBIBYTE);
    expect(deliveries.at(-1).end).toBeGreaterThan(50 * MEBIBYTE);
  },
);

describe('the plan of reads', () => {
  const spans = (ranges) => ranges.map(({ start, end }) => [start, end]);

  test('joins small row groups, and leaves out wide gaps', () => {
    const groups = [[{ start: 4, end: 50 }], [{ start: 90, end: 200 }], [{ start: MEBIBYTE, end: MEBIBYTE + 9 }]];
    expect(spans(planReads(groups, 8 * MEBIBYTE).blocks)).toEqual([
      [4, 200],
      [MEBIBYTE, MEBIBYTE + 9],
    ]);
  });

  test('cuts large chunks, and takes turns between them', () => {
    const chunks = [
      { start: 0, end: 200 },
      { start: 200, end: 550 },
    ];
    const { blocks, slices } = planReads([chunks], 100);
    expect(blocks.map(({ start }) => start)).toEqual([0, 200, 300, 100, 400, 500]);
    expect(spans(slices[0][1]).flat()).toEqual([200, 300, 300, 400, 400, 500, 500, 550]);
  });
});
