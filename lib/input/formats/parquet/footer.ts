import type { ColumnChunk, FileMetaData, SchemaTree } from 'hyparquet';
import { parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { DataError, messageOf } from '../../../common/errors.js';
import { MissingObjectError } from '../../../storage/errors.js';
import type { Storage } from '../../../storage/storage.js';
import type { InputObject } from '../reader.js';
import type { ByteRange } from './bytes/ranges.js';

/** The footer's length and the closing magic. */
const TRAILER_BYTES = 8;
const FIRST_READ_BYTES = 1 << 16;
const MAX_FOOTER_BYTES = 1 << 26;

export interface Chunk extends ByteRange {
  /** Absent when the file names a codec newer than this reader. */
  codec: string | undefined;
  /** For dates and timestamps with no nulls among them: the least and the greatest, in milliseconds since 1970. */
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
    const metadata = parquetMetadata(bytes, { geoparquet: false });
    const schema = parquetSchema(metadata);
    if (metadata.schema.some(({ name }) => name === undefined)) throw new Error('a column has no name');
    return { schema, rowGroups: rowGroupsOf(metadata, countLeaves(schema), object) };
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

function countLeaves({ children }: SchemaTree): number {
  return children.reduce((sum, child) => sum + (child.children.length === 0 ? 1 : countLeaves(child)), 0);
}

function rowGroupsOf(metadata: FileMetaData, leafCount: number, object: InputObject): RowGroup[] {
  let nextRow = 0;
  return metadata.row_groups.flatMap(({ num_rows, columns }, index) => {
    const rows = Number(num_rows);
    if (rows === 0) return [];
    if (!(rows > 0) || columns.length !== leafCount || leafCount === 0) {
      throw new Error(`row group ${index + 1} does not fit the schema`);
    }
    const chunks = columns.map((column) => chunkOf(column, object));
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

function chunkOf({ meta_data: chunk, file_path, crypto_metadata }: ColumnChunk, object: InputObject): Chunk {
  if (crypto_metadata) throw encrypted(object.location);
  if (file_path) throw new DataError(`${object.location} only describes other Parquet files. Name those instead.`);
  if (!chunk) throw new Error('a column chunk has no description');
  // Some writers give an offset of 0 for a page that is not there.
  const offsets = [chunk.dictionary_page_offset, chunk.data_page_offset].map(Number).filter((offset) => offset > 0);
  const start = Math.min(...offsets);
  const end = start + Number(chunk.total_compressed_size);
  if (!(start < end && end <= object.size)) throw new Error('a column chunk lies outside the file');
  const { min_value, max_value, null_count } = chunk.statistics ?? {};
  const times = [min_value, max_value].map((bound) => (bound instanceof Date ? bound.getTime() : Number.NaN));
  const hasTimes = null_count === 0n && !times.some(Number.isNaN);
  return { start, end, codec: chunk.codec, times: hasTimes ? times : undefined };
}
