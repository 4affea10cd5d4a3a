// Sketches as text: base64, or hex with an optional \x or 0x before it.
import { SketchFault } from '../../abi/sketches';
import { BACKSLASH } from '../scan/bytes';
import {
  EQUALS,
  hexValue,
  isDigit,
  isLetter,
  LOWER_A,
  lowerCase,
  MINUS,
  PLUS,
  SLASH,
  SPACE,
  UNDERSCORE,
  ZERO,
} from '../values/characters';
import { Scratch, scratch } from './parts/scratch';
import { mergeSerialized } from './slot';

const LOWER_X = 0x78;
const INVALID = -1;

// @inline
function base64Digit(byte: i32): i32 {
  if (isLetter(byte)) return lowerCase(byte) - LOWER_A + (byte >= LOWER_A ? 26 : 0);
  if (isDigit(byte)) return byte - ZERO + 52;
  if (byte === PLUS || byte === MINUS) return 62;
  return byte === SLASH || byte === UNDERSCORE ? 63 : INVALID;
}

/** Every sketch has a control character in its first two bytes. */
export function isEncoded(pointer: usize, length: usize): bool {
  return length >= 2 && <i32>load<u8>(pointer) >= SPACE && <i32>load<u8>(pointer, 1) >= SPACE;
}

/** Decodes to `out`, which may be `pointer`. Returns the length, or -1. Line breaks are passed over. */
export function decodeText(pointer: usize, length: usize, out: usize): i32 {
  const end = pointer + length;
  let next = pointer;
  while (next < end && <i32>load<u8>(next) <= SPACE) next++;
  // A sketch's first byte is small, so its hex starts with a digit and its base64 with a letter.
  const isHex = load<u8>(next) === BACKSLASH || isDigit(load<u8>(next));
  if (isHex && load<u8>(next, 1) === LOWER_X) next += 2;
  const digitBits = isHex ? 4 : 6;
  let written = 0;
  let pending = 0;
  let pendingBits = 0;
  for (; next < end; next++) {
    const byte: i32 = load<u8>(next);
    const digit = isHex ? hexValue(byte) : base64Digit(byte);
    if (digit === INVALID) {
      if (byte <= SPACE || (byte === EQUALS && !isHex)) continue;
      return INVALID;
    }
    pending = (pending << digitBits) | digit;
    pendingBits += digitBits;
    if (pendingBits < 8) continue;
    pendingBits -= 8;
    store<u8>(out + written++, pending >> pendingBits);
  }
  return pendingBits < digitBits ? written : INVALID;
}

/** As `mergeSerialized`, for a sketch that may also be text. */
export function mergeEncoded(spec: usize, slot: usize, pointer: usize, length: usize): i32 {
  if (!isEncoded(pointer, length)) return mergeSerialized(spec, slot, pointer, length);
  const bytes = scratch(Scratch.Serialized, length);
  const decoded = decodeText(pointer, length, bytes);
  return decoded === INVALID ? SketchFault.NotASketch : mergeSerialized(spec, slot, bytes, decoded);
}
