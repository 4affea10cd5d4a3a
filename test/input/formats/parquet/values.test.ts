import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { plainFile, withLength } from './handmade.js';
import { copyOut, duckDb, readParquet, valuesOf } from './reading.js';

await duckDb.all("SET TimeZone = 'UTC'");

/** `h` is a 64-bit hash of the row number `i`, and `n` a signed number of any magnitude. */
const COLUMNS = {
  tiny: '(n % 128)::TINYINT',
  int: '(n % 2147483648)::INTEGER',
  long: 'CASE i WHEN 1 THEN -9223372036854775808 WHEN 2 THEN 9223372036854775807 ELSE n END',
  round: '(10 ** (i % 19))::BIGINT - i % 2',
  unsigned_int: '(h % 4294967296)::UINTEGER',
  unsigned_long: 'h',
  flag: 'h % 3 = 0',
  small_decimal: '(n % 100000000)::DECIMAL(9, 0) * 0.01::DECIMAL(2, 2)',
  long_decimal: "((n % 1000000) || '.' || h % 1000000)::DECIMAL(18, 7)",
  wide_decimal: "(n || '.' || h)::DECIMAL(38, 12)",
  wide_fraction: "((n % 3) || '.000' || h % 1000)::DECIMAL(38, 30)",
  wide_whole: '(n::HUGEINT * (h >> (i % 64)::UBIGINT >> 2))::DECIMAL(38, 0)',
  double: "CASE i % 50 WHEN 1 THEN 'nan' WHEN 2 THEN '-inf' ELSE n * 10 ** (i % 50 - 30) END::DOUBLE",
  whole_double: '(n % 100000)::DOUBLE',
  single: '((n % 100000) / 100)::FLOAT',
  date: "DATE '0001-01-01' + (h % 3652059)::INTEGER",
  time: "TIME '00:00:00' + to_microseconds((h % 86400000000)::BIGINT // (10 ** (i % 8))::BIGINT * (10 ** (i % 8))::BIGINT % 86400000000)",
  micros: 'make_timestamp(n % 30000000000000000)',
  millis: 'make_timestamp(n % 30000000000000 * 1000)::TIMESTAMP_MS',
  nanos: 'make_timestamp_ns(n)',
  instant: 'make_timestamp(n % 3000000000 * 1000000)::TIMESTAMPTZ',
  uuid: 'md5(i::VARCHAR)::UUID',
  text: "repeat('é', i % 40) || i",
  fixed_text: 'md5(i::VARCHAR)',
  category: "['a', 'b', '東京'][1 + i // 7 % 3]::ENUM('a', 'b', '東京')",
};
const NAMES = Object.keys(COLUMNS);

/** Dictionaries pay off when values repeat, which `period` decides. */
function table(period, isNull) {
  const columns = Object.entries(COLUMNS).map(
    ([name, sql]) => `CASE WHEN NOT (${isNull}) THEN ${sql} END AS "${name}"`,
  );
  return `SELECT ${columns} FROM (
    SELECT r, r % ${period} AS i, hash(i) AS h, (h >> (1 + i % 63)::UBIGINT)::BIGINT * (1 - i // 63 % 2 * 2) AS n
    FROM range(2500) t(r))`;
}

describe('a value has the text that DuckDB writes to CSV', () => {
  test.each([
    ['plain', 2500, 'false', 'COMPRESSION uncompressed'],
    ['plain with nulls', 2500, 'hash(r, 1) % 5 = 0', 'COMPRESSION snappy'],
    ['dictionaries', 130, 'false', 'COMPRESSION zstd'],
    ['dictionaries with runs of nulls', 130, 'r // 1100 = 1', 'COMPRESSION gzip'],
    ['one value', 1, 'false', 'COMPRESSION snappy'],
    ['nulls alone', 1, 'r >= 0', 'COMPRESSION snappy'],
    ['delta and split encodings', 2500, 'hash(r, 1) % 5 = 0', 'COMPRESSION lz4, PARQUET_VERSION v2'],
    ['small row groups', 2500, 'r % 2 = 0', 'COMPRESSION brotli, ROW_GROUP_SIZE 2048'],
  ])('%s', async (_name, period, isNull, options) => {
    const query = table(period, isNull);
    const expected = parse(await copyOut(query, 'FORMAT csv, HEADER false'));
    const { rows } = await readParquet(await copyOut(query, options), NAMES);
    expect(rows).toHaveLength(2500);
    for (const [column, name] of NAMES.entries()) {
      expect(
        rows.map((row) => row[column]),
        name,
      ).toEqual(expected.map((row) => (row[column] === 'nan' ? null : row[column] || null)));
    }
  });
});

describe('a column that is never text arrives as a number', () => {
  test.each([
    ["TIMESTAMP '1969-12-31 23:59:59.5'", ['time'], { WallClock: -1n }],
    ["TIMESTAMPTZ '2026-03-01 01:00:00+01'", ['time'], { Instant: 1772323200n }],
    ["TIMESTAMP_NS '2026-03-01 00:00:00.999999999'", ['time'], { WallClock: 1772323200n }],
    ["DATE '1970-01-03'", ['time'], { Date: 172800n }],
    ["DATE '1970-01-03'", ['time', 'text'], '1970-01-03'],
    ['-5', ['number', 'long'], { Integer: -5n }],
    ['-5', ['long', 'text'], '-5'],
    ['4294967295::UINTEGER', ['long'], { Integer: 4294967295n }],
    ['9007199254740993', ['long'], { Integer: 9007199254740993n }],
    ['18446744073709551615::UBIGINT', ['long'], '18446744073709551615'],
    ['2.50::DECIMAL(5, 2)', ['number'], { Decimal: 250n }],
    ['2.50::DECIMAL(5, 2)', ['number', 'text'], '2.50'],
  ])('%s used as %j', async (sql, uses, cell) => {
    expect(await valuesOf(await copyOut(`SELECT ${sql} AS x`), { name: 'x', uses })).toEqual([cell]);
  });
});

test('INT96 is an instant, to the nanosecond', async () => {
  const value = Buffer.alloc(12);
  value.writeBigInt64LE(3_600_000_000_001n);
  value.writeInt32LE(2_461_101, 8);
  const file = plainFile({ type: 'INT96' }, [value]);
  expect(await valuesOf(file, 'x')).toEqual(['2026-03-01 01:00:00.000000001+00']);
  expect(await valuesOf(file, { name: 'x', uses: ['time'] })).toEqual([{ Instant: 1772326800n }]);
});

test('decimals of any length up to 256 bits keep every digit', async () => {
  const element = { type: 'BYTE_ARRAY', converted_type: 'DECIMAL', scale: 2, precision: 76 };
  const values = ['00', 'ff', '80', '0080', `80${'00'.repeat(31)}`].map((hex) => withLength(Buffer.from(hex, 'hex')));
  const least = `-${2n ** 255n}`.replace(/..$/, '.$&');
  expect(await valuesOf(plainFile(element, values), 'x')).toEqual(['0.00', '-0.01', '-1.28', '1.28', least]);
  await expect(valuesOf(plainFile(element, [withLength(Buffer.alloc(33))]), 'x')).rejects.toThrow('of more than 32');
});

test('half-precision floats are read', async () => {
  const element = { type: 'FIXED_LEN_BYTE_ARRAY', type_length: 2, logical_type: { type: 'FLOAT16' } };
  const values = ['003e', '00c0', '0080'].map((hex) => Buffer.from(hex, 'hex'));
  expect(await valuesOf(plainFile(element, values), 'x')).toEqual(['1.5', '-2.0', '-0.0']);
});

test('binary values keep their bytes, and an empty one is null', async () => {
  const file = await copyOut("SELECT unnest(['a\\xFF'::BLOB, 'a\\xFE'::BLOB, ''::BLOB]) AS x");
  expect(await valuesOf(file, 'x', { decode: 'hex' })).toEqual(['61ff', '61fe', null]);
});
