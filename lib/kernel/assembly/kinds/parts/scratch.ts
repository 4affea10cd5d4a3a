// Work areas that grow to the largest need so far. Each has one use, so that nested uses never collide.
import { allocate, release } from '../../memory/heap';

export enum Scratch {
  Buckets = 0,
  Scattered = 1,
  Decoded = 2,
  Serialized = 3,
}

/** A pointer and a size for each area. */
const AREAS = memory.data(4 * 8, 4);
const SIZE = 4;

/** Not zeroed, and valid until the next call for the same area. */
export function scratch(area: Scratch, bytes: usize): usize {
  const entry = AREAS + <usize>area * 8;
  if (bytes >= load<usize>(entry, SIZE)) {
    const size = bytes + bytes / 2 + 1;
    release(load<usize>(entry));
    store<usize>(entry, allocate(size));
    store<usize>(entry, size, SIZE);
  }
  return load<usize>(entry);
}
