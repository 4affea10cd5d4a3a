import { pMapIterable } from 'p-map';
import { MEBIBYTE } from '../../common/numbers.js';
import type { Filter } from '../../expressions/index.js';
import { isS3, joinLocation } from '../../storage/location.js';
import { verifyChecksum } from '../json.js';
import { holdsDay, type Span } from '../segments/entries.js';
import { compileSieve, type RowSieve } from '../segments/keys.js';
import { type FileAccess, type Rows, readGroup, type SegmentBlock } from '../segments/read-group.js';
import { BufferPool } from './buffers.js';
import type { Chunk } from './footer.js';
import { StoreMetadata } from './metadata.js';
import { type PackedValues, textsOf, unpackChunk } from './page.js';

/** Some columns of one row group of a batch. */
export interface BatchBlock {
  /** Of the file, relative to the store. */
  path: string;
  rows: number;
  chunks: Chunk[];
  /** Days to pass over, since segments give them. The chunks then include `day`. */
  except?: Span[];
}

export type Block = BatchBlock | SegmentBlock;

export const CONCURRENT_READS = 16;
const SMALL_BLOCKS = { count: 48, bytes: 64 * MEBIBYTE };
/** Reading across a gap this small costs less than another request. */
const MAX_GAP_BYTES = 32 * 1024;
/** Between a segment's pages on S3, where a request takes as long as a megabyte or two. */
const MAX_PAGE_GAP_BYTES = 256 * 1024;
const EVERY_ROW: Filter = { kind: 'and', parts: [] };

const pool = new BufferPool();

/** Reads one store for one question, and checks every byte that it hands on against a checksum. */
export class StoreReader extends StoreMetadata {
  /**
   * Each block's columns by name, read a fixed number of blocks ahead. They last until the next are asked for. Rows
   * that `filter` refuses may be left out.
   */
  async *columns(blocks: readonly Block[], filter = EVERY_ROW): AsyncIterable<Rows> {
    let sieve: RowSieve | undefined;
    const readBlock = async (block: Block): Promise<Rows & { buffers: Uint8Array[] }> => {
      const buffers: Uint8Array[] = [];
      const file = this.#open(block.path, buffers);
      if ('chunks' in block) return { ...(await readChunks(file, block)), buffers };
      sieve ??= compileSieve(filter);
      return { ...(await readGroup(file, block, sieve)), buffers };
    };
    // A disk is read synchronously, so reading ahead would only push a block out of the processor's cache.
    const concurrency = isS3(this.store) ? blocksAtOnce(blocks) : 1;
    for await (const { buffers, ...rows } of pMapIterable(blocks, readBlock, { concurrency })) {
      if (rows.rows > 0) yield rows;
      for (const buffer of buffers) pool.giveBack(buffer);
    }
  }

  #open(path: string, buffers: Uint8Array[]): FileAccess {
    return {
      take: (bytes) => {
        const buffer = pool.take(bytes);
        buffers.push(buffer);
        return buffer;
      },
      // A file that is cut short leaves old bytes in the buffer, and they might pass for its own.
      fill: async (into, start) => {
        const { length } = await this.read(path, start, start + into.length, (bytes) => into.subarray(0, bytes));
        into.fill(0, length);
      },
      verify: (bytes, checksum) => verifyChecksum(joinLocation(this.store, path), bytes, checksum),
      gapBytes: isS3(this.store) ? MAX_PAGE_GAP_BYTES : MAX_GAP_BYTES,
    };
  }
}

/** Small blocks are all waiting, so more of them go at once, within the memory that large ones take. */
function blocksAtOnce(blocks: readonly Block[]): number {
  const largest = blocks.reduce((most, block) => Math.max(most, blockBytes(block)), 1);
  return Math.max(CONCURRENT_READS, Math.min(SMALL_BLOCKS.count, Math.floor(SMALL_BLOCKS.bytes / largest)));
}

async function readChunks(file: FileAccess, { rows, chunks, except }: BatchBlock): Promise<Rows> {
  const columns = new Map<string, PackedValues>();
  const readRange = async (range: Range): Promise<void> => {
    const bytes = file.take(range.end - range.start);
    await file.fill(bytes, range.start);
    for (const chunk of range.chunks) {
      const stored = bytes.subarray(chunk.start - range.start, chunk.end - range.start);
      await file.verify(stored, chunk.checksum);
      columns.set(chunk.column, unpackChunk(chunk, stored, rows));
    }
  };
  await Promise.all(coalesce(chunks).map(readRange));
  return except ? withoutDays(columns, except) : { rows, columns };
}

function withoutDays(columns: Map<string, PackedValues>, spans: readonly Span[]): Rows {
  const days = textsOf(columns.get('day') as PackedValues);
  const dropped = new Set([...new Set(days)].filter((day) => spans.some((span) => holdsDay(span, day))));
  const kept = Int32Array.from(days.keys()).filter((row) => !dropped.has(days[row] ?? null));
  const narrow = ({ bytes, starts, lengths }: PackedValues): PackedValues => ({
    bytes,
    starts: kept.map((row) => starts[row] ?? 0),
    lengths: kept.map((row) => lengths[row] ?? 0),
  });
  return { rows: kept.length, columns: new Map([...columns].map(([name, values]) => [name, narrow(values)])) };
}

/** For a segment's block, an estimate: how much of it is read depends on its keys. */
export function blockBytes(block: Block): number {
  return 'chunks' in block ? block.chunks.reduce((sum, { start, end }) => sum + end - start, 0) : block.bytes;
}

export function blockColumns(block: Block): string[] {
  return 'chunks' in block ? block.chunks.map(({ column }) => column) : block.columns;
}

interface Range {
  start: number;
  end: number;
  chunks: Chunk[];
}

function coalesce(chunks: readonly Chunk[]): Range[] {
  const ranges: Range[] = [];
  for (const chunk of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    if (last && chunk.start - last.end <= MAX_GAP_BYTES) {
      last.end = chunk.end;
      last.chunks.push(chunk);
    } else {
      ranges.push({ start: chunk.start, end: chunk.end, chunks: [chunk] });
    }
  }
  return ranges;
}
