import { parquetWriteBuffer } from 'hyparquet-writer';
import { expect, test } from 'vitest';
import { seededRandom } from '../../../support/random.js';
import { handmadeFile, levels, withLength } from './handmade.js';
import { copyOut, readParquet, valuesOf } from './reading.js';

test('a dotted path reaches a field of a struct, and a null at any depth is null', async () => {
  const file = await copyOut('SELECT unnest([{geo: {city: 1}}, {geo: {city: NULL}}, {geo: NULL}, NULL]) AS who');
  expect(await valuesOf(file, 'who.geo.city')).toEqual(['1', null, null, null]);
});

test('a list gives its items, and an empty one is null', async () => {
  const file = await copyOut("SELECT unnest([['a', NULL, 'b'], [], NULL, ['c']]) AS tags");
  expect(await valuesOf(file, 'tags')).toEqual([['a', null, 'b'], null, null, ['c']]);
});

test('lists within lists, and fields of their structs, are flattened', async () => {
  const file = await copyOut('SELECT unnest([[{ids: [1, 2]}, {ids: []}, NULL, {ids: [3]}], [{ids: NULL}]]) AS items');
  expect(await valuesOf(file, 'items.ids')).toEqual([['1', '2', '3'], null]);
});

test("a dotted path looks a key up in a map, as it does in JSON's objects", async () => {
  const file = await copyOut(`SELECT
    unnest([MAP {'size': NULL, 'colour': 'red', 'a.b': 'dotted'}, MAP {'colours': 'x', 'size': 'L'}, MAP {}, NULL]) AS props,
    MAP {7: {name: 'seven'}} AS codes`);
  const { rows } = await readParquet(file, ['props.colour', 'Props.size', 'props.a.b', 'codes.7.name']);
  expect(rows).toEqual([
    ['red', null, 'dotted', 'seven'],
    [null, 'L', null, 'seven'],
    [null, null, null, 'seven'],
    [null, null, null, 'seven'],
  ]);
  expect(await valuesOf(file, 'props.key_value.key')).toEqual([
    ['size', 'colour', 'a.b'],
    ['colours', 'size'],
    null,
    null,
  ]);
});

test("a field of a map's values is not taken for part of the key", async () => {
  const file = await copyOut("SELECT MAP {'k': {id: 'outer', a: {id: 'inner'}, tags: [{id: 'listed'}]}} AS m");
  expect((await readParquet(file, ['m.k.a.id', 'm.k.id'])).rows).toEqual([['inner', 'outer']]);
  await expect(valuesOf(file, 'm.k.tags.id')).rejects.toThrow('has no column "m.k.tags.id"');
});

test('lists stay in step with flat columns, whatever their lengths and pages', async () => {
  const random = seededRandom(5);
  const lengthOf = (row) => (row === 700 ? 20_000 : random.below(4));
  const lists = Array.from({ length: 3000 }, (_, row) =>
    Array.from({ length: lengthOf(row) }, (_, item) => `${row}-${item}`),
  );
  const ids = lists.map((_, row) => `row ${row}`);
  const string = { type: 'BYTE_ARRAY', converted_type: 'UTF8', repetition_type: 'REQUIRED' };
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'id', ...string },
    { name: 'tags', converted_type: 'LIST', repetition_type: 'OPTIONAL', num_children: 1 },
    { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
    { name: 'element', ...string },
  ];
  for (const pageSize of [300, 1 << 20]) {
    const columnData = [
      { name: 'id', data: ids },
      { name: 'tags', data: lists },
    ];
    const { rows } = await readParquet(parquetWriteBuffer({ schema, columnData, pageSize, rowGroupSize: 2200 }), [
      'tags',
      'id',
    ]);
    expect(rows).toEqual(lists.map((list, row) => [list.length > 0 ? list : null, ids[row]]));
  }
});

const REPEATED = { type: 'BYTE_ARRAY', repetition_type: 'REPEATED' };

function listPage(repetitions, letters) {
  const values = [...letters].map(withLength);
  const definitions = repetitions.map(() => 1);
  return { count: letters.length, body: Buffer.concat([levels(repetitions, 1), levels(definitions, 1), ...values]) };
}

test('a list may run on across pages', async () => {
  const pages = [listPage([0, 0, 1], 'abc'), listPage([1, 1], 'de'), listPage([1, 0], 'fg'), listPage([0, 1], 'hi')];
  const rows = await valuesOf(handmadeFile({ element: REPEATED, rows: 4, pages }), 'x');
  expect(rows.map((row) => row.join(''))).toEqual(['a', 'bcdef', 'g', 'hi']);
});

test('a list with no start is an error', async () => {
  const file = handmadeFile({ element: REPEATED, rows: 1, pages: [listPage([1, 0], 'ab')] });
  await expect(valuesOf(file, 'x')).rejects.toThrow('a list has no start');
});

test('a list past the limit is refused', async () => {
  const count = 5_000_000;
  const bothLevels = levels(new Uint8Array(count).fill(1, 1), 1);
  const pages = [{ count, body: Buffer.concat([bothLevels, bothLevels]) }];
  await expect(valuesOf(handmadeFile({ element: REPEATED, rows: 1, pages }), 'x')).rejects.toThrow(
    'more than 4194304 items',
  );
});

test('with input.unnest, each item is a row beside the fields of its record', async () => {
  const file = await copyOut(`SELECT unnest(['a', 'b', 'c', 'd']) AS shop,
    unnest([[{sku: 'hat', ids: [1, 2]}, NULL, {sku: NULL, ids: []}], [], NULL, [{sku: 'cap', ids: [3]}]]) AS items`);
  const settings = { options: { unnest: 'items' } };
  expect((await readParquet(file, ['items.ids', 'shop', 'items.sku'], settings)).rows).toEqual([
    [['1', '2'], 'a', 'hat'],
    [null, 'a', null],
    [null, 'a', null],
    [['3'], 'd', 'cap'],
  ]);
  expect(await valuesOf(file, 'shop', settings)).toEqual(['a', 'a', 'a', 'd']);
  await expect(valuesOf(file, 'shop', { options: { unnest: 'items.ids' } })).rejects.toThrow('outside any other');
});

test("a row's items may fill several batches", async () => {
  const file = await copyOut('SELECT range AS shop, range(9000 * range) AS ids FROM range(3)');
  const { rows } = await readParquet(file, ['shop', 'ids'], { options: { unnest: 'ids' } });
  expect(rows).toEqual([1, 2].flatMap((shop) => Array.from({ length: 9000 * shop }, (_, id) => [`${shop}`, `${id}`])));
});

test('input.nulls matches typed values and the items of lists by their text', async () => {
  const file = await copyOut("SELECT unnest([-1, 1]) AS n, ['-', 'a'] AS tags");
  const { rows } = await readParquet(file, [{ name: 'n', uses: ['long'] }, 'tags'], {
    options: { nulls: ['-', '-1'] },
  });
  expect(rows).toEqual([
    [null, [null, 'a']],
    ['1', [null, 'a']],
  ]);
});
