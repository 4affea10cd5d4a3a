import { DataError } from '../../../common/errors.js';
import { DecimalMark } from '../../../kernel/abi/values.js';
import type { Location, Storage } from '../../../storage/storage.js';
import { findColumn, missingColumnError } from '../column-names.js';
import { ConstantColumns, folderColumns } from '../folder-columns.js';
import type { ColumnRequest, InputObject, InputSource, RowSink, Split, SplitOutcome } from '../reader.js';
import { ChunkBytes } from './chunk-bytes.js';
import { isFractional } from './conversion.js';
import { BlockFetcher } from './fetcher.js';
import { findField, type Leaf, leavesOf } from './fields.js';
import { type Chunk, readFooter } from './footer.js';
import { blockBytesFor, planReads, type Slice } from './ranges.js';
import { RowGroupReader, type Selection } from './row-group.js';

/** The dotted path of each column that holds values. */
export async function parquetColumnNames(storage: Storage, object: InputObject): Promise<string[]> {
  return leavesOf((await readFooter(storage, object)).schema).map(({ name }) => name);
}

export async function readParquetSplit(source: InputSource, split: Split, sink: RowSink): Promise<SplitOutcome> {
  const { object } = split;
  const { location } = object;
  const footer = await readFooter(source.storage, object);
  // A file with no rows need have no columns, as pandas writes an empty frame.
  const wanted = footer.rowGroups.length === 0 ? [] : source.columns;
  const { selections, folders } = selectColumns(wanted, leavesOf(footer.schema), location);
  sink.engine.exports.setDecimalMark(decimalMarkOf(source, selections, location));
  sink.begin(split.start);

  const groups = footer.rowGroups.filter(({ start }) => start >= split.start && start < split.end);
  const ranges = groups.map(({ chunks }) => selections.map(({ leaf }) => chunks[leaf.index] as Chunk));
  const plan = planReads(ranges, blockBytesFor(selections.length));
  const fetcher = new BlockFetcher(source.storage, object, plan.blocks);
  const constants = new ConstantColumns(sink);
  for (const [column, value] of folders) constants.add(column, value);

  const splitBytes = Math.max(0, Math.min(split.end, object.size) - split.start);
  const splitRows = groups.reduce((sum, { rows }) => sum + rows, 0);
  const bytesOfRows = (rows: number) => Math.floor((rows / splitRows) * splitBytes);
  let lines = 0;
  const deliver = (rowCount: number) => {
    const before = lines;
    lines += rowCount;
    constants.fill(rowCount);
    sink.advance(bytesOfRows(lines) - bytesOfRows(before));
    return sink.accept(rowCount, (row) => ({ line: before + row + 1, unit: 'row' }));
  };
  try {
    for (const [position, group] of groups.entries()) {
      const chunks = selections.map((selection, index) => ({
        ...selection,
        bytes: new ChunkBytes(fetcher, plan.slices[position]?.[index] as Slice[]),
      }));
      await new RowGroupReader({ location, group, chunks }, sink).read(deliver);
    }
  } finally {
    constants.release();
    await fetcher.close();
  }
  if (splitRows === 0) sink.advance(splitBytes);
  return { nextRecord: split.end, lines, absentColumns: [], otherColumns: [] };
}

/** Finds each requested column in the file, or else among the folders above it. */
function selectColumns(
  wanted: readonly ColumnRequest[],
  leaves: readonly Leaf[],
  location: Location,
): { selections: Selection[]; folders: Map<number, string | null> } {
  const above = folderColumns(location);
  const selections: Selection[] = [];
  const folders = new Map<number, string | null>();
  for (const [column, request] of wanted.entries()) {
    const { name, uses } = request;
    const field = findField(name, leaves, location);
    if (field) {
      const { leaf, lookup } = field;
      selections.push({ leaf, uses, column });
      if (lookup)
        selections.push({ leaf: lookup.keys, uses: ['text'], column, key: new TextEncoder().encode(lookup.key) });
      continue;
    }
    const folder = findColumn(name, [...above.keys()], location);
    if (folder === undefined) {
      throw missingColumnError(request, [...leaves.map((leaf) => leaf.name), ...above.keys()], location);
    }
    folders.set(column, [...above.values()][folder] ?? null);
  }
  return { selections, folders };
}

/** `input.decimal` describes numbers kept as strings. Floats and decimals reach the aggregator with a point. */
function decimalMarkOf({ options }: InputSource, selections: readonly Selection[], location: Location): DecimalMark {
  if (options.decimal === undefined) return DecimalMark.LikelyPoint;
  const numbers = selections.filter(({ uses }) => uses.includes('number') || uses.includes('long'));
  const elements = numbers.map(({ leaf }) => leaf.element);
  if (options.decimal === '.') return DecimalMark.Point;
  if (!elements.some(isFractional)) return DecimalMark.Comma;
  if (elements.every((element) => isFractional(element) || element.type !== 'BYTE_ARRAY')) return DecimalMark.Point;
  throw new DataError(
    `${location} has both typed numbers and numbers kept as strings, so input.decimal cannot be ",". Sum them in separate jobs.`,
  );
}
