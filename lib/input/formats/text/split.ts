import { DecimalMark } from '../../../kernel/abi/values.js';
import { Allocations } from '../../../kernel/allocations.js';
import type { ByteReader } from '../../../storage/storage.js';
import { ConstantColumns } from '../cells/constants.js';
import { matchingColumns, missingColumnError } from '../column-names.js';
import { settleDecimalMark } from '../decimal-mark.js';
import { folderColumns, folderValue } from '../folder-columns.js';
import {
  type ColumnRequest,
  type InputSource,
  progressReporter,
  type RowSink,
  type Split,
  type SplitOutcome,
} from '../reader.js';
import { TextBuffer } from './buffer.js';
import { countLineEnds, type OpenText, openTextAt } from './open.js';
import { StoredReader, TAIL_BYTES } from './readers.js';
import { RecordPump } from './records.js';
import type { Scanner, TextLayout } from './scanner.js';

/** An object that has been opened at its start, and recognised as text. */
export interface TextObject extends OpenText {
  stored: StoredReader;
  layout: TextLayout;
}

export async function readTextSplit(
  source: InputSource,
  split: Split,
  sink: RowSink,
  text: TextObject,
  pieceBytes: number,
): Promise<SplitOutcome> {
  const { object } = split;
  const { head, layout } = text;
  const isWhole = split.start === 0 && split.end >= object.size;
  const splitEnd = isWhole ? Number.POSITIVE_INFINITY : split.end;
  const mustGuess = !split.aligned && split.start > layout.dataStart;
  // A guess starts one byte early, in case that byte ends the record before.
  const from = Math.max(layout.dataStart, split.start - Number(mustGuess));
  const continuesHead = from <= head.text.length;
  const stored = continuesHead ? text.stored : new StoredReader(source.storage, object, from, split.end);
  stored.plannedEnd = split.end;
  if (continuesHead) text.reader.skip(from);

  const reportUpTo = progressReporter(split, sink);
  const columns = source.columns.map(({ name }) => name);
  const { engine } = sink;
  const allocations = new Allocations(engine);
  const defaults = new ConstantColumns(sink);
  const reader = continuesHead ? text.reader : stored;
  const buffer = new TextBuffer(engine, reader, from, splitEnd + TAIL_BYTES / 2, pieceBytes);
  let scanner: Scanner | undefined;
  try {
    const fromFolders = addDefaults(defaults, text, source.columns);
    engine.exports.setDecimalMark(decimalMarkOf(source, layout));
    engine.exports.setCellEncoding(head.encoding);
    const alignedColumns = source.columns.flatMap(({ isAligned }, column) => (isAligned ? column : []));
    const beginScan = (end: number): void => {
      engine.exports.beginScan(sink.cells, end, true);
      defaults.fill(1);
    };
    const openAt = (offset: number): Promise<ByteReader> => openTextAt(source, object, text, offset);
    scanner = layout.start({ engine, allocations, alignedColumns, openAt, beginScan }, columns);
    const pump = new RecordPump(buffer, scanner, sink, columns, defaults, object.location);
    await buffer.refill();
    if (mustGuess) await pump.guessRecord();
    // No record starts before here, so this passes over only the space before the first.
    await pump.readUntil(buffer.offset);
    // The lines above the first record belong to the split before, or to the first one.
    pump.lines = split.start === 0 ? pump.lines + countLineEnds(head.text.slice(0, from)) : 0;
    sink.begin(text.isAsStored ? buffer.offset : 0);
    await pump.readUntil(splitEnd, () => reportUpTo(stored.position));
    if (isWhole) scanner.checkEnd?.();
    reportUpTo(split.end);
    const unseen = (scanner.unseenColumns?.() ?? []).filter((name) => !fromFolders.includes(name));
    return {
      nextRecord: text.isAsStored ? buffer.offset : object.size,
      lines: pump.lines,
      absentColumns: unseen,
      otherColumns: unseen.length > 0 ? layout.names : [],
    };
  } finally {
    scanner?.release?.();
    buffer.release();
    defaults.release();
    allocations.release();
    engine.exports.releaseScratch();
    await stored.close();
  }
}

/** A column that the file lacks comes from a folder's name, if one has it. Returns the columns that a folder has. */
function addDefaults(
  defaults: ConstantColumns,
  { head, layout }: TextObject,
  columns: readonly ColumnRequest[],
): string[] {
  const folders = folderColumns(head.location);
  const fromFolders: string[] = [];
  for (const [column, request] of columns.entries()) {
    const { name } = request;
    if (!layout.isOpenEnded && matchingColumns(name, [...layout.names, ...(layout.aliases ?? [])]).length > 0) continue;
    const value = folderValue(name, folders);
    if (value !== undefined) fromFolders.push(name);
    else if (!layout.isOpenEnded) {
      throw missingColumnError(
        request,
        [...layout.names, ...folders.keys()],
        head.location,
        layout.missingColumnAdvice,
      );
    }
    defaults.add(column, value ?? null);
  }
  return fromFolders;
}

function decimalMarkOf({ options, columns }: InputSource, layout: TextLayout): DecimalMark {
  if (options.decimal === '.') return DecimalMark.Point;
  // JSON and logs write their own numbers with a point whatever the job says, so there `1.234` could be either.
  const hasOwnNumbers = !layout.localNumbers && layout.format !== 'lines';
  if (options.decimal === ',') return hasOwnNumbers ? DecimalMark.LikelyComma : DecimalMark.Comma;
  const numbers = layout.localNumbers?.(columns.filter(({ uses }) => uses.includes('number')).map(({ name }) => name));
  if (!numbers) return DecimalMark.LikelyPoint;
  return settleDecimalMark(numbers.values, numbers.isPointLikely ? DecimalMark.LikelyPoint : DecimalMark.Unknown);
}
