import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { faultsOf, kernelMemoryBytes, readContent, rowsOf } from './reading.js';

const unnest = 'Records';
const NAMES = ['before', 'Records.id', 'Records.tags', 'after'];

test('each item is a row with the fields round its list, whatever the pieces and splits', async () => {
  const random = seededRandom(13);
  const item = (id) => (random.chance(0.1) ? {} : { id: `é\n${id}`, tags: random.chance(0.5) ? ['a', `${id}`] : [] });
  const records = Array.from({ length: 60 }, (_, index) => ({
    before: random.chance(0.7) ? `b"${index}` : undefined,
    Records: random.chance(0.1)
      ? random.pick([null, undefined])
      : Array.from({ length: random.below(5) }, (_, id) => item(id)),
    after: random.chance(0.7) ? [`a\\${index}`] : undefined,
  }));
  const expected = records.flatMap(({ before = null, Records, after = null }) =>
    (Records ?? []).map(({ id = null, tags = [] }) => [before, id, tags.length > 0 ? tags : null, after]),
  );
  const texts = [
    records.map((record) => JSON.stringify(record)).join('\n'),
    records.map((record) => JSON.stringify(record)).join(''),
    records.map((record) => JSON.stringify(record, null, 1)).join('\r\n'),
    JSON.stringify(records),
  ];
  for (const text of texts) {
    for (const cuts of [{}, { pieceBytes: 16 }, { splitBytes: 150 }]) {
      expect(await rowsOf(text, NAMES, { unnest, ...cuts })).toEqual(expected);
    }
  }
});

test('a list may lie deeper, hold plain values, and be spelled another way', async () => {
  const text = '{"Body":{"userIds":[1,"b",null],"site":"x"}}\n';
  const rows = await rowsOf(text, ['body.user_ids', 'body.site'], { unnest: 'body.user_ids' });
  expect(rows).toEqual([
    ['1', 'x'],
    ['b', 'x'],
    [null, 'x'],
  ]);
  expect(await rowsOf(text, ['Body.site'], { unnest: 'Body.userIds' })).toHaveLength(3);
});

test('a bad item costs one row, and a bad record all of its items, each at its own line', async () => {
  const text = [
    '{"Records":[{"id":1},\n{"id":{}},\n{"id":3}],"after":"a\\n"}',
    '{"Records":[{"id":4},{"id":5}],"after":}',
    '{"Records":[{"id":6}],"after":{}}',
    '{"Records":"none"}',
    '{"Records":{"id":7}}',
    '{"Records":[{"id":8}],"Records":[]}',
    '{"Records":[{"id":{}}],"after":"b"}',
    '{"Records":[{"id":9}]}',
  ].join('\n');
  const read = await readContent(text, ['Records.id', 'after'], { unnest });
  expect(read.rows).toEqual([
    ['1', 'a\n'],
    ['3', 'a\n'],
    ['9', null],
  ]);
  expect(read.lines).toEqual([1, 3, 10]);
  expect(faultsOf(read)).toEqual([
    [2, 'object in place of a value'],
    [4, 'invalid JSON'],
    [5, 'object in place of a value'],
    [6, 'no list to unnest'],
    [7, 'no list to unnest'],
    [8, 'more than one list to unnest'],
    [9, 'object in place of a value'],
  ]);
});

test('a record may fill several batches', async () => {
  const record = (after) => JSON.stringify({ Records: Array.from({ length: 9000 }, (_, id) => ({ id })), after });
  const rows = await rowsOf(`${record('a"')}\n${record('b"')}`, ['Records.id', 'after'], {
    unnest,
    splitBytes: 50_000,
  });
  expect(rows).toEqual(Array.from({ length: 18_000 }, (_, row) => [`${row % 9000}`, row < 9000 ? 'a"' : 'b"']));
});

test('a list that no record has is absent, and other formats have none', async () => {
  expect((await readContent('{"Rows":[]}', ['Records'], { unnest })).absent).toEqual(['Records']);
  await expect(rowsOf('a,b\n1,2\n', ['a'], { unnest })).rejects.toThrow('no lists for input.unnest');
});

describe('a record past the limit of 16 MiB', () => {
  const COUNT = 1100;
  const item = (id) => `{"id":${id === 1050 ? '{}' : id},"note":"${'x'.repeat(16_000)}]\\"["}`;
  const long = `{"before":"\\u00e9",\n"Records":[\n${Array.from({ length: COUNT }, (_, id) => item(id)).join(',\n')}\n],\n"after":"z}"}`;
  const short = '{"Records":[{"id":"s"}]}';

  test.each([
    ['as stored', () => `${short}\n${long}\n${short}`, ['Records.id', 'before', 'after']],
    ['gzipped, in an array', () => gzipSync(`[${short},\n${long},\n${short}]`, { level: 1 }), ['Records.id', 'after']],
    ['with no field of its own wanted', () => `${short}\n${long}\n${short}`, ['Records.id']],
  ])('streams %s', async (_, content, names) => {
    const read = await readContent(content(), names, { unnest });
    const row = (id, before = null, after = null) =>
      names.map((name) => ({ before, after })[name] ?? (name.includes('.') ? id : null));
    const ids = Array.from({ length: COUNT }, (_, id) => id).filter((id) => id !== 1050);
    expect(read.rows).toEqual([row('s'), ...ids.map((id) => row(`${id}`, 'é', 'z}')), row('s')]);
    expect(read.lines).toEqual([1, ...ids.map((id) => id + 4), COUNT + 6]);
    expect(faultsOf(read)).toEqual([[1054, 'object in place of a value']]);
    expect(read.opened.every(({ isClosed }) => isClosed)).toBe(true);
    expect(kernelMemoryBytes()).toBeLessThan(100 << 20);
  });

  test('fails the run if it is malformed or cut short, since its first items have been counted', async () => {
    const read = (text) => readContent(text, ['Records.id'], { unnest });
    await expect(read(long.slice(0, -500))).rejects.toThrow(/line 1102: invalid JSON.*cannot be skipped/);
    await expect(read(long.slice(0, -1))).rejects.toThrow('cut short');
    await expect(read(long.replace('"after":', '"after"'))).rejects.toThrow('invalid JSON');
  });
});
