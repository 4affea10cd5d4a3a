import {
  BATCH_ROWS,
  CELL_BYTES,
  CELL_KIND_SHIFT,
  CELL_LENGTH_MASK,
  CellKind,
  DECIMAL_PLACES,
} from '../kernel/abi/cells.js';
import type { Engine } from '../kernel/engine.js';

export type CellValue = string | string[] | null;

/** One cell of a batch as text, or as a list without its nulls. For samples and messages: far too slow for every row. */
export function cellValue(engine: Engine, cells: number, column: number, row: number): CellValue {
  return valueAt(engine, cells + (column * BATCH_ROWS + row) * CELL_BYTES);
}

function valueAt(engine: Engine, address: number): CellValue {
  const pointer = engine.view.getUint32(address, true);
  const shape = engine.view.getUint32(address + Uint32Array.BYTES_PER_ELEMENT, true);
  const length = shape & CELL_LENGTH_MASK;
  if (length === 0) return null;
  switch (shape >>> CELL_KIND_SHIFT) {
    case CellKind.Text:
      return Buffer.from(engine.span(pointer, length)).toString();
    case CellKind.List:
      return Array.from({ length }, (_, item) => valueAt(engine, pointer + item * CELL_BYTES) ?? []).flat();
    case CellKind.Decimal:
      return `${engine.view.getBigInt64(pointer, true)}e-${engine.view.getInt32(pointer + DECIMAL_PLACES, true)}`;
    default:
      return String(engine.view.getBigInt64(pointer, true));
  }
}
