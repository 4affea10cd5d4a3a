/** Avro container files as events. A split owns the blocks that start in it, which it finds by the sync marker. */
import { BATCH_ROWS } from '../../../kernel/abi/cells.js';
import type { ByteReader, Storage } from '../../../storage/storage.js';
import { ListAligner } from '../cells/aligned.js';
import { compressionOf, decompress, SIGNATURE_BYTES } from '../compression/index.js';
import {
  type InputObject,
  type InputSource,
  progressReporter,
  type RowSink,
  type Split,
  type SplitOutcome,
} from '../reader.js';
import { PeekableReader, StoredReader } from '../text/readers.js';
import { Batch } from './batch.js';
import { chooseColumns } from './columns.js';
import { ContainerReader, type Header, parsingSchema, SYNC_BYTES } from './container.js';
import { type Getter, namesOf } from './fields.js';
import { type AvroType, typeOfSchema } from './schema.js';

interface OpenAvro {
  source: ByteReader;
  stored: StoredReader;
  container: ContainerReader;
  header: Header;
  type: AvroType;
  isCompressed: boolean;
}

/** The caller closes `source`. */
async function openAvro(storage: Storage, object: InputObject, plannedEnd: number): Promise<OpenAvro> {
  const { location } = object;
  const stored = new StoredReader(storage, object, 0, plannedEnd);
  let source: ByteReader = new PeekableReader(stored);
  try {
    const compression = compressionOf(await (source as PeekableReader).peek(SIGNATURE_BYTES));
    if (compression) source = await decompress(compression, source, location);
    const container = new ContainerReader(source, location);
    const header = await container.readHeader();
    const type = parsingSchema(location, () => typeOfSchema(header.schema, true));
    return { source, stored, container, header, type, isCompressed: compression !== undefined };
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** The dotted path of each column that holds values, and whether the whole file is inside a compressed one. */
export async function describeAvro(
  storage: Storage,
  object: InputObject,
): Promise<{ names: string[]; isCompressed: boolean }> {
  const { source, type, isCompressed } = await openAvro(storage, object, 0);
  await source.close();
  return { names: namesOf(type).filter((name) => !name.endsWith('.')), isCompressed };
}

export async function readAvroSplit(source: InputSource, split: Split, sink: RowSink): Promise<SplitOutcome> {
  const { object, start, aligned } = split;
  const file = await openAvro(source.storage, object, start === 0 ? split.end : 0);
  const { header } = file;
  let { source: bytes, stored, container } = file;
  const aligner = new ListAligner(sink);
  try {
    if (start > container.position) {
      await bytes.close();
      const from = aligned ? start : start - SYNC_BYTES;
      bytes = stored = new StoredReader(source.storage, object, from, split.end);
      container = new ContainerReader(stored, object.location, from);
      if (!aligned) await container.findBlock(header);
    }
    const columns = chooseColumns(source, header.schema, file.type, object.location);
    const { type, getters, rowsOf, item } = columns;
    aligner.align(columns.aligned);
    sink.engine.exports.setDecimalMark(columns.decimalMark);
    sink.begin(start === 0 ? 0 : container.position);

    const batch = new Batch(sink, getters.length);
    let lines = 0;
    const lineOfRow = new Float64Array(BATCH_ROWS);
    const deliver = () =>
      batch.deliver((rowCount) => aligner.sink.accept(rowCount, (row) => ({ line: lineOfRow[row] ?? 0, unit: 'row' })));
    const addRows = (record: unknown, from: number): Promise<void> | undefined => {
      for (let index = from, count = rowsOf(record); index < count; index++) {
        item.index = index;
        for (let column = 0; column < getters.length; column++) batch.set(column, (getters[column] as Getter)(record));
        lineOfRow[batch.rowCount++] = lines;
        if (batch.isFull) return deliver().then(() => addRows(record, index + 1));
      }
      return undefined;
    };
    const addRecord = (record: unknown): Promise<void> | undefined => {
      lines++;
      return addRows(record, 0);
    };
    const reportUpTo = progressReporter(split, sink);
    while (file.isCompressed || container.position < split.end) {
      const block = await container.readBlock(header);
      if (!block) break;
      await container.readRecords(block, type, addRecord);
      reportUpTo(stored.position);
    }
    if (batch.rowCount > 0) await deliver();
    reportUpTo(split.end);
    const nextRecord = file.isCompressed ? object.size : container.position;
    return { nextRecord, lines, ...columns.absence };
  } finally {
    aligner.release();
    await bytes.close();
  }
}
