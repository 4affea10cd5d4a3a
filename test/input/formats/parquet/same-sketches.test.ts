import { describe, expect, test } from 'vitest';
import { jobOver, runHere, storedRows } from '../../../pipeline/support.js';
import { copyOut, duckDb } from './reading.js';

await duckDb.all("SET TimeZone = 'UTC'");

const EVENTS = `SELECT
  TIMESTAMP '2026-03-07 20:00:00' + to_seconds(i * 60) AS wall_clock,
  wall_clock::TIMESTAMPTZ AS instant,
  wall_clock::DATE AS date,
  epoch_ms(wall_clock) AS epoch,
  CASE WHEN i % 11 > 0 THEN md5((i % 1500)::VARCHAR)::UUID END AS uuid,
  9007199254740992 + i % 900 AS long,
  12345678901234567890::UBIGINT + (i % 700)::UBIGINT AS unsigned,
  (i % 300)::DOUBLE AS float_id,
  ['Köln', 'a,b', 'say "hi"', '', NULL][1 + i % 5] AS place,
  i % 3 = 0 AS flag,
  ((i * 7919 % 20000 - 5000) / 100)::DECIMAL(9, 2) AS price,
  (i % 1000) / 1000 AS share,
  (i - 99)::INTEGER AS quantity
  FROM range(3000) t(i)`;

const JOB = {
  dimensions: ['place', 'flag', 'date'],
  metrics: {
    uuids: { type: 'theta', column: 'uuid', lgK: 5 },
    longs: { type: 'hll', column: 'long' },
    unsigneds: { type: 'theta', column: 'unsigned' },
    floats: { type: 'theta', column: 'float_id' },
    typed: { type: 'theta', column: 'quantity', idType: 'long' },
    typed_floats: { type: 'hll', column: 'float_id', idType: 'long' },
    ints: { type: 'pg-hll', column: 'quantity', idType: 'int' },
    revenue: { type: 'sum', column: 'price' },
    shares: { type: 'sum', column: 'share' },
    least: { type: 'min', column: 'quantity' },
    hits: { type: 'count' },
  },
};

async function storedFrom(name, content, fields) {
  const job = jobOver({ [name]: content }, fields);
  await runHere(job);
  return (await storedRows(job))[0];
}

describe('the same events as CSV, JSON Lines and Parquet give identical sketch bytes', () => {
  test.each(['wall_clock', 'instant', 'date', 'epoch'])('with days from %s', async (column) => {
    const job = { ...JOB, time: { column, zone: 'America/New_York' } };
    const fromCsv = await storedFrom('events.csv', await copyOut(EVENTS, 'FORMAT csv'), job);
    expect(fromCsv.reduce((sum, { hits }) => sum + hits, 0n)).toBe(3000n);
    expect(await storedFrom('events.jsonl', await copyOut(EVENTS, 'FORMAT json'), job)).toEqual(fromCsv);
    const parquet = await copyOut(EVENTS, 'ROW_GROUP_SIZE 2048');
    expect(await storedFrom('events', parquet, { ...job, tuning: { splitBytes: 50_000 } })).toEqual(fromCsv);
  });
});

test('nested events as JSON Lines and Parquet give identical sketch bytes', async () => {
  const events = `SELECT {id: i % 500, geo: {city: 'c' || i % 3}} AS who, range(i % 4) AS tags,
    ['a' || i, NULL, 'b' || i % 9] AS friends, MAP {'k' || i % 2: 'v' || i % 3} AS props FROM range(3000) t(i)`;
  const job = {
    dimensions: ['who.geo.city', 'tags', 'props.k1'],
    metrics: { users: { type: 'theta', column: 'who.id' }, others: { type: 'hll', column: 'friends' } },
  };
  const fromJson = await storedFrom('events.jsonl', await copyOut(events, 'FORMAT json'), job);
  expect(fromJson.length).toBeGreaterThan(10);
  expect(await storedFrom('events.parquet', await copyOut(events), job)).toEqual(fromJson);
});

test.each(['\\xFF', 'abcdefghijklmno\\xFF'])(
  'bytes %s that are no text are found among a dictionary’s values',
  async (bytes) => {
    const events = `SELECT i AS id, CASE WHEN i = 19999 THEN '${bytes}'::BLOB WHEN i % 5 < 4 THEN encode('c' || i % 5) END AS place
    FROM range(20000) t(i)`;
    const job = { dimensions: ['place'], metrics: { ids: { type: 'hll', column: 'id' } } };
    await expect(storedFrom('events.parquet', await copyOut(events), job)).rejects.toThrow('value is not text');
  },
);

describe('input.decimal', () => {
  const sumsOf = async (columns) => {
    const metrics = Object.fromEntries(columns.map((column) => [column, { type: 'sum', column }]));
    const file = await copyOut("SELECT 1.234::DOUBLE AS typed, '1.234' AS written");
    return (await storedFrom('events.parquet', file, { input: { decimal: ',' }, metrics }))[0];
  };

  test('applies to strings, and never to typed numbers', async () => {
    expect(await sumsOf(['written'])).toMatchObject({ written: 1234 });
    expect(await sumsOf(['typed'])).toMatchObject({ typed: 1.234 });
    await expect(sumsOf(['typed', 'written'])).rejects.toThrow('both typed numbers and numbers kept as strings');
  });
});
