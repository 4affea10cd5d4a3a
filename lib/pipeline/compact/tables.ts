/** Turns a shard's sorted records into the files of a segment's tables, all in one pass. */
import type { Day } from '../../common/days.js';
import { MEBIBYTE } from '../../common/numbers.js';
import { TableBuffer } from '../../kernel/abi/segments.js';
import type { Engine } from '../../kernel/engine.js';
import { isDistinct, type Metric } from '../../metrics/index.js';
import { joinLocation } from '../../storage/location.js';
import { textsOf } from '../../store/reader/page.js';
import { unpackTexts } from '../../store/segments/keys.js';
import { keyColumnsOfTable, type SegmentGrain, type TableFile, type TableKind } from '../../store/segments/manifest.js';
import { type CodedColumn, type GroupContent, TableFileWriter } from '../../store/segments/table-file.js';
import { pagesOfStates } from '../../store/segments/value-pages.js';
import { stateField } from '../../store/writer/fields.js';
import type { Block as Records } from '../spills/merge.js';
import type { Context } from '../tasks/steps.js';
import {
  type CompactReport,
  checkMerges,
  dayCodes,
  indexOfDayCode,
  LARGEST_TOTAL_SHARE,
  PARTS,
  type Target,
} from './target.js';

const ROW_GROUP_BYTES = 4 * MEBIBYTE;
const FILE_BYTES = 64 * MEBIBYTE;
/** After this much of a daily table, it is clear enough whether its total will be kept. */
const TRIAL_BYTES = 12 * MEBIBYTE;
const LENGTH_BYTES = 4;

function packTexts(texts: readonly (string | null)[]): Uint8Array {
  const pieces = texts.flatMap((text) => {
    const [length, bytes] = [Buffer.alloc(LENGTH_BYTES), Buffer.from(text ?? '')];
    length.writeUInt32LE(bytes.length);
    return [length, bytes];
  });
  return Buffer.concat(pieces);
}

/** Undoes, in place, the 1 that a key adds to each byte. Returns how many values there are. */
function unshift(dictionary: Uint8Array): number {
  const view = new DataView(dictionary.buffer, dictionary.byteOffset, dictionary.length);
  let count = 0;
  for (let at = 0; at < dictionary.length; count++) {
    const end = at + LENGTH_BYTES + view.getUint32(at, true);
    for (at += LENGTH_BYTES; at < end; at++) dictionary[at] = (dictionary[at] ?? 0) - 1;
  }
  return count;
}

class TableWriter {
  readonly #files: TableFile[] = [];
  readonly #context: Context;
  readonly #engine: Engine;
  readonly #keys: string[];
  readonly #days: readonly (Day | null)[];
  readonly #metrics: readonly Metric[];
  readonly #pathPrefix: string;
  readonly #table: number;
  #file = new TableFileWriter();
  #endedBytes = 0;

  constructor(
    context: Context,
    engine: Engine,
    target: Target,
    shard: number,
    readonly kind: TableKind,
  ) {
    this.#context = context;
    this.#engine = engine;
    this.#keys = keyColumnsOfTable(target.order, kind);
    this.#days = kind === 'strays' ? target.strayDays : target.days;
    this.#metrics = target.schema.metrics;
    const grain = target.grain === 0 ? 'full' : `rollup-${target.grain}`;
    this.#pathPrefix = `${target.folder}/${grain}/${kind}-${String(shard).padStart(4, '0')}`;
    this.#table = engine.exports.newTable(this.#keys.length, kind === 'total' ? dayCodes(target).width + 1 : 0);
    for (const [index, metric] of this.#metrics.entries()) {
      if (isDistinct(metric) && target.order.length > 0)
        engine.exports.keepTableSizes(this.#table, this.#keys.length + index);
    }
  }

  async add(start: number, end: number): Promise<void> {
    for (let record = start; record < end; ) {
      record = this.#engine.exports.addTableRecords(this.#table, record, end, ROW_GROUP_BYTES);
      if (record < end) await this.#endRowGroup();
      if (this.#file.bytes >= FILE_BYTES) await this.#endFile();
    }
  }

  /** So far, before any compression. */
  get bytes(): number {
    return this.#endedBytes + this.#engine.exports.tableBytes(this.#table);
  }

  /** Returns the files that were written all the same. */
  giveUp(): TableFile[] {
    this.#engine.exports.releaseTable(this.#table);
    return this.#files;
  }

  async finish(): Promise<TableFile[]> {
    this.#engine.exports.closeTableKey(this.#table);
    await this.#endRowGroup();
    await this.#endFile();
    this.#engine.exports.releaseTable(this.#table);
    return this.#files;
  }

  /** A window on kernel memory. */
  #buffer(column: number, which: TableBuffer): Uint8Array {
    const kernel = this.#engine.exports;
    const start = kernel.tableBufferStart(this.#table, column, which);
    return this.#engine.span(start, kernel.tableBufferLength(this.#table, column, which));
  }

  #keyColumn(name: string, column: number): CodedColumn {
    const dictionary = this.#buffer(column, TableBuffer.Dictionary).slice();
    const texts = textsOf(unpackTexts(dictionary, unshift(dictionary)));
    const codes = new Uint16Array(this.#buffer(column, TableBuffer.Codes).slice().buffer);
    if (name !== 'day') return { name, dictionary, texts, codes };
    const days = texts.map((code) => this.#days[indexOfDayCode(code ?? '')] ?? null);
    return { name, dictionary: packTexts(days), texts: days, codes };
  }

  async #endRowGroup(): Promise<void> {
    checkMerges(this.#engine);
    const rows = this.#engine.exports.tableRows(this.#table);
    if (rows === 0) return;
    const keys = this.#keys.map((name, column) => this.#keyColumn(name, column));
    const values: GroupContent['values'] = [];
    const sizes: GroupContent['sizes'] = new Map();
    for (const [index, metric] of this.#metrics.entries()) {
      const buffer = (which: TableBuffer) => this.#buffer(keys.length + index, which);
      const sums = new Float64Array(buffer(TableBuffer.Sizes).slice().buffer);
      if (sums.length > 0) sizes.set(metric.name, new Float32Array(sums));
      const field = stateField(metric);
      values.push({ field, ...pagesOfStates(field, buffer(TableBuffer.States), rows) });
    }
    this.#endedBytes = this.bytes;
    await this.#file.addRowGroup({ rows, keys, values, sizes });
    this.#engine.exports.clearTableRows(this.#table);
  }

  async #endFile(): Promise<void> {
    if (this.#file.isEmpty) return;
    const { pieces, checksum, file } = await this.#file.finish();
    const path = `${this.#pathPrefix}-${String(this.#files.length).padStart(4, '0')}-${checksum}.parquet`;
    await this.#context.storage.write(joinLocation(this.#context.job.store, path), pieces);
    this.#files.push({ path, ...file });
    this.#file = new TableFileWriter();
  }
}

export async function writeTables(
  context: Context,
  engine: Engine,
  target: Target,
  shard: number,
  blocks: AsyncIterable<Records>,
): Promise<CompactReport> {
  const open = (kind: TableKind) => new TableWriter(context, engine, target, shard, kind);
  const [daily, strays] = [target.daily ? open('daily') : undefined, open('strays')];
  let total = target.total ? open('total') : undefined;
  let abandoned: TableFile[] | undefined;
  const firstStray = engine.copyIn(Uint8Array.of(PARTS.strays.charCodeAt(0) + 1));
  for await (const { start, length } of blocks) {
    const end = start + length;
    const middle = target.strayDays.length === 0 ? end : engine.exports.seekRecord(start, end, firstStray, 1);
    await total?.add(start, middle);
    await daily?.add(start, middle);
    await strays.add(middle, end);
    if (total && daily && daily.bytes > TRIAL_BYTES && total.bytes > daily.bytes * LARGEST_TOTAL_SHARE) {
      abandoned = total.giveUp();
      total = undefined;
    }
  }
  engine.exports.release(firstStray);
  const tables: SegmentGrain['tables'] = { total: abandoned };
  for (const writer of [total, daily, strays]) if (writer) tables[writer.kind] = await writer.finish();
  return { tables, lacksTotal: abandoned !== undefined };
}
