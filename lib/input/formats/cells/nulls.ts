/** `input.nulls`, between any reader and its sink. */
import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import { Allocations } from '../../../kernel/allocations.js';
import { type InputSource, type RowSink, type SplitOutcome, withAccept } from '../reader.js';

export async function readWithNulls(
  source: InputSource,
  sink: RowSink,
  read: (source: InputSource, sink: RowSink) => Promise<SplitOutcome>,
): Promise<SplitOutcome> {
  const { engine, cells } = sink;
  const nulls = (source.options.nulls ?? []).filter((text) => text !== '');
  if (nulls.length === 0) return read(source, sink);
  // A typed value, such as -1 or 9999-12-31, is compared as the text that it has in CSV.
  const mayBeTyped = nulls.some((text) => /^-?\d/.test(text));
  const columns = source.columns.map((column) =>
    mayBeTyped ? { ...column, uses: [...column.uses, 'text' as const] } : column,
  );
  const allocations = new Allocations(engine);
  const texts = nulls.map((text) => ({ at: allocations.copy(Buffer.from(text)), length: Buffer.byteLength(text) }));
  const clearing = withAccept(sink, (rowCount, placeOf) => {
    for (const column of columns.keys()) {
      const first = cells + column * BATCH_ROWS * CELL_BYTES;
      for (const { at, length } of texts) engine.exports.clearText(first, rowCount, at, length);
    }
    return sink.accept(rowCount, placeOf);
  });
  try {
    return await read({ ...source, columns }, clearing);
  } finally {
    allocations.release();
  }
}
