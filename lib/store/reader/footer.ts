import { type ColumnMetaData, parquetMetadata } from 'hyparquet';
import type { ValueRange } from '../../expressions/index.js';
import { CHECKSUMS_KEY } from '../layout.js';

/** One column of one row group, and where it lies in its file. */
export interface Chunk {
  column: string;
  start: number;
  end: number;
  checksum: string;
  type: ColumnMetaData['type'];
  compressed: boolean;
  nullable: boolean;
}

export interface RowGroup {
  rows: number;
  chunks: Map<string, Chunk>;
  /** Of the key columns. */
  ranges: Map<string, ValueRange>;
}

/** The default decoder would drop a byte-order mark from the start of a value. */
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const parsers = { stringFromBytes: (bytes: Uint8Array) => decoder.decode(bytes) };

export function parseFooter(bytes: Uint8Array): RowGroup[] {
  const { schema, row_groups, key_value_metadata } = parquetMetadata(bytes, { parsers, geoparquet: false });
  const listed = key_value_metadata?.find(({ key }) => key === CHECKSUMS_KEY)?.value;
  const checksums: string[][] = JSON.parse(listed ?? '[]');
  return row_groups.map(({ num_rows, columns }, groupIndex) => {
    const group: RowGroup = { rows: Number(num_rows), chunks: new Map(), ranges: new Map() };
    columns.forEach(({ meta_data: metadata }, index) => {
      const element = schema[index + 1];
      if (!metadata || !element) return;
      const start = Number(metadata.data_page_offset);
      group.chunks.set(element.name, {
        column: element.name,
        start,
        end: start + Number(metadata.total_compressed_size),
        checksum: checksums[groupIndex]?.[index] ?? 'missing',
        type: metadata.type,
        compressed: metadata.codec !== 'UNCOMPRESSED',
        nullable: element.repetition_type === 'OPTIONAL',
      });
      const range = rangeOf(metadata);
      if (range) group.ranges.set(element.name, range);
    });
    return group;
  });
}

function rangeOf({ statistics, num_values }: ColumnMetaData): ValueRange | undefined {
  const { min_value: min, max_value: max, null_count: nulls } = statistics ?? {};
  if (nulls === num_values) return { bounds: undefined, hasNull: true };
  if (typeof min !== 'string' || typeof max !== 'string') return undefined;
  return { bounds: { min, max }, hasNull: nulls !== 0n };
}
