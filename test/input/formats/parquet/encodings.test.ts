import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { ValueFault } from '../../../../lib/kernel/abi/values.js';
import { seededRandom } from '../../../support/random.js';
import { handmadeFile, plainFile } from './handmade.js';
import { copyOut, duckDb, engine, valuesOf } from './reading.js';

const DELTA_BINARY_PACKED = 5;
const DELTA_BYTE_ARRAY = 7;
const BYTE_STREAM_SPLIT = 9;

const fileOf = (element, encoding, rows, body) =>
  handmadeFile({ element, rows, pages: [{ count: rows, body: Buffer.from(body, 'hex'), encoding }] });

test('deltas of every width give back the integers that DuckDB wrote', async () => {
  const query = `SELECT ((hash(i) >> (i // 256)::UBIGINT)::HUGEINT - 9223372036854775808)::BIGINT AS x FROM range(16385) t(i)`;
  const expected = (await duckDb.all(query)).map(({ x }) => String(x));
  expect(await valuesOf(await copyOut(query, 'PARQUET_VERSION v2, DICTIONARY_SIZE_LIMIT 0'), 'x')).toEqual(expected);
});

test('integers of every length keep their digits and their sign', async () => {
  const powers = Array.from({ length: 19 }, (_, digits) => 10n ** BigInt(digits));
  const data = powers.flatMap((power) => [power - 1n, power, -power, 1n - power, (power * 8765432n) / 1000000n]);
  const stored = data.map((value) => Buffer.from(BigInt64Array.of(value).buffer));
  expect(await valuesOf(plainFile({ type: 'INT64' }, stored), 'x')).toEqual(data.map(String));
});

test('values that share prefixes of any length are joined whole, across batches', async () => {
  const random = seededRandom(1);
  let last = '';
  const data = Array.from({ length: 9000 }, (_, row) => {
    last = `${last.slice(0, random.below(90))}${String(row).repeat(random.below(12))}`;
    return random.chance(0.1) ? null : last || null;
  });
  const file = parquetWriteBuffer({ columnData: [{ name: 'x', data, encoding: 'DELTA_BYTE_ARRAY' }] });
  expect(await valuesOf(file, 'x')).toEqual(data);
});

test('byte streams of a width that is no multiple of four are joined', async () => {
  const file = fileOf({ type: 'FIXED_LEN_BYTE_ARRAY', type_length: 3 }, BYTE_STREAM_SPLIT, 2, '616462656366');
  expect(await valuesOf(file, 'x')).toEqual(['abc', 'def']);
});

// A header of deltas: blocks of 128 in 4 miniblocks, a count, and a first value.
test.each([
  ['fewer deltas than values', { type: 'INT32' }, DELTA_BINARY_PACKED, 2, '8001040102'],
  ['a miniblock past the page', { type: 'INT32' }, DELTA_BINARY_PACKED, 3, '800104030200200000000102'],
  ['a prefix of nothing', { type: 'BYTE_ARRAY' }, DELTA_BYTE_ARRAY, 1, '8001040102800104010261'],
  ['a suffix past the page', { type: 'BYTE_ARRAY' }, DELTA_BYTE_ARRAY, 1, '8001040100800104010461'],
  ['streams longer than the values', { type: 'INT32' }, BYTE_STREAM_SPLIT, 1, '0100000000'],
])('%s is damage', async (_name, ...page) => {
  await expect(valuesOf(fileOf(...page), 'x')).rejects.toThrow(/is damaged: a \w+ page cannot be decoded/);
});

/** Every power of two with its neighbours, short decimals, and random bits of every size that the kernel writes. */
function floats(FloatArray) {
  const random = seededRandom(2);
  const step = FloatArray === Float32Array ? 2 ** -23 : Number.EPSILON;
  const edges = Array.from({ length: 150 }, (_, index) =>
    [1 - step / 2, 1, 1 + step].map((n) => n * 2 ** (index - 90)),
  );
  const others = Array.from({ length: 5000 }, () => [
    Number(`${random.below(10 ** (1 + random.below(7)))}e${random.below(30) - 18}`),
    -(1 + random.fraction() + random.fraction() * 2 ** -30) * 2 ** (random.below(130) - 70),
    random.below(2 ** 24) / 2 ** random.below(6) + random.pick([0, 2 ** 50]),
  ]);
  return FloatArray.from([...edges, ...others].flat());
}

/** JavaScript's digits, spelled as Python does. */
function spelled(value) {
  if (Object.is(value, -0)) return '-0.0';
  const size = Math.abs(value);
  if (size >= 1e16 || (size > 0 && size < 1e-4)) return value.toExponential().replace(/-(\d)$/, '-0$1');
  return Number.isInteger(value) ? `${value}.0` : `${value}`;
}

function fewestDigits(single) {
  const candidates = [6, 7, 8, 9].map((digits) => Number(single.toPrecision(digits)));
  return candidates.find((candidate) => Math.fround(candidate) === single);
}

test.each([
  ['DOUBLE', Float64Array, (value) => value],
  ['FLOAT', Float32Array, fewestDigits],
])('a %s has the fewest digits that read back exactly', async (type, FloatArray, shortest) => {
  const values = floats(FloatArray);
  const stored = [...values].map((value) => Buffer.from(FloatArray.of(value).buffer));
  expect(await valuesOf(plainFile({ type }, stored), 'x')).toEqual([...values].map(shortest).map(spelled));
});

function readAmount(address) {
  const out = engine.exports.allocate(16);
  const fault = engine.exports.readAmountAt(address, out);
  const units = Buffer.from(engine.span(out, 16)).toString('hex');
  engine.exports.release(out);
  return { fault, units: fault === 0 || fault === ValueFault.Rounded ? units : undefined };
}

test.each([
  'n * 10 ** (i % 45 - 30)',
  '(n % 10000000) / 1000',
  '(n * 10 ** (i % 30 - 25))::FLOAT',
  "((n % 1000) || '.' || h % 100)::DECIMAL(9, 2)",
  "((n % 10) || '.' || h % 10000000000000000)::DECIMAL(18, 16)",
  "(n || '.' || h % 1000)::DECIMAL(38, 3)",
  "((n % 2) || '.0000000000' || h)::DECIMAL(38, 30)",
])('%s is the same amount, and rounded or not, whether or not it is also text', async (sql) => {
  const file = await copyOut(`SELECT ${sql} AS x FROM (
    SELECT i, hash(i) AS h, (h >> (1 + i % 63)::UBIGINT)::BIGINT * (1 - i // 63 % 2 * 2) AS n FROM range(2000) t(i))`);
  const amounts = (uses) => valuesOf(file, { name: 'x', uses }, { readCell: readAmount });
  expect(await amounts(['number'])).toEqual(await amounts(['number', 'text']));
});
