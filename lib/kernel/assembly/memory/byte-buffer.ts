import { reallocate } from './heap';

/** Bytes that grow at the end. All zero is an empty buffer. */
@unmanaged
export class ByteBuffer {
  data: usize = 0;
  length: usize = 0;
  capacity: usize = 0;

  /** Makes room for `bytes` more and returns where they go. Earlier addresses may no longer hold. */
  @inline
  reserve(bytes: usize): usize {
    if (this.length + bytes > this.capacity) this.grow(bytes);
    return this.data + this.length;
  }

  /** As `reserve`, and counts the bytes as written. */
  @inline
  extend(bytes: usize): usize {
    const start = this.reserve(bytes);
    this.length += bytes;
    return start;
  }

  private grow(bytes: usize): void {
    this.capacity = max(this.length + bytes, this.capacity * 2);
    this.data = reallocate(this.data, this.capacity);
  }
}

/** Copies in whole vectors, which beats `memory.copy` on short values. Both sides need the heap's slack. */
// @inline
export function copyShort(to: usize, from: usize, length: usize): void {
  if (length > 64) {
    memory.copy(to, from, length);
    return;
  }
  for (let offset: usize = 0; offset < length; offset += 16) v128.store(to + offset, v128.load(from + offset));
}

/** Orders two byte strings as memcmp does, the shorter first on a tie. */
// @inline
export function compareBytes(a: usize, aLength: usize, b: usize, bLength: usize): i32 {
  const common = min(aLength, bLength);
  for (let offset: usize = 0; offset < common; offset += 16) {
    const differences = i8x16.bitmask(i8x16.ne(v128.load(a + offset), v128.load(b + offset)));
    if (differences === 0) continue;
    const at = offset + <usize>ctz(differences);
    if (at < common) return <i32>load<u8>(a + at) - <i32>load<u8>(b + at);
    break;
  }
  return <i32>(aLength - bLength);
}

/** How many bytes two strings share at their start, up to `most`. */
// @inline
export function sharedBytes(a: usize, b: usize, most: usize): usize {
  let offset: usize = 0;
  let differences = 0;
  for (; offset < most; offset += 16) {
    differences = i8x16.bitmask(i8x16.ne(v128.load(a + offset), v128.load(b + offset)));
    if (differences !== 0) break;
  }
  return min(offset + <usize>ctz(differences), most);
}
