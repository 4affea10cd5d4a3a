import { parseFloat16 } from 'hyparquet/src/convert.js';
import { CELL_BYTES } from '../../../../kernel/abi/cells.js';
import type { Engine } from '../../../../kernel/engine.js';

/** Any decimal of six digits survives as a single-precision float, unless that is subnormal. Nine always suffice. */
const SAFE_SINGLE_DIGITS = 6;
const MAX_SINGLE_DIGITS = 9;
const MIN_NORMAL_SINGLE = 2 ** -126;

/**
 * Rewrites cells of 2-, 4- or 8-byte floats as text, or as decimals if they are only amounts. The kernel leaves those
 * that are very large, very small, no number, or of two bytes, and these always become text.
 */
export function convertFloats(
  { bytes, view, exports }: Engine,
  cells: number,
  count: number,
  out: number,
  isAmount: boolean,
): void {
  const last = cells + count * CELL_BYTES;
  for (let cell = exports.writeFloats(cells, last, out, isAmount); cell < last; ) {
    const text = floatText(readFloat(bytes, view, view.getUint32(cell, true), view.getUint32(cell + 4, true)));
    let end = exports.floatTextEnd();
    view.setUint32(cell, end, true);
    view.setUint32(cell + 4, text.length, true);
    for (let index = 0; index < text.length; index++) bytes[end++] = text.charCodeAt(index);
    cell = exports.writeFloats(cell + CELL_BYTES, last, end, isAmount);
  }
}

function readFloat(bytes: Uint8Array, view: DataView, pointer: number, width: number): number {
  if (width === 8) return view.getFloat64(pointer, true);
  const single = width === 4 ? view.getFloat32(pointer, true) : parseFloat16(bytes.subarray(pointer, pointer + 2));
  return shortestSingle(single ?? Number.NaN);
}

/** The number of fewest digits that rounds to this single-precision float: 0.1, not 0.10000000149. */
export function shortestSingle(single: number): number {
  if (single === 0) return single;
  const fewest = Math.abs(single) < MIN_NORMAL_SINGLE ? 1 : SAFE_SINGLE_DIGITS;
  for (let digits = fewest; digits <= MAX_SINGLE_DIGITS; digits++) {
    const candidate = Number(single.toPrecision(digits));
    if (Math.fround(candidate) === single) return candidate;
  }
  return single;
}

/** The shortest digits that read back exactly, spelled as pandas and DuckDB write them to CSV: 17850.0, 1e-05. */
export function floatText(value: number): string {
  // NaN is how pandas and NumPy say that a value is missing, and empty text is null.
  if (Number.isNaN(value)) return '';
  if (value < 0 || Object.is(value, -0)) return `-${floatText(-value)}`;
  if (value === Infinity) return 'inf';
  if (value >= 1e16 || (value > 0 && value < 1e-4)) return value.toExponential().replace(/-(\d)$/, '-0$1');
  return Number.isInteger(value) ? `${value}.0` : `${value}`;
}
