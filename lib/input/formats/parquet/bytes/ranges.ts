export interface ByteRange {
  start: number;
  /** Exclusive. */
  end: number;
}

/** One range read. */
export interface Block extends ByteRange {
  /** When it is first needed: a row group's position, plus the share of that group's rows that come before. */
  due: number;
  sliceCount: number;
}

/** A part of a column chunk, inside one block. */
export interface Slice extends ByteRange {
  block: Block;
}

export interface ReadPlan {
  /** In the order that they are needed. */
  blocks: Block[];
  /** The slices of each chunk of each row group. */
  slices: Slice[][][];
}

/** Reading through a gap this small costs less than another request. */
const MAX_GAP_BYTES = 1 << 16;
/** Every column holds a block while it is read, so more columns get smaller blocks. */
const HELD_BYTES = 1 << 26;
const MIN_BLOCK_BYTES = 1 << 20;
const MAX_BLOCK_BYTES = 1 << 23;

export function blockBytesFor(columnCount: number): number {
  return Math.max(MIN_BLOCK_BYTES, Math.min(MAX_BLOCK_BYTES, Math.floor(HELD_BYTES / columnCount)));
}

/** Cuts large chunks and joins small neighbours, so that no read passes `blockBytes`. */
export function planReads(rowGroups: readonly (readonly ByteRange[])[], blockBytes: number): ReadPlan {
  const parts: (ByteRange & { due: number; chunk: Slice[] })[] = [];
  const slices = rowGroups.map((chunks, position) =>
    chunks.map(({ start, end }) => {
      const chunk: Slice[] = [];
      for (let from = start; from < end; from += blockBytes) {
        const due = position + (from - start) / (end - start);
        parts.push({ start: from, end: Math.min(end, from + blockBytes), due, chunk });
      }
      return chunk;
    }),
  );

  const blocks: Block[] = [];
  for (const { start, end, due, chunk } of parts.sort((a, b) => a.start - b.start)) {
    let block = blocks.at(-1);
    if (!block || start - block.end > MAX_GAP_BYTES || end - block.start > blockBytes) {
      block = { start, end, due, sliceCount: 0 };
      blocks.push(block);
    }
    block.end = Math.max(block.end, end);
    block.due = Math.min(block.due, due);
    block.sliceCount++;
    chunk.push({ start, end, block });
  }
  return { blocks: blocks.sort((a, b) => a.due - b.due), slices };
}
