// zstd's streams of bits are read from their last byte to their first, each from its highest bit (RFC 8878, 4.1).
// A window is a u64 that holds the next bits at its top. A place in a stream is the bit address of the next bit, less
// seven bytes, so that it gives the address of a window.
//
// A damaged stream may be read past its start by some kilobytes before that is noticed. The kernel's static data
// lies before any input, so such a read does no harm.

/** How many of a window's bits are sure to be the stream's. */
export const WINDOW_BITS: u32 = 57;
export const NO_PLACE: i64 = 0;

/** Where reading starts: just below the highest bit that is set in the last byte. */
export function firstPlace(start: usize, end: usize): i64 {
  if (end <= start || load<u8>(end - 1) === 0) return NO_PLACE;
  return ((<i64>(end - 8)) << 3) + highestBit(load<u8>(end - 1)) - 1;
}

/** Negative if more bits were taken than the stream has. */
// @inline
export function bitsLeft(place: i64, start: usize): i64 {
  return place + 1 - ((<i64>(start - 7)) << 3);
}

// @inline
export function windowAt(place: i64): u64 {
  return load<u64>(<usize>(place >> 3)) << (~place & 7);
}

/** The next `count` bits, of which there may be none. */
// @inline
export function peekBits(place: i64, count: u32): u32 {
  return <u32>((windowAt(place) >> 1) >> <u64>(63 - count));
}

// @inline
export function highestBit(value: u32): u32 {
  return 31 - clz(value);
}
