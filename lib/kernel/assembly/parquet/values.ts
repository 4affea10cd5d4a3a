// Turns a page's stored values into cells that point into the page.
import { CELL_BYTES } from '../../abi/cells';
import { textCell } from '../rows/cells';

const LENGTH_BYTES: usize = 4;

/** Each value is a u32 length and its bytes. Returns where the next starts, or 0 if they pass `end`. */
export function readByteArrays(cursor: usize, end: usize, cells: usize, count: i32): usize {
  for (let cell = cells, last = cells + count * CELL_BYTES; cell < last; ) {
    const length = load<usize>(cursor);
    if (<u64>cursor + LENGTH_BYTES + <u64>length > <u64>end) return 0;
    // Ids tend to be of one length. While they are, the next address does not wait for a load.
    const stride = LENGTH_BYTES + length;
    do {
      store<u64>(cell, textCell(cursor + LENGTH_BYTES, <i32>length));
      cell += CELL_BYTES;
      cursor += stride;
    } while (cell < last && cursor + stride <= end && load<usize>(cursor) === length);
  }
  return cursor;
}

/** As `readByteArrays`, for values of `width` bytes each. */
export function readFixedWidth(cursor: usize, end: usize, cells: usize, count: i32, width: i32): usize {
  if (<u64>count * <u64>width > <u64>(end - cursor)) return 0;
  for (let index = 0; index < count; index++) {
    store<u64>(cells + index * CELL_BYTES, textCell(cursor + index * width, width));
  }
  return cursor + count * width;
}
