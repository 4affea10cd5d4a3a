import { crc32 } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { mutate } from '../compression/samples.js';
import { handmadeFile } from './handmade.js';
import { copyOut, readParquet, valuesOf } from './reading.js';

const body = Buffer.from(Int32Array.of(1, 2, 3).buffer);
const fileOf = (page, fields?) =>
  handmadeFile({ element: { type: 'INT32' }, rows: 3, pages: [{ count: 3, body, ...page }], ...fields });
const PLACE = '/data/events.parquet: column "x" of row group 1';

test('a sound checksum passes', async () => {
  expect(await valuesOf(fileOf({ crc: crc32(body) | 0 }), 'x')).toEqual(['1', '2', '3']);
});

test.each([
  ['is damaged: a page fails its checksum', { crc: 1 }],
  ['is damaged: a page has too few values', { body: body.subarray(0, 11) }],
  ['is damaged: it has too few rows', {}, { rows: 4 }],
  ['is damaged: it has too many rows', {}, { rows: 2 }],
  ['is damaged: a page does not fit its dictionary', { encoding: 8 }],
  ['is damaged: a page does not decompress', {}, { codec: 'SNAPPY' }],
  ['is damaged: a page does not decompress', {}, { codec: 'ZSTD' }],
  ['is damaged: a page does not decompress', {}, { codec: 'GZIP' }],
  ['is damaged: a page does not decompress', {}, { codec: 'LZ4' }],
  ['has a page of 256 MiB or more', { size: 2 ** 28 }],
  ['uses LZO compression, which is not supported', {}, { codec: 'LZO' }],
  ['uses the GROUP_VAR_INT encoding', { encoding: 1 }],
  ['uses an unknown encoding', { encoding: 99 }],
  [
    'uses the BIT_PACKED encoding of levels',
    { levelEncoding: 4 },
    { element: { type: 'INT32', repetition_type: 'OPTIONAL' } },
  ],
])('the error names the place and the cause: %s', async (cause, page, fields = {}) => {
  await expect(valuesOf(fileOf(page, fields), 'x')).rejects.toThrow(`${PLACE} ${cause}`);
});

test('a missing column names the near miss', async () => {
  const file = await copyOut("SELECT {city: 'Oslo'} AS geo");
  await expect(valuesOf(file, 'geo.cty')).rejects.toThrow('has no column "geo.cty". Did you mean "geo.city"?');
});

test('a file cut at any byte is an error', async () => {
  const file = fileOf({});
  for (let length = 0; length < file.length; length++) {
    await expect(valuesOf(file.subarray(0, length), 'x')).rejects.toThrow(
      '/data/events.parquet does not end as a Parquet',
    );
  }
});

test('an encrypted file is refused as such', async () => {
  await expect(valuesOf(Buffer.from('PARE........PARE'), 'x')).rejects.toThrow("uses Parquet's encryption");
});

describe('a mutated file is read or refused, with no trap, hang, leak or stray access', () => {
  const QUERY = `SELECT CASE WHEN i % 7 > 0 THEN 'user-' || i * i END AS id, 'c' || i % 5 AS category, i * 1001 AS long,
    i % 3 = 0 AS flag, (i / 8)::DECIMAL(30, 3) AS amount, i / 4 AS double, md5(i::VARCHAR)::UUID AS uuid,
    make_timestamp(i * 1234567891) AS ts, range(i % 4) AS list, MAP {'k': i % 2} AS map FROM range(40) t(i)`;
  const COLUMNS = ['id', 'category', 'long', 'flag', 'amount', 'double', 'uuid', 'ts', 'list', 'map.k'];

  async function fuzz(file, columns, seed) {
    const random = seededRandom(seed);
    const footerStart = file.length - 8 - file.readUInt32LE(file.length - 8);
    const outcomes = { read: 0, DataError: 0 };
    for (let trial = 0; trial < 250; trial++) {
      const mutated = trial % 3 === 0 ? mutate(file, random, footerStart) : mutate(file, random, 4, footerStart);
      const error = await readParquet(mutated, columns).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (error && error.name !== 'DataError') throw new Error(`trial ${trial}`, { cause: error });
      outcomes[error?.name ?? 'read']++;
    }
    expect(Math.min(outcomes.read, outcomes.DataError)).toBeGreaterThan(10);
  }

  test.each([
    'COMPRESSION uncompressed',
    'COMPRESSION snappy',
    'COMPRESSION lz4',
    'COMPRESSION zstd',
    'COMPRESSION uncompressed, PARQUET_VERSION v2',
  ])('%s', async (options) => fuzz(await copyOut(QUERY, options), COLUMNS, options.length));

  test('version 2 pages', async () => {
    const data = (make) => Array.from({ length: 60 }, (_, row) => (row % 9 === 0 ? null : make(row)));
    const columnData = [
      { name: 'id', data: data((row) => `user-${row}`), encoding: 'DELTA_BYTE_ARRAY' },
      { name: 'category', data: data((row) => `category ${row % 3}`) },
      { name: 'flag', data: data((row) => row % 2 === 0) },
      { name: 'ts', data: data((row) => new Date(row * 1e9)) },
    ];
    const file = Buffer.from(parquetWriteBuffer({ columnData, codec: 'UNCOMPRESSED', pageSize: 100 }));
    await fuzz(file, ['id', 'category', 'flag', { name: 'ts', uses: ['time'] }], 6);
  });
});
