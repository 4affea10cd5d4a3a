/** The parts of a Parquet file that batches' and segments' files have in common. */
import { ByteWriter } from 'hyparquet-writer/src/bytewriter.js';
import { writePageHeader } from 'hyparquet-writer/src/datapage.js';
import { writeMetadata } from 'hyparquet-writer/src/metadata.js';
import { snappyCompressor } from 'hysnappy';

/** The writer pins its own copy of hyparquet, whose types differ from the reader's. */
type FileMetaData = Parameters<typeof writeMetadata>[1];
type PageHeader = Parameters<typeof writePageHeader>[1];
export type RowGroup = FileMetaData['row_groups'][number];
export type ColumnChunk = RowGroup['columns'][number];
export type SchemaElement = FileMetaData['schema'][number];

export const MAGIC = Buffer.from('PAR1');
const LENGTH_BYTES = 4;
const STATISTICS_BYTES = 256;

let compressor: ((bytes: Uint8Array) => Uint8Array) | undefined;

export function compress(bytes: Uint8Array): Uint8Array {
  compressor ??= snappyCompressor();
  return compressor(bytes);
}

/** The start of a bit-packed run of `groups` times eight values. */
export function packedRunHeader(groups: number): Uint8Array {
  const run = new ByteWriter(16);
  run.appendVarInt(groups * 2 + 1);
  return run.getBytes();
}

/** An optional column's page. `presence` has a bit for each row, low bit first, set where there is a value. */
export function withLevels(presence: Uint8Array, values: Uint8Array): Uint8Array {
  const run = packedRunHeader(presence.length);
  const length = Buffer.alloc(LENGTH_BYTES);
  length.writeUInt32LE(run.length + presence.length);
  return Buffer.concat([length, run, presence, values]);
}

export interface EncodedPage {
  header: Uint8Array;
  body: Uint8Array;
  /** Of the body before it was compressed. */
  plainBytes: number;
}

export interface PageContent {
  kind: 'values' | 'dictionary' | 'codes';
  count: number;
  /** Unless it is compressed, the page's body is this very array. */
  plain: Uint8Array;
  compressed: boolean;
}

export function encodePage({ kind, count, plain, compressed }: PageContent): EncodedPage {
  return pageOf(kind, count, compressed ? compress(plain) : plain, plain.length);
}

/** For a body that is ready to be stored. */
export function pageOf(kind: PageContent['kind'], count: number, body: Uint8Array, plainBytes: number): EncodedPage {
  const sizes = { uncompressed_page_size: plainBytes, compressed_page_size: body.length };
  const fields: PageHeader =
    kind === 'dictionary'
      ? { type: 'DICTIONARY_PAGE', ...sizes, dictionary_page_header: { num_values: count, encoding: 'PLAIN' } }
      : {
          type: 'DATA_PAGE',
          ...sizes,
          data_page_header: {
            num_values: count,
            encoding: kind === 'codes' ? 'RLE_DICTIONARY' : 'PLAIN',
            definition_level_encoding: 'RLE',
            repetition_level_encoding: 'RLE',
          },
        };
  const header = new ByteWriter(64);
  writePageHeader(header, fields);
  return { header: header.getBytes(), body, plainBytes };
}

export function pageBytes({ header, body }: EncodedPage): number {
  return header.length + body.length;
}

export interface ChunkContent {
  field: SchemaElement;
  rows: number;
  /** Of the first page, in the file. */
  offset: number;
  pages: readonly EncodedPage[];
  compressed: boolean;
  /** The first page is a dictionary. */
  coded?: boolean;
  statistics?: NonNullable<ColumnChunk['meta_data']>['statistics'];
}

export function describeChunk({
  field,
  rows,
  offset,
  pages,
  compressed,
  coded,
  statistics,
}: ChunkContent): ColumnChunk {
  const total = (bytesOf: (page: EncodedPage) => number) => BigInt(pages.reduce((sum, page) => sum + bytesOf(page), 0));
  return {
    file_offset: BigInt(offset),
    meta_data: {
      type: field.type ?? 'BYTE_ARRAY',
      encodings: coded ? ['PLAIN', 'RLE', 'RLE_DICTIONARY'] : ['PLAIN', 'RLE'],
      path_in_schema: [field.name],
      codec: compressed ? 'SNAPPY' : 'UNCOMPRESSED',
      num_values: BigInt(rows),
      total_uncompressed_size: total(({ header, plainBytes }) => header.length + plainBytes),
      total_compressed_size: total(pageBytes),
      data_page_offset: BigInt(offset + (coded && pages[0] ? pageBytes(pages[0]) : 0)),
      dictionary_page_offset: coded ? BigInt(offset) : undefined,
      statistics,
    },
  };
}

export function describeRowGroup(rows: number, columns: ColumnChunk[]): RowGroup {
  const total = (field: 'total_uncompressed_size' | 'total_compressed_size') =>
    columns.reduce((sum, { meta_data }) => sum + (meta_data?.[field] ?? 0n), 0n);
  return {
    columns,
    num_rows: BigInt(rows),
    total_byte_size: total('total_uncompressed_size'),
    file_offset: columns[0]?.file_offset,
    total_compressed_size: total('total_compressed_size'),
  };
}

export function encodeFooter(
  fields: readonly SchemaElement[],
  rowGroups: RowGroup[],
  notes?: FileMetaData['key_value_metadata'],
): Uint8Array {
  const metadata: FileMetaData = {
    version: 1,
    created_by: 'sketchtree',
    schema: [{ name: 'schema', num_children: fields.length }, ...fields],
    num_rows: rowGroups.reduce((sum, { num_rows }) => sum + num_rows, 0n),
    row_groups: rowGroups,
    key_value_metadata: notes,
    metadata_length: 0,
  };
  const writer = new ByteWriter();
  writeMetadata(writer, metadata, STATISTICS_BYTES);
  writer.appendBytes(MAGIC);
  return writer.getBytes();
}
