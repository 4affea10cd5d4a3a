// Room for cells that differ from their stored bytes. It lasts for one batch.
//
//   chunk:  0                8
//           | previous chunk | cells' bytes …
import { allocate, release } from '../memory/heap';

const CHUNK_HEADER_BYTES: usize = 8;
const CHUNK_BYTES: usize = 1 << 16;

let chunk: usize = 0;
let next: usize = 0;
let limit: usize = 0;
/** Chunks that outlive their batch. */
let kept: usize = 0;

/** 8-aligned. Writing a vector's length past the end is safe, until the next call. */
// @inline
export function takeScratch(bytes: usize): usize {
  const rounded = (bytes + 7) & ~7;
  if (next + rounded > limit) addChunk(rounded);
  const taken = next;
  next = taken + rounded;
  return taken;
}

function addChunk(bytes: usize): void {
  const size = CHUNK_HEADER_BYTES + max(bytes, CHUNK_BYTES);
  const added = allocate(size);
  store<usize>(added, chunk);
  chunk = added;
  next = added + CHUNK_HEADER_BYTES;
  limit = added + size;
}

function releaseChunks(last: usize): void {
  for (let at = last; at !== 0; ) {
    const previous = load<usize>(at);
    release(at);
    at = previous;
  }
}

export function releaseScratch(): void {
  releaseChunks(chunk);
  chunk = 0;
  next = 0;
  limit = 0;
}

/** All that has been taken so far now lasts until `releaseKeptScratch`, or the next call of this. */
export function keepScratch(): void {
  releaseKeptScratch();
  kept = chunk;
  chunk = 0;
  releaseScratch();
}

export function releaseKeptScratch(): void {
  releaseChunks(kept);
  kept = 0;
}
