/** Turns a shard's merged records into the Parquet files of one grain. */
import { checksum } from '../../common/checksum.js';
import { type Day, dayOfNumber } from '../../common/days.js';
import { MEBIBYTE } from '../../common/numbers.js';
import type { Engine } from '../../kernel/engine.js';
import { joinLocation } from '../../storage/location.js';
import type { DataFile, KeyValues } from '../../store/manifest.js';
import { dataFields } from '../../store/writer/fields.js';
import { ParquetFile } from '../../store/writer/parquet-file.js';
import { Buffers } from '../spills/buffers.js';
import { decodeKey, keyOfRecord } from '../spills/spill.js';
import type { Context } from '../tasks/steps.js';
import { takeColumns } from './row-group.js';

/** A query fetches a column chunk whole, and skips by row group. */
const ROW_GROUP = { rows: 32_768, bytes: 4 * MEBIBYTE };
const FILE_BYTES = 64 * MEBIBYTE;
const DAY_BYTES = 'YYYY-MM-DD'.length;

export function keyAt(engine: Engine, record: number): { grain: number; key: KeyValues } {
  const { grain, day, values } = decodeKey(keyOfRecord(engine.bytes.subarray(record)));
  return { grain, key: [day === null ? null : dayOfNumber(day), ...values] };
}

export class GrainWriter {
  readonly files: DataFile[] = [];
  readonly days = new Set<Day | null>();
  /** Hears of each row group while the kernel still holds its columns. */
  onRowGroup: ((rows: number) => void) | undefined;
  readonly #context: Context;
  readonly #engine: Engine;
  readonly #keyColumns: number;
  readonly #fields: ReturnType<typeof dataFields>;
  readonly #pathPrefix: string;
  readonly #batch: string;
  readonly #dayText: number;
  readonly #buffers = new Buffers();
  #file: ParquetFile;
  #firstKey: KeyValues | undefined;
  #lastKey: KeyValues = [];

  /** The engine encodes one row group at a time, so finish one writer before making the next. */
  constructor(context: Context, engine: Engine, dimensions: readonly string[], pathPrefix: string, batch: string) {
    this.#context = context;
    this.#engine = engine;
    this.#keyColumns = 1 + dimensions.length;
    this.#fields = dataFields(dimensions, context.job.schema.metrics);
    this.#pathPrefix = pathPrefix;
    this.#batch = batch;
    this.#dayText = engine.exports.allocate(DAY_BYTES);
    this.#file = new ParquetFile(this.#fields);
    engine.exports.startRowGroup(this.#keyColumns, this.#fields.length);
  }

  /** Takes some records from `start` on, the first of which has `key`. Returns the first record not taken. */
  async add(start: number, end: number, key: KeyValues): Promise<number> {
    const kernel = this.#engine.exports;
    const day = key[0] ?? null;
    // The batch's own day shares no row group with late events, or a question about their days would read it too.
    if ((day === this.#batch) !== (this.#lastKey[0] === this.#batch)) await this.#endRowGroup();
    const dayLength = Buffer.from(this.#engine.bytes.buffer).write(day ?? '', this.#dayText);
    const next = kernel.encodeRecords(start, end, this.#dayText, dayLength, ROW_GROUP.rows, ROW_GROUP.bytes);
    this.days.add(day);
    this.#firstKey ??= key;
    this.#lastKey = keyAt(this.#engine, kernel.lastEncodedRecord()).key;
    if (kernel.rowGroupRows() >= ROW_GROUP.rows || kernel.rowGroupBytes() >= ROW_GROUP.bytes) await this.#endRowGroup();
    if (this.#file.bytes >= FILE_BYTES) await this.#endFile();
    return next;
  }

  async finish(): Promise<void> {
    await this.#endRowGroup();
    await this.#endFile();
    this.#engine.exports.release(this.#dayText);
  }

  async #endRowGroup(): Promise<void> {
    const kernel = this.#engine.exports;
    const rows = kernel.rowGroupRows();
    if (rows === 0) return;
    this.onRowGroup?.(rows);
    await this.#file.addRowGroup(rows, takeColumns(this.#engine, this.#fields, this.#buffers));
    kernel.startRowGroup(this.#keyColumns, this.#fields.length);
  }

  async #endFile(): Promise<void> {
    if (!this.#firstKey) return;
    const { pieces, bytes, footer } = this.#file.finish();
    const footerChecksum = await checksum(footer);
    // The footer covers every chunk, so a file's name changes whenever its content does.
    const path = `${this.#pathPrefix}-${String(this.files.length).padStart(4, '0')}-${footerChecksum}.parquet`;
    await this.#context.storage.write(joinLocation(this.#context.job.store, path), pieces);
    this.files.push({
      path,
      bytes,
      checksum: await checksum(...pieces),
      keys: this.#file.rows,
      firstKey: this.#firstKey,
      lastKey: this.#lastKey,
      footerBytes: footer.length,
      footerChecksum,
    });
    this.#file = new ParquetFile(this.#fields);
    this.#firstKey = undefined;
    this.#buffers.giveBack();
  }
}
