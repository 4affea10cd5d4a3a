import { CELL_BYTES, CellKind } from '../../abi/cells';
import { ValueFault } from '../../abi/values';
import { cellKind, isNull } from '../rows/cells';
import { readAmount } from './amount';
import { readLong } from './long';
import { readDay } from './time/day';

export { setDecimalMark } from './decimal';
export { setTimeFormat } from './time/day';
export { setDateOrder } from './time/spelled-time';
export { setWrittenZone, setZone } from './time/zone';

/** Stores an i32 at `out` for each of `count` cells: its day, or a ValueFault. */
export function readDays(cells: usize, count: i32, out: usize): void {
  for (let row: usize = 0; row < <usize>count; row++) {
    const cell = load<u64>(cells + row * CELL_BYTES);
    const isScalar = !isNull(cell) && cellKind(cell) !== CellKind.List;
    store<i32>(out + row * sizeof<i32>(), isScalar ? readDay(cell) : ValueFault.Missing);
  }
}

// The aggregator inlines these two readers; the wrappers read one value from outside.
export function readLongAt(cell: usize, out: usize): i32 {
  return readLong(load<u64>(cell), out);
}

export function readAmountAt(cell: usize, out: usize): i32 {
  return readAmount(load<u64>(cell), out);
}
