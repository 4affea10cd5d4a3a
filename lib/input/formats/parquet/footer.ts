import type { SchemaElement, SchemaTree } from 'hyparquet';
import { DataError, messageOf } from '../../../common/errors.js';
import { MissingObjectError } from '../../../storage/errors.js';
import type { Storage } from '../../../storage/storage.js';
import type { InputObject } from '../reader.js';
import type { ByteRange } from './bytes/ranges.js';
import { parseMetadata, type StoredChunk, type StoredGroup, TRAILER_BYTES, timesOf } from './footer/metadata.js';

const FIRST_READ_BYTES = 1 << 16;
const MAX_FOOTER_BYTES = 1 << 26;

export interface Chunk extends ByteRange {
  /** Absent when the file names a codec newer than this reader. */
  codec: string | undefined;
  /** See `timesOf`. */
  times?: number[];
}

export interface RowGroup {
  /** 1-based, for messages. */
  number: number;
  rows: number;
  /** The position of its first row in the file. */
  firstRow: number;
  /** The offset of the group's first byte. */
  start: number;
  /** One for each leaf of the schema. */
  chunks: Chunk[];
}

export interface Footer {
  schema: SchemaTree;
  /** Those that have rows. */
  rowGroups: RowGroup[];
}

export async function readFooter(storage: Storage, object: InputObject): Promise<Footer> {
  try {
    return await readFooterAtEnd(storage, object);
  } catch (error) {
    // With no ETag, the size is not from a listing, and some writers of tables record it wrongly.
    const isDoubtful =
      object.etag === undefined && error instanceof DataError && !(error instanceof MissingObjectError);
    const stored = isDoubtful ? await storage.stat(object.location) : undefined;
    if (!stored || stored.size === object.size) throw error;
    return readFooterAtEnd(storage, stored);
  }
}

async function readFooterAtEnd(storage: Storage, object: InputObject): Promise<Footer> {
  const bytes = await readFooterBytes(storage, object);
  try {
    const { schema, groups } = parseMetadata(bytes);
    return { schema, rowGroups: rowGroupsOf(groups, leafElements(schema), bytes, object) };
  } catch (error) {
    if (error instanceof DataError) throw error;
    throw new DataError(`${object.location} has a damaged Parquet footer: ${messageOf(error)}.`);
  }
}

async function readFooterBytes(storage: Storage, { location, size, etag }: InputObject): Promise<Uint8Array> {
  const readLast = (length: number) => storage.read(location, { start: Math.max(0, size - length), end: size, etag });
  const tail = await readLast(FIRST_READ_BYTES);
  const magic = String.fromCharCode(...tail.subarray(-4));
  if (magic === 'PARE') throw encrypted(location);
  if (magic !== 'PAR1' || size < TRAILER_BYTES + 4) {
    throw new DataError(`${location} does not end as a Parquet file does: it is cut short, or is not Parquet.`);
  }
  const length = new DataView(tail.buffer, tail.byteOffset).getUint32(tail.length - TRAILER_BYTES, true);
  if (length > MAX_FOOTER_BYTES && length < size) {
    throw new DataError(`${location} has a Parquet footer of more than ${MAX_FOOTER_BYTES >> 20} MiB. Split the file.`);
  }
  return length + TRAILER_BYTES > tail.length && length < size ? readLast(length + TRAILER_BYTES) : tail;
}

function encrypted(location: string): DataError {
  return new DataError(`${location} uses Parquet's encryption, which is not supported.`);
}

function leafElements({ children }: SchemaTree): SchemaElement[] {
  return children.flatMap((child) => (child.children.length === 0 ? [child.element] : leafElements(child)));
}

function rowGroupsOf(
  groups: StoredGroup[],
  leaves: SchemaElement[],
  tail: Uint8Array,
  object: InputObject,
): RowGroup[] {
  let nextRow = 0;
  return groups.flatMap(({ rows, chunks: stored }, index) => {
    if (rows === 0) return [];
    if (!(rows > 0) || stored.length !== leaves.length || leaves.length === 0) {
      throw new Error(`row group ${index + 1} does not fit the schema`);
    }
    const chunks = stored.map((chunk, leaf) =>
      chunkOf(chunk, timesOf(tail, chunk, leaves[leaf] as SchemaElement), object),
    );
    nextRow += rows;
    return {
      number: index + 1,
      rows,
      firstRow: nextRow - rows,
      start: chunks.reduce((first, { start }) => Math.min(first, start), Infinity),
      chunks,
    };
  });
}

function chunkOf(chunk: StoredChunk, times: Chunk['times'], { location, size }: InputObject): Chunk {
  if (chunk.isEncrypted) throw encrypted(location);
  if (chunk.isElsewhere) throw new DataError(`${location} only describes other Parquet files. Name those instead.`);
  // Some writers give an offset of 0 for a page that is not there.
  const start = Math.min(...[chunk.dictionaryPage, chunk.dataPage].filter((offset) => offset > 0));
  const end = start + chunk.storedBytes;
  if (!(start < end && end <= size)) throw new Error('a column chunk lies outside the file');
  return { start, end, codec: chunk.codec, times };
}
