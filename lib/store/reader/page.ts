/**
 * A data file's column chunk is one PLAIN page. Its values are located here and left where they lie, since
 * hyparquet's column reader would make an object of each of millions of tiny sketches.
 */
import { parquetHeader } from 'hyparquet/src/column.js';
import { readRleBitPackedHybrid } from 'hyparquet/src/encoding.js';
import { snappyUncompressor } from 'hysnappy';
import type { Chunk } from './footer.js';

/** Values side by side in one buffer. A null has length 0; numbers are little-endian. */
export interface PackedValues {
  bytes: Uint8Array;
  starts: Int32Array;
  lengths: Int32Array;
  /** A quicker way to the same as text, where there is one. */
  texts?: () => (string | null)[];
}

const LENGTH_BYTES = 4;
const DECIMAL_BYTES = 16;
const WIDTHS: Record<string, number> = { DOUBLE: 8, INT64: 8, FIXED_LEN_BYTE_ARRAY: DECIMAL_BYTES };

/** Of a value of a Parquet type, as the store uses it; 0 when each follows its length. */
export function widthOf(type: string | undefined): number {
  return WIDTHS[type ?? ''] ?? 0;
}

let uncompressor: ReturnType<typeof snappyUncompressor> | undefined;

export function uncompress(bytes: Uint8Array, plainBytes: number): Uint8Array {
  uncompressor ??= snappyUncompressor();
  return uncompressor(bytes, plainBytes);
}

function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Fills in the first `rows` starts and lengths, from the page whose body is at `body`. It may overwrite the page. */
export function locateValues(
  { bytes, starts, lengths }: PackedValues,
  { width, nullable }: { width: number; nullable: boolean },
  body: number,
  rows: number,
): void {
  const reader = { view: viewOf(bytes), offset: body };
  const present = nullable ? new Uint8Array(rows) : undefined;
  if (present) readRleBitPackedHybrid(reader, 1, present);
  const { view } = reader;
  let { offset } = reader;
  for (let row = 0; row < rows; row++) {
    let length = 0;
    if (!present || present[row]) {
      length = width || view.getInt32(offset, true);
      if (!width) offset += LENGTH_BYTES;
      // Parquet's decimals are big-endian.
      if (width === DECIMAL_BYTES) bytes.subarray(offset, offset + length).reverse();
    }
    starts[row] = offset;
    lengths[row] = length;
    offset += length;
  }
}

/** May overwrite `stored`. */
export function unpackChunk(chunk: Chunk, stored: Uint8Array, rows: number): PackedValues {
  const reader = { view: viewOf(stored), offset: 0 };
  const header = parquetHeader(reader);
  const body = stored.subarray(reader.offset);
  const bytes = chunk.compressed ? uncompress(body, header.uncompressed_page_size) : body;
  const values = { bytes, starts: new Int32Array(rows), lengths: new Int32Array(rows) };
  locateValues(values, { width: widthOf(chunk.type), nullable: chunk.nullable }, 0, rows);
  return values;
}

/** A key column as text. Keys are sorted, so a value often repeats the one before, and then is not decoded again. */
export function textsOf({ bytes, starts, lengths, texts: known }: PackedValues): (string | null)[] {
  if (known) return known();
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const texts = new Array<string | null>(starts.length);
  let text: string | null = null;
  let textStart = 0;
  let textLength = 0;
  for (let row = 0; row < starts.length; row++) {
    const start = starts[row] ?? 0;
    const length = lengths[row] ?? 0;
    let unmatched = length;
    if (length === textLength) {
      while (unmatched > 0 && bytes[start + unmatched - 1] === bytes[textStart + unmatched - 1]) unmatched--;
    }
    if (length === 0) text = null;
    else if (unmatched > 0) text = buffer.toString('utf8', start, start + length);
    textStart = start;
    textLength = length;
    texts[row] = text;
  }
  return texts;
}
