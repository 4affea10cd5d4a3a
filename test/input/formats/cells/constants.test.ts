import { expect, test } from 'vitest';
import { cellValue } from '../../../../lib/input/cell-values.js';
import { ConstantColumns } from '../../../../lib/input/formats/cells/constants.js';
import { BATCH_ROWS, CELL_BYTES } from '../../../../lib/kernel/abi/cells.js';
import { startEngine } from '../../../../lib/kernel/engine.js';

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
