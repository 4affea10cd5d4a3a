import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import type { Engine } from '../../../kernel/engine.js';
import type { Storage } from '../../../storage/storage.js';
import { type CellValue, cellValue } from '../../cell-values.js';
import type { InputObject } from '../reader.js';
import { findField, leavesOf } from './fields.js';
import { readFooter } from './footer.js';
import { ColumnChoice, scanRowGroups } from './scan.js';

/**
 * Streams a file's rows to `take`, which asks for the values that it wants by their positions in `names`. A column
 * that the file lacks is null. For metadata: far too slow for events.
 */
export async function readParquetRecords(
  { storage, engine }: { storage: Storage; engine: Engine },
  object: InputObject,
  names: readonly string[],
  take: (cellAt: (column: number) => CellValue) => void,
): Promise<void> {
  const { schema, rowGroups: groups } = await readFooter(storage, object);
  const leaves = leavesOf(schema);
  const choice = new ColumnChoice();
  for (const [column, name] of names.entries()) {
    // Names that differ only in case are different columns here.
    const exact = leaves.filter((leaf) => leaf.name === name || (leaf.map && name.startsWith(`${leaf.map.name}.`)));
    const field = findField(name, exact, object.location);
    if (field) choice.addField(column, field, ['text']);
    else choice.constants.set(column, null);
  }
  const cells = engine.exports.allocate(names.length * BATCH_ROWS * CELL_BYTES);
  try {
    await scanRowGroups({ storage, object, groups, choice }, { engine, cells }, (rowCount) => {
      for (let row = 0; row < rowCount; row++) take((column) => cellValue(engine, cells, column, row));
    });
  } finally {
    engine.exports.release(cells);
  }
}
