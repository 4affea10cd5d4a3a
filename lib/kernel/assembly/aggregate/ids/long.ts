// Hashes a column of 64-bit integer ids in one loop. Any cell that is more than that leaves the batch to cells.ts.
import { AMOUNT_BYTES, CellKind } from '../../../abi/cells';
import { tokenOfHash } from '../../kinds/parts/distinct';
import { murmurOfWord } from '../../kinds/parts/murmur';
import { kindOf, seedOf } from '../../kinds/parts/spec';
import { cellAddress, cellKind, isNull } from '../../rows/cells';
import { readLong } from '../../values/long';
import { isGood } from '../faults';
import { Reading } from '../job';

export const NOT_ALL_LONGS = -1;

/** Prepares each row's token and reading. Returns how many rows have no id, or NOT_ALL_LONGS. */
export function hashLongIds(spec: usize, cells: usize, rowCount: i32, tokens: usize, readings: usize): i32 {
  const kind = kindOf(spec);
  const seed = seedOf(spec);
  let emptyRows = 0;
  memory.fill(readings, <u8>Reading.Ready, rowCount);
  for (let row = 0; row < rowCount; row++) {
    const cell = load<u64>(cellAddress(cells, 0, row));
    const token = tokens + <usize>row * AMOUNT_BYTES;
    if (isNull(cell) || !isGood(row)) {
      store<u8>(readings + <usize>row, Reading.Empty);
      emptyRows++;
    } else {
      if (cellKind(cell) === CellKind.List || readLong(cell, token) !== 0) return NOT_ALL_LONGS;
      store<u64>(token, tokenOfHash(kind, murmurOfWord(load<u64>(token), sizeof<i64>(), seed)));
    }
  }
  return emptyRows;
}
