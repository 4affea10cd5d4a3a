import { expect, test } from 'vitest';
import { cellValue } from '../../../lib/input/cell-values.js';
import { ConstantColumns, folderColumns } from '../../../lib/input/formats/folder-columns.js';
import { BATCH_ROWS, CELL_BYTES } from '../../../lib/kernel/abi/cells.js';
import { startEngine } from '../../../lib/kernel/engine.js';

test.each([
  ['s3://b/ev/dt=2026-03-01/country=DE/a=b.csv', { dt: '2026-03-01', country: 'DE' }],
  ['/ev/city=S%C3%A3o Paulo/at=10%3A00/a', { city: 'São Paulo', at: '10:00' }],
  ['/ev/offer=50%+1/bad=%FF/query=a=b/a', { offer: '50%+1', bad: '%FF', query: 'a=b' }],
  ['/ev/a=__HIVE_DEFAULT_PARTITION__/b=/=c/f', { a: null, b: null }],
  ['/a=1/a=2/f', { a: '2' }],
])('the folders of %s are the columns %j', (location, columns) => {
  expect(Object.fromEntries(folderColumns(location))).toEqual(columns);
});

test('a constant fills its own column in every row', () => {
  const engine = startEngine();
  const batchBytes = 3 * BATCH_ROWS * CELL_BYTES;
  const cells = engine.copyIn(new Uint8Array(batchBytes));
  const earlier = new ConstantColumns({ engine, cells });
  for (const column of [0, 1, 2]) earlier.add(column, 'earlier');
  earlier.fill(BATCH_ROWS);
  const constants = new ConstantColumns({ engine, cells });
  constants.add(0, 'é');
  constants.add(2, null);
  constants.fill(BATCH_ROWS);
  for (const row of [0, BATCH_ROWS - 1]) {
    expect([0, 1, 2].map((column) => cellValue(engine, cells, column, row))).toEqual(['é', 'earlier', null]);
  }
});
