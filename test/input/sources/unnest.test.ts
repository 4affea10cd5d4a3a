import { describe, expect, test } from 'vitest';
import { runHere } from '../../pipeline/support.js';
import { metaDataOf, protocolOf } from '../../support/tables/delta.js';
import { expectedTotals, INLINE_VECTOR, jobOn, newDelta, newIceberg, rowsOf } from './support.js';

const input = { unnest: 'items' };
const text = (id, name) => ({ id, name, type: 'string' });
const listOf = (...fields) => ({ type: 'list', element: { type: 'struct', fields } });
/** DuckDB's FIELD_IDS for `shop` and `items`, with more columns if need be. */
const idsOf = (fields, more = '') =>
  `{shop: 1, items: {__duckdb_field_id: 2, element: {__duckdb_field_id: 20, ${fields}}}, ${more}}`;

describe('the items of a list of Iceberg', () => {
  async function shops() {
    const table = newIceberg({ shop: 'string', items: listOf(text(21, 'sku')) });
    const rows = "('a', [{sku: 'hat'}, NULL, {sku: 'cap'}]), ('b', []), ('c', NULL), ('d', [{sku: 'tie'}])";
    table.commit(await table.file(`FROM (VALUES ${rows}) AS t(shop, items)`, { ids: idsOf('sku: 21') }));
    return table;
  }

  test('are rows, also after the list and its fields are renamed', async () => {
    const table = await shops();
    const rows = ['a|', 'a|cap', 'a|hat', 'd|tie'];
    expect(await rowsOf(table, ['shop', 'items.sku'], { input })).toEqual(rows);
    table.schemas.push([text(1, 'items'), { id: 2, name: 'basket', type: listOf(text(21, 'code')) }]);
    table.save();
    expect(await rowsOf(table, ['items', 'basket.code'], { input: { unnest: 'Basket' } })).toEqual(rows);
    expect(await rowsOf(table, ['items'], { input: { unnest: 'basket' } })).toEqual(['a', 'a', 'a', 'd']);
  });

  test.each([
    ['one', [text(22, 'size'), text(21, 'sku')]],
    ['any', [text(22, 'size')]],
  ])('are counted in a file that lacks %s of their fields', async (_, fields) => {
    const table = await shops();
    table.schemas.push([text(1, 'shop'), { id: 2, name: 'items', type: listOf(...fields) }]);
    table.commit(await table.file("SELECT 'e' AS shop, [{size: 'L'}] AS items", { ids: idsOf('size: 22') }));
    expect(await rowsOf(table, ['shop', 'items.size'], { input })).toEqual(['a|', 'a|', 'a|', 'd|', 'e|L']);
    expect(await rowsOf(table, ['shop'], { input })).toEqual(['a', 'a', 'a', 'd', 'e']);
  });

  test('are none in a file from before the list was added', async () => {
    const table = await shops();
    table.commit(await table.file("SELECT 'old' AS shop"));
    expect(await rowsOf(table, ['items.sku'], { input })).toEqual(['', 'cap', 'hat', 'tie']);
    expect(await rowsOf(table, ['shop'], { input })).toEqual(['a', 'a', 'a', 'd']);
  });

  test('leave a batch unchanged when they gain a field that the job does not read', async () => {
    const table = await shops();
    const job = jobOn(table, { input });
    await runHere(job);
    table.schemas.push([text(1, 'shop'), { id: 2, name: 'items', type: listOf(text(21, 'sku'), text(22, 'size')) }]);
    table.save();
    expect(await runHere(job)).toMatchObject({ state: 'unchanged', rows: 4 });
  });

  test('go with their row when it is deleted or of another day, in any split', async () => {
    const table = newIceberg({ shop: 'long', items: listOf({ id: 21, name: 'id', type: 'long' }), dt: 'date' });
    const rows = `SELECT shop, [{id: 10 * shop + item} FOR item IN range(shop % 4)] AS items,
      DATE '2026-03-01' + (shop % 3)::INT AS dt FROM range(9000) AS t(shop)`;
    const file = await table.file(rows, { ids: idsOf('id: 21', 'dt: 3'), groupRows: 4096 });
    table.commit(file, table.vector(file, [1, 7, 4099, 8998]));
    table.commit(await table.equalityDeletes('FROM range(0, 9000, 5) AS t(shop)', [1]));
    const { total, rows: items } = await expectedTotals(
      `SELECT unnest(items).id AS id FROM (${rows})
       WHERE dt = '2026-03-02' AND shop % 5 > 0 AND shop NOT IN (1, 7, 4099, 8998)`,
    );
    const fields = { date: '2026-03-02', input: { ...input, batchBy: 'dt' } };
    for (const tuning of [{}, { splitBytes: 20_000 }]) {
      const ids = await rowsOf(table, ['shop', 'items.id'], { ...fields, tuning });
      const pairs = ids.map((row) => row.split('|').map(Number));
      expect(pairs.filter(([shop, id]) => Math.floor(id / 10) !== shop)).toEqual([]);
      expect([pairs.length, pairs.reduce((sum, [, id]) => sum + id, 0)]).toEqual([items, total]);
      expect(await rowsOf(table, ['dt'], { ...fields, tuning })).toHaveLength(items);
    }
  });

  test.each([
    ['itms', 'has no list "itms" outside any other, for input.unnest. Did you mean "items"?'],
    ['shop', 'has no list "shop"'],
  ])('cannot be those of %s, as the schema shows', async (unnest, message) => {
    const table = await shops();
    await expect(rowsOf(table, [], { input: { unnest } })).rejects.toThrow(`${table.folder} ${message}`);
  });
});

test("the items of a list of Delta Lake have their file's partition, less those of deleted rows", async () => {
  const mapped = (name, type) => ({ type, metadata: { 'delta.columnMapping.physicalName': name } });
  const tags = { name: 'tags', ...mapped('t', { type: 'array', elementType: 'string' }) };
  const columns = { id: mapped('i', 'long'), post: mapped('p', { fields: [tags] }), dt: mapped('d', 'date') };
  const table = newDelta();
  const on = (d) => ({ partitionValues: { d } });
  table.commit(
    protocolOf('columnMapping', 'deletionVectors'),
    metaDataOf(columns, ['dt'], { 'delta.columnMapping.mode': 'name' }),
    await table.file("SELECT i, {t: CASE WHEN i BETWEEN 2 AND 5 THEN ['a' || i, 'b'] END} AS p FROM range(30) t(i)", {
      ...on('2026-03-01'),
      deletionVector: INLINE_VECTOR,
    }),
    await table.file('SELECT 40 AS i', on('2026-03-01')),
    await table.file("SELECT 50 AS i, {t: ['c']} AS p", on('2026-03-02')),
  );
  const fields = { date: '2026-03-01', input: { unnest: 'post.tags', batchBy: 'dt' } };
  expect(await rowsOf(table, ['id', 'post.tags', 'dt'], fields)).toEqual(
    ['2|a2', '2|b', '5|a5', '5|b'].map((row) => `${row}|2026-03-01`),
  );
});
