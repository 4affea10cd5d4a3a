/** Rows that are deleted by their values. Keys are compared by 96 bits of their hashes. */
import { DataError, quote } from '../../../../common/errors.js';
import { KEY_ENTRY_BYTES } from '../../../../kernel/abi/views.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { Location } from '../../../../storage/storage.js';
import { dottedName } from '../../../view/columns.js';
import type { ColumnPath, KeyFile } from '../../../view/view.js';
import type { RowGroup } from '../footer.js';
import { chooseByPath } from './columns.js';
import type { RowSet } from './row-set.js';
import { eachDeleteFile, type FilePart, type SideReader } from './side-reader.js';

/** At the fullest, these take 128 MiB. */
const MAX_KEYS = 6 << 20;
const MAX_LOAD = 0.75;
/** Below the stamp of any delete. */
const UNDELETED = 1;

const stampOf = (sequence: number): number => UNDELETED + sequence;
const totalRows = (parts: readonly { rows: number }[]): number => parts.reduce((sum, { rows }) => sum + rows, 0);

/** Keys, each with the stamp of its latest delete. */
class KeyTable {
  /** The delete files that it holds. */
  readonly files = new Set<Location>();
  keyCount = 0;
  #slots = 0;
  #slotCount = 0;

  /** A table that is far below `maxKeys` is kept emptier, which makes a key quicker to find. */
  constructor(
    private readonly engine: Engine,
    private readonly maxKeys: number,
  ) {}

  /** Makes room for `count` more keys. */
  reserve(count: number): void {
    const needed = Math.ceil((this.keyCount + count) / MAX_LOAD) + 1;
    if (needed <= this.#slotCount) return;
    const { allocate, release, stampKeys } = this.engine.exports;
    const slotCount = Math.max(needed, Math.min(2 * needed, this.maxKeys / MAX_LOAD) | 0);
    const slots = allocate(slotCount * KEY_ENTRY_BYTES);
    this.engine.span(slots, slotCount * KEY_ENTRY_BYTES).fill(0);
    stampKeys(slots, slotCount, this.#slots, this.#slotCount, true);
    release(this.#slots);
    this.#slots = slots;
    this.#slotCount = slotCount;
  }

  stamp(entries: number, count: number, adds: boolean): void {
    if (adds) this.reserve(count);
    this.keyCount += this.engine.exports.stampKeys(this.#slots, this.#slotCount, entries, count, adds);
  }

  skip(entries: number, count: number, skipped: RowSet, firstRow: number): void {
    this.engine.exports.skipKeys(this.#slots, this.#slotCount, entries, count, skipped.pointer, firstRow);
  }

  release(): void {
    this.engine.exports.release(this.#slots);
  }
}

/** Runs of whole groups, of at most `maxRows` rows unless one group has more. */
function portions(groups: readonly RowGroup[], maxRows: number): RowGroup[][] {
  const result: RowGroup[][] = [];
  for (const group of groups) {
    const last = result.at(-1);
    if (last && totalRows(last) + group.rows <= maxRows) last.push(group);
    else result.push([group]);
  }
  return result;
}

/** A scope's table is kept for the objects that follow, so that a task reads each delete file once. */
export class KeyDeletes {
  readonly #tables = new Map<string, KeyTable>();

  constructor(
    private readonly reader: SideReader,
    private readonly maxKeys = MAX_KEYS,
  ) {}

  async mark(part: FilePart, files: readonly KeyFile[], sequence: number, skipped: RowSet): Promise<void> {
    const scopes = new Set(files.map(({ scope }) => scope));
    this.release((scope) => !scopes.has(scope));
    const maxKeys = this.maxKeys / scopes.size;
    for (const scope of scopes) {
      const own = files.filter((file) => file.scope === scope);
      const { key } = own[0] as KeyFile;
      const skipBy = (table: KeyTable, groups: readonly RowGroup[]) =>
        this.#hash({ ...part, groups }, key, stampOf(sequence), (entries, count, firstRow) =>
          table.skip(entries, count, skipped, firstRow),
        );
      if (totalRows(own) <= maxKeys) {
        await skipBy(await this.#tableOf(part, scope, own, maxKeys), part.groups);
        continue;
      }
      // The deletes do not fit, so the table holds the object's own keys, and the deletes stream past it.
      this.release((other) => other === scope);
      for (const groups of portions(part.groups, maxKeys)) {
        const table = new KeyTable(this.reader.engine, maxKeys);
        table.reserve(totalRows(groups));
        await this.#hash({ ...part, groups }, key, UNDELETED, (entries, count) => table.stamp(entries, count, true));
        await this.#load(part, own, table, false);
        await skipBy(table, groups);
        table.release();
      }
    }
  }

  release(isDone: (scope: string) => boolean = () => true): void {
    for (const scope of [...this.#tables.keys()].filter(isDone)) {
      this.#tables.get(scope)?.release();
      this.#tables.delete(scope);
    }
  }

  async #tableOf(part: FilePart, scope: string, files: readonly KeyFile[], maxKeys: number): Promise<KeyTable> {
    const table = this.#tables.get(scope) ?? new KeyTable(this.reader.engine, maxKeys);
    this.#tables.set(scope, table);
    const missing = files.filter(({ location }) => !table.files.has(location));
    if (table.keyCount > 0 && table.keyCount + totalRows(missing) > maxKeys) {
      this.release((other) => other === scope);
      return this.#tableOf(part, scope, files, maxKeys);
    }
    table.reserve(totalRows(missing));
    await this.#load(part, missing, table, true);
    return table;
  }

  #load({ storage }: FilePart, files: readonly KeyFile[], table: KeyTable, adds: boolean): Promise<void> {
    return eachDeleteFile(storage, files, async (part, { key, sequence, location }) => {
      const [lacking] = chooseByPath(part, key, []).constants.keys();
      if (lacking !== undefined) {
        throw new DataError(`${location} deletes rows by ${quote(dottedName(key[lacking] ?? []))}, but lacks it.`);
      }
      await this.#hash(part, key, stampOf(sequence), (entries, count) => table.stamp(entries, count, adds));
      table.files.add(location);
    });
  }

  #hash(
    part: FilePart,
    key: readonly ColumnPath[],
    stamp: number,
    take: (entries: number, count: number, firstRow: number) => void,
  ): Promise<void> {
    const choice = chooseByPath(part, key, []);
    return this.reader.scan(part, choice, KEY_ENTRY_BYTES, ({ cells, scratch, rowCount, firstRow }) => {
      this.reader.engine.exports.hashKeys(cells, key.length, rowCount, stamp, scratch);
      take(scratch, rowCount, firstRow);
    });
  }
}
