import { DataError } from '../../common/errors.js';
import type { InputFormat } from '../../job/input-options.js';
import { dottedName, valuePaths } from '../view/columns.js';
import { readWithNulls } from './cells/nulls.js';
import { isCalledParquet, layoutOf, startsAsAvro, startsAsParquet } from './detect.js';
import { readFirstRows } from './first-rows.js';
import type { InputObject, InputSource, RowSink, Split, SplitOutcome } from './reader.js';
import { PIECE_BYTES } from './text/buffer.js';
import { TotalsWatch } from './text/delimited/totals.js';
import { openText } from './text/open.js';
import { StoredReader } from './text/readers.js';
import { readTextSplit, type TextObject } from './text/split.js';

/**
 * Reads the records of one split into `sink`. In the split that starts the object, lines count from the object's
 * start; in any other, from its first record. `pieceBytes` is how much text to hold at a time.
 */
export function readSplit(
  source: InputSource,
  split: Split,
  sink: RowSink,
  pieceBytes?: number,
): Promise<SplitOutcome> {
  // A record that holds many rows is long, and each time that one outgrows the piece it is read again.
  const bytes = pieceBytes ?? PIECE_BYTES * (source.options.unnest === undefined ? 1 : 8);
  const read = (target: RowSink): Promise<SplitOutcome> =>
    readWithNulls(source, target, (ownSource, ownSink) => readFormat(ownSource, split, ownSink, bytes));
  const { firstRows } = source.options;
  return firstRows === undefined ? read(sink) : readFirstRows(firstRows, split, sink, read);
}

async function readFormat(source: InputSource, split: Split, sink: RowSink, pieceBytes: number): Promise<SplitOutcome> {
  const text = await openObject(source, split.object, split.start === 0 ? split.end : 0);
  if (text === 'parquet') return (await import('./parquet/read.js')).readParquetSplit(source, split, sink);
  if (text === 'avro') return (await import('./avro/read.js')).readAvroSplit(source, split, sink);
  const isTable = text.layout.format === 'csv' || text.layout.format === 'tsv';
  const totals = source.refusesTotals && isTable ? new TotalsWatch(sink, text.head) : undefined;
  try {
    const withOwnNulls = { ...source, options: { ...source.options, nulls: text.layout.nulls } };
    const outcome = await readWithNulls(withOwnNulls, totals?.sink ?? sink, (_, target) =>
      readTextSplit(source, split, target, text, pieceBytes),
    );
    if (outcome.nextRecord >= split.object.size) totals?.checkLastRow();
    return outcome;
  } finally {
    await text.reader.close();
  }
}

/** What the planner needs to know before it cuts an object up. */
export async function probeObject(
  source: InputSource,
  object: InputObject,
): Promise<{ splittable: boolean; compressed: boolean }> {
  const text = await openObject(source, object);
  if (text === 'parquet') return { splittable: true, compressed: false };
  if (text === 'avro') {
    const { isCompressed } = await (await import('./avro/read.js')).describeAvro(source.storage, object);
    return { splittable: !isCompressed, compressed: isCompressed };
  }
  await text.reader.close();
  return { splittable: text.isAsStored && text.layout.isSplittable, compressed: text.isCompressed };
}

/** An object's format, and the names of its columns as far as its start shows them. */
export async function describeObject(
  source: InputSource,
  object: InputObject,
): Promise<{ format: InputFormat; names: string[]; lists?: string[] }> {
  if (object.view) return { format: 'parquet', names: valuePaths(object.view.columns).map(dottedName) };
  const text = await openObject(source, object);
  if (text === 'parquet') {
    const { parquetColumnNames } = await import('./parquet/read.js');
    return { format: 'parquet', names: await parquetColumnNames(source.storage, object) };
  }
  if (text === 'avro') {
    return {
      format: 'avro',
      names: (await (await import('./avro/read.js')).describeAvro(source.storage, object)).names,
    };
  }
  await text.reader.close();
  return { format: text.layout.format, names: text.layout.names, lists: text.layout.lists };
}

/** The first request reaches to `plannedEnd`, so that a split which goes on from the head needs no second one. */
async function openObject(
  source: InputSource,
  object: InputObject,
  plannedEnd = 0,
): Promise<TextObject | 'parquet' | 'avro'> {
  const { storage, options, columns } = source;
  if (object.view || isCalledParquet(object.location, options)) return 'parquet';
  if (options.format === 'avro' || (options.format === undefined && /\.avro$/i.test(object.location))) return 'avro';
  const stored = new StoredReader(storage, object, 0, plannedEnd);
  const text = await openText(stored, object, options);
  if (startsAsParquet(text.head)) {
    await text.reader.close();
    if (options.format) throw new DataError(`${object.location} is Parquet, but input.format is "${options.format}".`);
    if (text.isCompressed) throw new DataError(`${object.location} is Parquet inside a compressed file. Unpack it.`);
    return 'parquet';
  }
  if (startsAsAvro(text.head)) {
    await text.reader.close();
    if (options.format) throw new DataError(`${object.location} is Avro, but input.format is "${options.format}".`);
    return 'avro';
  }
  try {
    const wanted = columns.map(({ name }) => name);
    return { ...text, stored, layout: layoutOf(text.head, options, wanted) };
  } catch (error) {
    await text.reader.close();
    throw error;
  }
}
