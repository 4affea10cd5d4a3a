// Values of a column whose type was widened after its file was written. Cells are rewritten in place.
import { CELL_BYTES } from '../../abi/cells';
import { Widening } from '../../abi/views';
import { cellLength, cellPointer, textCell } from '../rows/cells';
import { POINT, ZERO } from '../values/characters';
import { DAY_SECONDS } from '../values/time/calendar';

const WIDE_BYTES = 8;
const MILLISECONDS: i64 = 1000;

/** From stored values of 4 bytes to ones of 8. */
export function widenValues(cells: usize, count: i32, out: usize, widening: Widening): void {
  for (let address = cells, last = cells + count * CELL_BYTES; address < last; address += CELL_BYTES) {
    const value = cellPointer(load<u64>(address));
    if (widening === Widening.FloatToDouble) store<f64>(out, <f64>load<f32>(value));
    else if (widening === Widening.IntegerToDouble) store<f64>(out, <f64>load<i32>(value));
    else store<i64>(out, <i64>load<i32>(value) * DAY_SECONDS * MILLISECONDS);
    store<u64>(address, textCell(out, WIDE_BYTES));
    out += WIDE_BYTES;
  }
}

/** Gives the texts of numbers more decimal places. */
export function appendZeros(cells: usize, count: i32, out: usize, zeros: i32, needsPoint: bool): void {
  for (let address = cells, last = cells + count * CELL_BYTES; address < last; address += CELL_BYTES) {
    const cell = load<u64>(address);
    let end = out + <usize>cellLength(cell);
    memory.copy(out, cellPointer(cell), cellLength(cell));
    if (needsPoint) store<u8>(end++, POINT);
    memory.fill(end, <u8>ZERO, zeros);
    end += zeros;
    store<u64>(address, textCell(out, <i32>(end - out)));
    out = end;
  }
}
