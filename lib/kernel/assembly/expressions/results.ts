// Memory for the text that functions make.
import { Limit, MAX_BATCH_BYTES, MAX_RESULT_BYTES } from '../../abi/expressions';
import { ByteBuffer, copyShort } from '../memory/byte-buffer';
import { allocate, release } from '../memory/heap';
import { cellLength, cellPointer, textCell } from '../rows/cells';
import { passLimit } from './host';
import { movedTo } from './vectors';

const CHUNK_BYTES: usize = 1 << 18;
/** A chunk starts with the address of the one before it, and its own size. */
const CHUNK_HEADER_BYTES: usize = 8;
const CHUNK_SIZE = 4;

/** Bytes that never move, and are dropped newest first. Writing a vector's length past the newest is safe. */
@unmanaged
export class Chunks {
  newest: usize = 0;
  next: usize = 0;
  limit: usize = 0;
  bytes: usize = 0;

  @inline
  take(bytes: usize): usize {
    if (this.next + bytes > this.limit) this.grow(bytes);
    this.next += bytes;
    return this.next - bytes;
  }

  /** The same cell, with its bytes in here. */
  @inline
  copy(cell: u64): u64 {
    const to = this.take(cellLength(cell));
    copyShort(to, cellPointer(cell), cellLength(cell));
    return movedTo(cell, to);
  }

  clear(): void {
    this.dropSince(0, 0);
  }

  /** Drops all that was taken since `newest` and `next` had these values. */
  dropSince(newest: usize, next: usize): void {
    while (this.newest !== newest) {
      const previous = load<usize>(this.newest);
      this.bytes -= load<usize>(this.newest, CHUNK_SIZE);
      release(this.newest);
      this.newest = previous;
    }
    this.next = next;
    this.limit = newest === 0 ? 0 : newest + load<usize>(newest, CHUNK_SIZE);
  }

  private grow(bytes: usize): void {
    const size = CHUNK_HEADER_BYTES + max(bytes, CHUNK_BYTES);
    this.bytes += size;
    if (this.bytes > <usize>MAX_BATCH_BYTES) passLimit(Limit.BatchBytes);
    const chunk = allocate(size);
    store<usize>(chunk, this.newest);
    store<usize>(chunk, size, CHUNK_SIZE);
    this.newest = chunk;
    this.next = chunk + CHUNK_HEADER_BYTES;
    this.limit = chunk + size;
  }
}

/** Lasts for one batch. */
export const results = changetype<Chunks>(memory.data(<i32>offsetof<Chunks>(), 4));

/** Holds one text at a time, while its length is not yet known. */
export const draft = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

// @inline
export function checkLength(bytes: usize): void {
  if (bytes > <usize>MAX_RESULT_BYTES) passLimit(Limit.ValueBytes);
}

/** Ends the text that was last taken from `results` at `end`, and gives back the rest. */
// @inline
export function endText(start: usize, end: usize): u64 {
  results.next = end;
  return textCell(start, <i32>(end - start));
}

/** Empties the draft, and returns room for `bytes` in it. */
// @inline
export function startDraft(bytes: usize): usize {
  draft.length = 0;
  return draft.reserve(bytes + 1);
}

// @inline
export function addToDraft(start: usize, end: usize): void {
  checkLength(draft.length + (end - start));
  copyShort(draft.extend(end - start), start, end - start);
}

export function finishDraft(): u64 {
  return results.copy(textCell(draft.data, <i32>draft.length));
}
