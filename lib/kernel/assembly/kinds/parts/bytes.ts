// What the codecs share: length checks, and fields packed high bit first.
import { SketchFault } from '../../../abi/sketches';

/** Checks that a sketch of `needed` bytes is all there is. Zeros may follow: Java writes into roomy buffers. */
export function checkLength(pointer: usize, length: usize, needed: u64): SketchFault {
  if (<u64>length < needed) return SketchFault.Truncated;
  for (let index = <usize>needed; index < length; index++) {
    if (load<u8>(pointer + index) !== 0) return SketchFault.TrailingBytes;
  }
  return SketchFault.None;
}

// @inline
export function bytesForBits(bits: u64): u64 {
  return (bits + 7) >> 3;
}

/** Field number `index` of `width` bits (1 to 64). Reads up to 9 bytes from its start. */
// @inline
export function readField(data: usize, index: u32, width: u32): u64 {
  const bit = <u64>index * width;
  const first = data + <usize>(bit >> 3);
  const window = (bswap<u64>(load<u64>(first)) << (bit & 7)) | (<u64>load<u8>(first, 8) >> (8 - (bit & 7)));
  return window >> (64 - width);
}

/** Sets a field of at most 32 bits in zeroed data. Touches 8 bytes, changing only the field's. */
// @inline
export function writeField(data: usize, index: u32, width: u32, value: u64): void {
  const bit = <u64>index * width;
  const first = data + <usize>(bit >> 3);
  store<u64>(first, load<u64>(first) | bswap<u64>(value << (64 - width - (bit & 7))));
}
