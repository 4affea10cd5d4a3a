import { parquetHeader } from 'hyparquet/src/column.js';
import { CELL_LENGTH_MASK } from '../../../kernel/abi/cells.js';
import type { Allocations } from '../../../kernel/allocations.js';
import type { Engine } from '../../../kernel/engine.js';
import { crcInKernel } from '../compression/crc.js';
import type { ChunkBytes } from './chunk-bytes.js';
import { decompressPage } from './codecs.js';
import { ChunkFault, damaged, unsupported } from './faults.js';
import type { Leaf } from './fields.js';
import type { ByteRange } from './ranges.js';

type PageHeader = ReturnType<typeof parquetHeader>;

/** A header is short unless it carries long statistics. */
const HEADER_GUESSES = [1 << 8, 1 << 14, 1 << 20, 1 << 24];
/** So that any value in a page fits a cell. */
const MAX_PAGE_BYTES = CELL_LENGTH_MASK;
const LENGTH_BYTES = 4;
const NO_BYTES: ByteRange = { start: 0, end: 0 };

/** A decompressed page. Its ranges are addresses in the kernel. */
export interface Page {
  isDictionary: boolean;
  /** Values, nulls and empty lists. */
  entryCount: number;
  encoding: string | undefined;
  repetitions: ByteRange;
  definitions: ByteRange;
  values: ByteRange;
}

export interface PageSource {
  engine: Engine;
  bytes: ChunkBytes;
  codec: string | undefined;
  leaf: Leaf;
}

/** The chunk's next page, placed in `memory`; nothing at the chunk's end. */
export async function readPage(source: PageSource, memory: Allocations): Promise<Page | undefined> {
  while (source.bytes.remaining > 0) {
    const page = await readBody(source, await readHeader(source.bytes), memory);
    if (page) return page;
  }
  return undefined;
}

/** Nothing for a page that is only an index. */
function readBody(source: PageSource, header: PageHeader, memory: Allocations): Promise<Page | undefined> {
  const { bytes, engine } = source;
  const length = checkedSize(header.compressed_page_size);
  if (length > bytes.remaining) throw damaged('a page runs past the end of its column');
  const start = engine.exports.allocate(length);
  const unpack = (): Promise<Page> | undefined => {
    if (typeof header.crc === 'number' && crcInKernel(engine, start, length) !== header.crc >>> 0) {
      throw damaged('a page fails its checksum');
    }
    return header.type === 'INDEX_PAGE'
      ? undefined
      : unpackPage(source, header, { start, end: start + length }, memory);
  };
  return bytes
    .moveTo(engine.span(start, length))
    .then(unpack)
    .finally(() => engine.exports.release(start));
}

async function readHeader(bytes: ChunkBytes): Promise<PageHeader> {
  for (const guess of HEADER_GUESSES) {
    const head = await bytes.peek(Math.min(guess, bytes.remaining));
    const reader = { view: new DataView(head.buffer, head.byteOffset, head.length), offset: 0 };
    try {
      const header = parquetHeader(reader);
      bytes.skip(reader.offset);
      return header;
    } catch {
      if (head.length === bytes.remaining) break;
    }
  }
  throw damaged('a page header cannot be read');
}

/** A damaged header can hold any type in any field. */
function checkedCount(count: unknown): number {
  if (!Number.isInteger(count) || (count as number) < 0) throw damaged('a page header has an impossible size');
  return count as number;
}

function checkedSize(size: unknown): number {
  if (checkedCount(size) <= MAX_PAGE_BYTES) return size as number;
  throw new ChunkFault(`has a page of ${(MAX_PAGE_BYTES + 1) >> 20} MiB or more. Write the file with smaller pages`);
}

async function unpackPage(
  source: PageSource,
  header: PageHeader,
  stored: ByteRange,
  memory: Allocations,
): Promise<Page> {
  const { engine, codec, leaf } = source;
  const { type, data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
  const isDictionary = type === 'DICTIONARY_PAGE';
  const details = isDictionary ? dictionary : type === 'DATA_PAGE' ? v1 : type === 'DATA_PAGE_V2' ? v2 : undefined;
  if (!details) throw damaged('a page is of no known kind');
  const length = checkedSize(header.uncompressed_page_size);
  const start = memory.take(length);
  const values = { start, end: start + length };
  const page = { isDictionary, entryCount: checkedCount(details.num_values), encoding: details.encoding, values };

  if (details === v2) {
    // Version 2 leaves its levels uncompressed, and gives their lengths in the header.
    const repetitions = cut(values, checkedCount(v2.repetition_levels_byte_length));
    const definitions = cut(values, checkedCount(v2.definition_levels_byte_length));
    const levelBytes = values.start - start;
    await decompressPage('UNCOMPRESSED', engine, cut(stored, levelBytes), { start, end: values.start });
    const valueCodec = v2.is_compressed ? codec : 'UNCOMPRESSED';
    await decompressPage(valueCodec, engine, stored, values);
    return { ...page, repetitions, definitions };
  }
  await decompressPage(codec, engine, stored, values);
  if (details !== v1) return { ...page, repetitions: NO_BYTES, definitions: NO_BYTES };
  const cutLevels = (maxLevel: number, encoding: string) => {
    if (maxLevel === 0) return NO_BYTES;
    if (encoding !== 'RLE') throw unsupported(`the ${encoding ?? 'unknown'} encoding of levels`);
    return cutPrefixed(engine, values);
  };
  const repetitions = cutLevels(leaf.maxRepetition, v1.repetition_level_encoding);
  return { ...page, repetitions, definitions: cutLevels(leaf.maxDefinition, v1.definition_level_encoding) };
}

/** Takes `length` bytes off the front of `range`. */
function cut(range: ByteRange, length: number): ByteRange {
  const { start } = range;
  if (start + length > range.end) throw damaged('a page is shorter than its parts');
  range.start += length;
  return { start, end: range.start };
}

/** Takes a length, and that many bytes, off the front of `range`. */
export function cutPrefixed(engine: Engine, range: ByteRange): ByteRange {
  return cut(range, engine.view.getUint32(cut(range, LENGTH_BYTES).start, true));
}
