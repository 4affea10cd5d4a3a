// Snappy for PLAIN-encoded values. It looks for a repeat only where a value or one of its 8-byte words starts, where
// a general compressor would try every byte.
import { ANY_WIDTH } from '../../abi/aggregate';
import { copyShort, sharedBytes } from '../memory/byte-buffer';
import { MIXER } from '../memory/words';

const LENGTH_BYTES: usize = 4;
const PROBE_BYTES: usize = 8;
const MAX_DISTANCE: usize = 0xffff;
const MAX_COPY_BYTES: usize = 64;
const COPY_TAG: usize = 2;
const COPY_ELEMENT_BYTES: usize = 3;
/** A longer literal has this tag, and its length in the four bytes after it. */
const MAX_SHORT_LITERAL: usize = 60;
const LONG_LITERAL_TAG = 63 << 2;
const TABLE_BITS = 13;
/** For each hash of a word, where they were seen last. */
const TABLE = memory.data(sizeof<usize>() << TABLE_BITS, 16);

/** A copy saves as much as the tag of the longest literal before it takes, so only the last tag can add bytes. */
export function compressedLimit(bytes: usize): usize {
  return bytes + 1 + LENGTH_BYTES;
}

// @inline
function writeLiteral(out: usize, start: usize, length: usize): usize {
  const isShort = length <= MAX_SHORT_LITERAL;
  store<u8>(out, isShort ? (length - 1) << 2 : <usize>LONG_LITERAL_TAG);
  store<u32>(out, length - 1, 1);
  const bytes = out + 1 + <usize>!isShort * LENGTH_BYTES;
  copyShort(bytes, start, length);
  return bytes + length;
}

// @inline
function writeCopy(out: usize, distance: usize, length: usize): usize {
  do {
    const part = min(length, MAX_COPY_BYTES);
    store<u32>(out, COPY_TAG | ((part - 1) << 2) | (distance << 8));
    out += COPY_ELEMENT_BYTES;
    length -= part;
  } while (length > 0);
  return out;
}

/** Writes Snappy's elements for values of a `width` that is a multiple of 8, or any. Returns where they end. */
export function compressValues(start: usize, end: usize, width: usize, out: usize): usize {
  memory.fill(TABLE, 0, sizeof<usize>() << TABLE_BITS);
  let written = start;
  let valueEnd = start;
  for (let at = start; at + PROBE_BYTES <= end; ) {
    const place = TABLE + <usize>((load<u64>(at) * MIXER) >> (64 - TABLE_BITS)) * sizeof<usize>();
    const earlier = load<usize>(place);
    store<usize>(place, at);
    if (earlier !== 0 && at - earlier <= MAX_DISTANCE && load<u64>(earlier) === load<u64>(at)) {
      let length = sharedBytes(earlier, at, end - at);
      // The rest of a number that is cut in two would need a literal.
      if (width === PROBE_BYTES) length &= ~(PROBE_BYTES - 1);
      if (at > written) out = writeLiteral(out, written, at - written);
      out = writeCopy(out, at - earlier, length);
      written = at + length;
    }
    const next = max(written, at + 1);
    if (width !== <usize>ANY_WIDTH) {
      at = start + ((next - start + PROBE_BYTES - 1) & ~(PROBE_BYTES - 1));
    } else {
      // Words are counted back from the value's end, which is where a sketch has its hashes.
      while (valueEnd < next) valueEnd += LENGTH_BYTES + load<u32>(valueEnd);
      at = next + ((valueEnd - next) & (PROBE_BYTES - 1));
    }
  }
  return end > written ? writeLiteral(out, written, end - written) : out;
}
