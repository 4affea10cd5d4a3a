import { expect, test } from 'vitest';
import { metaDataOf, protocolOf } from '../../support/tables/delta.js';
import { newDelta, rowsOf } from './support.js';

const mapOf = (valueType) => ({ type: 'map', keyType: 'string', valueType });
const listOf = (elementType) => ({ type: 'array', elementType });
const structOf = (...names) => ({ type: 'struct', fields: names.map((name) => ({ name, type: 'string' })) });

async function tableOf(type, sql) {
  const table = newDelta();
  table.commit(protocolOf(), metaDataOf({ m: type, added: mapOf('string') }), await table.file(`SELECT ${sql} AS m`));
  return table;
}

test('a map, or a field of its values, is null in a file that is older', async () => {
  const table = await tableOf(mapOf(structOf('old', 'new')), "MAP {'k': {old: 'x'}}");
  expect(await rowsOf(table, ['m.k.old', 'm.k.new', 'added.k'])).toEqual(['x||']);
});

test.each([
  ['a field that the values do not have', mapOf(structOf('name')), "MAP {'k': {name: 'x'}}", 'm.k.nme'],
  ['a map of lists', mapOf(listOf('string')), "MAP {'k': ['x']}", 'm.k'],
  ['a map of maps', mapOf(mapOf(structOf('name'))), "MAP {'k': MAP {'j': {name: 'x'}}}", 'm.k.j.name'],
  ['a list of maps', listOf(mapOf('string')), "[MAP {'k': 'x'}]", 'm.k'],
])('a key that cannot be looked up is an error, and not null: %s', async (_name, type, sql, column) => {
  await expect(rowsOf(await tableOf(type, sql), [column])).rejects.toThrow(`has no column "${column}"`);
});

test("a table's list inside an item stays with its item", async () => {
  const item = structOf('k');
  item.fields.push({ name: 't', type: listOf('string') });
  const table = await tableOf(listOf(item), "[{k: 'a', t: []}, {k: 'b', t: ['x', 'y']}]");
  expect(await rowsOf(table, ['pair'], { derive: { pair: 'm.k || m.t' } })).toEqual(['bx', 'by']);
});
