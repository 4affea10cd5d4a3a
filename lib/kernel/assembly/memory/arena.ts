// Memory for keys and sketches: millions of small blocks with no header each, all dropped at once after a spill.
// Blocks are powers of two, cut from slabs and recycled through one free list per size.
import { allocate, release } from './heap';

const MIN_BLOCK_BYTES: usize = 16;
const SLAB_BYTES: usize = 1 << 18;
/** A slab starts with the address of the one before it, and its size; 16 bytes keep its blocks aligned. */
const SLAB_HEADER_BYTES: usize = 16;
const SIZE_OFFSET = 4;
const SIZE_CLASSES = 32;
const FREE_LISTS = memory.data(SIZE_CLASSES * 4, 4);

let newestSlab: usize = 0;
/**
 * Slabs of the usual size outlast a reset. The heap doubles as it grows and hands out its smallest gap first, so it
 * would fill the next table into pages that were never touched, and the process would come to hold both.
 */
let spareSlab: usize = 0;
let cursor: usize = 0;
let slabEnd: usize = 0;
let reservedBytes: usize = 0;

// @inline
function sizeClass(bytes: usize): usize {
  return 32 - clz(max(bytes, MIN_BLOCK_BYTES) - 1);
}

function takeSpareSlab(): usize {
  const slab = spareSlab;
  spareSlab = load<usize>(slab);
  return slab;
}

function addSlab(bytes: usize): usize {
  const slab = bytes === SLAB_BYTES && spareSlab !== 0 ? takeSpareSlab() : allocate(SLAB_HEADER_BYTES + bytes);
  store<usize>(slab, bytes, SIZE_OFFSET);
  store<usize>(slab, newestSlab);
  newestSlab = slab;
  reservedBytes += bytes;
  return slab + SLAB_HEADER_BYTES;
}

/** Exactly `bytes` (a multiple of 8), kept until the arena is reset. Not zeroed. */
export function takePermanent(bytes: usize): usize {
  if (bytes > SLAB_BYTES / 8) return addSlab(bytes);
  if (cursor + bytes > slabEnd) {
    cursor = addSlab(SLAB_BYTES);
    slabEnd = cursor + SLAB_BYTES;
  }
  cursor += bytes;
  return cursor - bytes;
}

/** At least `bytes`, rounded up to a power of two. Not zeroed. */
export function takeBlock(bytes: usize): usize {
  const list = FREE_LISTS + sizeClass(bytes) * 4;
  const block = load<usize>(list);
  if (block === 0) return takePermanent((<usize>1) << sizeClass(bytes));
  store<usize>(list, load<usize>(block));
  return block;
}

/** `bytes` is the size that the block was taken with. */
export function returnBlock(block: usize, bytes: usize): void {
  const list = FREE_LISTS + sizeClass(bytes) * 4;
  store<usize>(block, load<usize>(list));
  store<usize>(list, block);
}

export function arenaBytes(): usize {
  return reservedBytes;
}

export function resetArena(): void {
  while (newestSlab !== 0) {
    const previous = load<usize>(newestSlab);
    if (load<usize>(newestSlab, SIZE_OFFSET) === SLAB_BYTES) {
      store<usize>(newestSlab, spareSlab);
      spareSlab = newestSlab;
    } else {
      release(newestSlab);
    }
    newestSlab = previous;
  }
  memory.fill(FREE_LISTS, 0, SIZE_CLASSES * 4);
  cursor = 0;
  slabEnd = 0;
  reservedBytes = 0;
}
