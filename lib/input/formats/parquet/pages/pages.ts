import { parquetHeader } from 'hyparquet/src/column.js';
import { CELL_LENGTH_MASK } from '../../../../kernel/abi/cells.js';
import type { Allocations } from '../../../../kernel/allocations.js';
import type { Engine } from '../../../../kernel/engine.js';
import { crcInKernel } from '../../compression/crc.js';
import type { ChunkBytes } from '../bytes/chunk-bytes.js';
import type { ByteRange } from '../bytes/ranges.js';
import { ChunkFault, damaged, unsupported } from '../faults.js';
import type { Leaf } from '../fields.js';
import { decompressPage } from './codecs.js';

type PageHeader = ReturnType<typeof parquetHeader>;

/** A header is short unless it carries long statistics. */
const MAX_HEADER_BYTES = 1 << 24;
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

/** A page as it is stored. */
export interface StoredPage {
  header: PageHeader;
  body: ByteRange;
}

/**
 * Takes the chunk's next page if all of it is loaded, or else returns how many bytes to load first. All but the loading
 * is synchronous, since a file can have thousands of small pages.
 */
export function takePage({ bytes, engine }: PageSource): StoredPage | number {
  const reader = { view: bytes.peek(engine), offset: 0 };
  const header = bytes.loadedBytes === 0 ? undefined : parseHeader(reader);
  if (!header) {
    if (bytes.loadedBytes < Math.min(bytes.remaining, MAX_HEADER_BYTES)) return 2 * bytes.loadedBytes;
    throw damaged('a page header cannot be read');
  }
  const length = checkedSize(header.compressed_page_size);
  if (reader.offset + length > bytes.remaining) throw damaged('a page runs past the end of its column');
  if (reader.offset + length > bytes.loadedBytes) return reader.offset + length;
  bytes.take(reader.offset);
  const body = bytes.take(length);
  if (typeof header.crc === 'number' && crcInKernel(engine, body.start, length) !== header.crc >>> 0) {
    throw damaged('a page fails its checksum');
  }
  return { header, body };
}

/** Nothing if the header is damaged, or goes on past the reader's end. */
function parseHeader(reader: { view: DataView; offset: number }): PageHeader | undefined {
  try {
    return parquetHeader(reader);
  } catch {
    return undefined;
  }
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

/** Makes room for a page in `memory`. It is decompressed once `filled` settles, and is then ready for `cutLevels`. */
export function unpackPage(
  { engine, codec }: PageSource,
  { header, body }: StoredPage,
  memory: Allocations,
): { page: Page; filled: Promise<void> | undefined } {
  const { type, data_page_header: v1, data_page_header_v2: v2, dictionary_page_header: dictionary } = header;
  const isDictionary = type === 'DICTIONARY_PAGE';
  const details = isDictionary ? dictionary : type === 'DATA_PAGE' ? v1 : type === 'DATA_PAGE_V2' ? v2 : undefined;
  if (!details) throw damaged('a page is of no known kind');
  const length = checkedSize(header.uncompressed_page_size);
  const start = memory.take(length);
  const values = { start, end: start + length };
  const entryCount = checkedCount(details.num_values);
  const page = {
    isDictionary,
    entryCount,
    encoding: details.encoding,
    values,
    repetitions: NO_BYTES,
    definitions: NO_BYTES,
  };
  if (details !== v2) return { page, filled: decompressPage(codec, engine, body, values) };

  // Version 2 leaves its levels uncompressed, and gives their lengths in the header.
  page.repetitions = cut(values, checkedCount(v2.repetition_levels_byte_length));
  page.definitions = cut(values, checkedCount(v2.definition_levels_byte_length));
  const levels = cut(body, values.start - start);
  engine.bytes.copyWithin(start, levels.start, levels.end);
  return { page, filled: decompressPage(v2.is_compressed ? codec : 'UNCOMPRESSED', engine, body, values) };
}

/** In version 1, the levels are compressed with the values, and lead them. */
export function cutLevels({ engine, leaf }: PageSource, { type, data_page_header: v1 }: PageHeader, page: Page): void {
  if (type !== 'DATA_PAGE' || !v1) return;
  const cutKind = (maxLevel: number, encoding: string) => {
    if (maxLevel === 0) return NO_BYTES;
    if (encoding !== 'RLE') throw unsupported(`the ${encoding ?? 'unknown'} encoding of levels`);
    return cutPrefixed(engine, page.values);
  };
  page.repetitions = cutKind(leaf.maxRepetition, v1.repetition_level_encoding);
  page.definitions = cutKind(leaf.maxDefinition, v1.definition_level_encoding);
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
