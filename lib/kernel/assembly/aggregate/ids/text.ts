// Hashes a column of text ids. The loop makes no call and knows its sketch's kind, so its state stays in registers.
import { AMOUNT_BYTES, CELL_BYTES, CELL_LENGTH_MASK } from '../../../abi/cells';
import { SketchKind } from '../../../abi/sketches';
import { tokenOfHash } from '../../kinds/parts/distinct';
import { murmur } from '../../kinds/parts/murmur';
import { seedOf } from '../../kinds/parts/spec';
import { cellAddress, cellPointer } from '../../rows/cells';
import { byteAt } from '../../scan/bytes';
import { SPACE } from '../../values/characters';
import { batchCells, Metric } from '../job';

/** Prepares the token of every cell that holds text. Returns false if some cell holds none, or has a space at an end. */
// @inline
export function hashTextIdsAs(kind: SketchKind, metric: Metric, rowCount: i32): bool {
  const seed = seedOf(metric.spec);
  const end = cellAddress(batchCells, metric.column, rowCount);
  let token = metric.prepared;
  let isOrdinary = true;
  for (let at = cellAddress(batchCells, metric.column, 0); at < end; at += CELL_BYTES, token += AMOUNT_BYTES) {
    const text = cellPointer(load<u32>(at));
    // Any other kind of cell looks too long, and so does a null once 1 is taken from it.
    const length = load<u32>(at, sizeof<usize>());
    if (length - 1 >= <u32>CELL_LENGTH_MASK) {
      isOrdinary = false;
      continue;
    }
    if (byteAt(text) === SPACE) isOrdinary = false;
    else if (byteAt(text + length - 1) === SPACE) isOrdinary = false;
    store<u64>(token, tokenOfHash(kind, murmur(text, length, seed)));
  }
  return isOrdinary;
}
