/**
 * The few fields of a footer that reading needs. The library reads the schema, but not the row groups: it builds some
 * twenty objects for each column of each, which for a wide file takes longer than counting its rows.
 */
import type { SchemaElement, SchemaTree } from 'hyparquet';
import { CompressionCodecs } from 'hyparquet/src/constants.js';
import { DEFAULT_PARSERS } from 'hyparquet/src/convert.js';
import { convertMetadata, parquetMetadata, parquetSchema } from 'hyparquet/src/metadata.js';
import { END_OF_STRUCT, NO_STRUCTS, ThriftCursor } from './thrift.js';

/** The footer's length and the closing magic. */
export const TRAILER_BYTES = 8;

/** Field ids, from the format's parquet.thrift. */
const FILE = { rowGroups: 4 };
const GROUP = { columns: 1, rows: 3 };
const CHUNK = { filePath: 1, description: 3, encryption: 8 };
const DESCRIPTION = { codec: 4, storedBytes: 7, dataPage: 9, dictionaryPage: 11, statistics: 12 };
const STATISTICS = { nulls: 3, greatest: 5, least: 6 };

/** A number that the footer does not give is 0. */
export interface StoredChunk {
  isElsewhere: boolean;
  isEncrypted: boolean;
  codec: string | undefined;
  storedBytes: number;
  dataPage: number;
  dictionaryPage: number;
  /** Where they start in the footer's bytes. */
  statistics: number;
}

export interface StoredGroup {
  rows: number;
  chunks: StoredChunk[];
}

/** `tail` ends as the file does. Throws a clause that says what is wrong. */
export function parseMetadata(tail: Uint8Array): { schema: SchemaTree; groups: StoredGroup[] } {
  const end = tail.length - TRAILER_BYTES;
  const start = end - Buffer.from(tail.subarray(end)).readUInt32LE();
  if (start < 0) throw new Error('it is longer than the file');
  const cursor = new ThriftCursor(tail.subarray(0, end), start);
  let id = cursor.firstField();
  for (; id !== FILE.rowGroups; id = cursor.nextField(id)) {
    if (id === END_OF_STRUCT) throw new Error('it lists no row groups');
    cursor.skip();
  }
  const before = tail.subarray(start, cursor.offset);
  const groups = cursor.list(readGroup);
  const rest = Buffer.concat([before, NO_STRUCTS, tail.subarray(cursor.offset)]);
  // The library would read on into the trailer.
  while (cursor.nextField(id) !== END_OF_STRUCT) cursor.skip();
  rest.writeUInt32LE(rest.length - TRAILER_BYTES, rest.length - TRAILER_BYTES);
  const metadata = parquetMetadata(rest, { geoparquet: false });
  if (metadata.schema.some(({ name }) => name === undefined)) throw new Error('a column has no name');
  return { schema: parquetSchema(metadata), groups };
}

function readGroup(cursor: ThriftCursor): StoredGroup {
  const group: StoredGroup = { rows: Number.NaN, chunks: [] };
  for (let id = cursor.firstField(); id !== END_OF_STRUCT; id = cursor.nextField(id)) {
    if (id === GROUP.columns) group.chunks = cursor.list(readChunk);
    else if (id === GROUP.rows) group.rows = cursor.integer();
    else cursor.skip();
  }
  return group;
}

function readChunk(cursor: ThriftCursor): StoredChunk {
  const chunk: StoredChunk = {
    isElsewhere: false,
    isEncrypted: false,
    codec: undefined,
    storedBytes: 0,
    dataPage: 0,
    dictionaryPage: 0,
    statistics: 0,
  };
  for (let id = cursor.firstField(); id !== END_OF_STRUCT; id = cursor.nextField(id)) {
    if (id === CHUNK.encryption) chunk.isEncrypted = true;
    if (id === CHUNK.filePath) chunk.isElsewhere = cursor.binary().length > 0;
    else if (id === CHUNK.description) readDescription(cursor, chunk);
    else cursor.skip();
  }
  return chunk;
}

function readDescription(cursor: ThriftCursor, chunk: StoredChunk): void {
  for (let id = cursor.firstField(); id !== END_OF_STRUCT; id = cursor.nextField(id)) {
    if (id === DESCRIPTION.statistics) chunk.statistics = cursor.offset;
    if (id === DESCRIPTION.codec) chunk.codec = CompressionCodecs[cursor.integer()];
    else if (id === DESCRIPTION.storedBytes) chunk.storedBytes = cursor.integer();
    else if (id === DESCRIPTION.dataPage) chunk.dataPage = cursor.integer();
    else if (id === DESCRIPTION.dictionaryPage) chunk.dictionaryPage = cursor.integer();
    else cursor.skip();
  }
}

/** For dates and timestamps with no nulls among them: the least and the greatest, in milliseconds since 1970. */
export function timesOf(tail: Uint8Array, { statistics }: StoredChunk, element: SchemaElement): number[] | undefined {
  const isTime = /^(DATE|TIMESTAMP)/.test(element.logical_type?.type ?? element.converted_type ?? '');
  if (statistics === 0 || !isTime) return undefined;
  const cursor = new ThriftCursor(tail, statistics);
  const times = [Number.NaN, Number.NaN];
  let nulls = Number.NaN;
  for (let id = cursor.firstField(); id !== END_OF_STRUCT; id = cursor.nextField(id)) {
    if (id === STATISTICS.nulls) nulls = cursor.integer();
    else if (id !== STATISTICS.least && id !== STATISTICS.greatest) cursor.skip();
    else {
      const bound = convertMetadata(cursor.binary(), element, DEFAULT_PARSERS);
      if (bound instanceof Date) times[id === STATISTICS.least ? 0 : 1] = bound.getTime();
    }
  }
  return nulls === 0 && !times.some(Number.isNaN) ? times : undefined;
}
