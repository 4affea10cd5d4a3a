/** Cuts a column of a row group into the small pages that a question fetches one by one. */
import { widthOf } from '../reader/page.js';
import { type EncodedPage, encodePage, type SchemaElement, withLevels } from '../writer/pages.js';

/** A page ends with the first value that takes it to this size. */
const PAGE_BYTES = 16 * 1024;
/** Snappy would be a fifth of a compaction, and of a question. Only the shortest sketches shrink enough to pay. */
const COMPRESSIBLE_VALUE_BYTES = 19;
const LENGTH_BYTES = 4;

export interface PagedColumn {
  compressed: boolean;
  pages: (EncodedPage & { rows: number })[];
}

/** `states` are as the kernel serialises them, each after its length. */
export function pagesOfStates(field: SchemaElement, states: Uint8Array, rows: number): PagedColumn {
  const compressed = widthOf(field.type) > 0 || states.length <= rows * COMPRESSIBLE_VALUE_BYTES;
  const view = new DataView(states.buffer, states.byteOffset, states.length);
  const pages: PagedColumn['pages'] = [];
  for (let start = 0, end = 0; start < states.length; start = end) {
    let count = 0;
    for (; end < states.length && end - start < PAGE_BYTES; count++) end += LENGTH_BYTES + view.getUint32(end, true);
    const own = states.subarray(start, end);
    const plain = widthOf(field.type) === 0 ? own : fixedValues(field, own, count);
    pages.push({ ...encodePage({ kind: 'values', count, plain, compressed }), rows: count });
  }
  return { compressed, pages };
}

/** An empty state is null. Parquet's decimals, unlike its other numbers, are big-endian. */
function fixedValues(field: SchemaElement, states: Uint8Array, rows: number): Uint8Array {
  const width = widthOf(field.type);
  const [first, step] = field.converted_type === 'DECIMAL' ? [width - 1, -1] : [0, 1];
  const values = new Uint8Array(rows * width);
  const presence = new Uint8Array(Math.ceil(rows / 8));
  let written = 0;
  for (let row = 0, at = LENGTH_BYTES; row < rows; row++, at += LENGTH_BYTES) {
    if (states[at - LENGTH_BYTES] === 0) continue;
    presence[row >> 3] = (presence[row >> 3] ?? 0) | (1 << (row & 7));
    for (let byte = 0; byte < width; byte++) values[written++] = states[at + first + step * byte] ?? 0;
    at += width;
  }
  const present = values.subarray(0, written);
  return field.repetition_type === 'OPTIONAL' ? withLevels(presence, present) : present;
}
