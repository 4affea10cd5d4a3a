import { ANY_WIDTH, ColumnPart } from '../../kernel/abi/aggregate.js';
import type { Engine } from '../../kernel/engine.js';
import type { SchemaElement } from '../../store/writer/pages.js';
import type { EncodedColumn } from '../../store/writer/parquet-file.js';
import type { Buffers } from '../spills/buffers.js';

/** Hashes do not compress; only a column of tiny sketches, which is mostly headers, is worth the time. */
const COMPRESSIBLE_VALUE_BYTES = 64;
const NUMBER_BYTES = 8;

/** The pages of the row group that the kernel has encoded. */
export function takeColumns(engine: Engine, fields: readonly SchemaElement[], buffers: Buffers): EncodedColumn[] {
  const kernel = engine.exports;
  const rows = kernel.rowGroupRows();
  const valuesOf = (index: number): Uint8Array =>
    engine.span(kernel.columnPartStart(index, ColumnPart.Values), kernel.columnPartLength(index, ColumnPart.Values));
  let last: EncodedColumn | undefined;
  return fields.map(({ type, type_length, repetition_type, converted_type }, index) => {
    // The bounds of exact counts repeat the column before them.
    const followsEstimate = type === 'DOUBLE' && fields[index - 1]?.type === type;
    if (last && followsEstimate && Buffer.compare(valuesOf(index - 1), valuesOf(index)) === 0) return last;
    const part = (which: ColumnPart): Uint8Array =>
      engine.span(kernel.columnPartStart(index, which), kernel.columnPartLength(index, which));
    const text = (which: ColumnPart): string => Buffer.from(part(which)).toString();
    const nulls = kernel.columnNulls(index);
    const hasRange = converted_type === 'UTF8' && nulls < rows;
    const range = hasRange ? { minimum: text(ColumnPart.Minimum), maximum: text(ColumnPart.Maximum) } : undefined;
    const optional = repetition_type === 'OPTIONAL';
    const valueBytes = valuesOf(index).length;
    const compressed = optional || valueBytes <= rows * COMPRESSIBLE_VALUE_BYTES;
    const width = type_length ?? (type === 'BYTE_ARRAY' ? ANY_WIDTH : NUMBER_BYTES);
    const plainBytes = compressed ? kernel.compressColumn(index, width, optional) : valueBytes;
    const body = buffers.copy(part(compressed ? ColumnPart.Page : ColumnPart.Values));
    last = { body, plainBytes, compressed, nulls, range };
    return last;
  });
}
