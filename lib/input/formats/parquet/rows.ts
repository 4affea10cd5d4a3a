import { BATCH_ROWS, CELL_BYTES } from '../../../kernel/abi/cells.js';
import type { Engine } from '../../../kernel/engine.js';
import { ChunkFault, damaged } from './faults.js';
import type { Leaf } from './fields.js';
import { type EntryReader, LEVEL_BYTES } from './pages/entries.js';

/** A batch ends early once its lists have this many items. */
const BATCH_ITEMS = 16 * BATCH_ROWS;
const MAX_LIST_ITEMS = 1 << 22;

/** Turns a chunk's entries into a cell for each row. Both calls need a page in hand. */
export interface RowReader {
  /** How many rows can start in the page: at least one. */
  rowsAtHand(): number;
  /** Only a list, which may run on into later pages, returns a promise. */
  read(cells: number, rows: number): void | Promise<void>;
}

export function rowReaderOf(engine: Engine, leaf: Leaf, entries: EntryReader): RowReader {
  if (leaf.maxRepetition > 0) return listReader(engine, leaf, entries);
  return {
    rowsAtHand: () => entries.left,
    read: (cells, rows) => entries.read(cells, entries.batchMemory.take(rows * LEVEL_BYTES), rows),
  };
}

/** Entries and their levels, side by side. */
interface Items {
  count: number;
  cells: number;
  repetitions: number;
  definitions: number;
}

function listReader(engine: Engine, leaf: Leaf, entries: EntryReader): RowReader {
  const { countLevel, entriesOfRows, gatherItems, gatherLists } = engine.exports;
  const copy = (to: number, from: number, length: number) => engine.bytes.copyWithin(to, from, from + length);
  const takeItems = (count: number): Items => ({
    count,
    cells: entries.batchMemory.take(count * CELL_BYTES),
    repetitions: entries.batchMemory.take(count * LEVEL_BYTES),
    definitions: entries.batchMemory.take(count * LEVEL_BYTES),
  });

  const readItems = (count: number): Items => {
    const items = takeItems(count);
    copy(items.repetitions, entries.repetitions, count * LEVEL_BYTES);
    entries.read(items.cells, items.definitions, count);
    return items;
  };

  const join = (parts: Items[], count: number): Items => {
    const whole = takeItems(count);
    let done = 0;
    for (const part of parts) {
      copy(whole.cells + done * CELL_BYTES, part.cells, part.count * CELL_BYTES);
      copy(whole.repetitions + done * LEVEL_BYTES, part.repetitions, part.count * LEVEL_BYTES);
      copy(whole.definitions + done * LEVEL_BYTES, part.definitions, part.count * LEVEL_BYTES);
      done += part.count;
    }
    return whole;
  };

  /** Works outwards from the innermost list. */
  const gather = ({ count, cells, repetitions, definitions }: Items, rows: number): void => {
    const itemLevelAt = (depth: number): number => leaf.lists[depth]?.itemDefinition ?? 0;
    let itemLevel = itemLevelAt(leaf.maxRepetition - 1);
    for (let depth = Math.min(leaf.keptApart ?? 0, leaf.maxRepetition - 1); depth > 0; depth--) {
      const outer = entries.batchMemory.take(count * CELL_BYTES);
      count = gatherItems(cells, repetitions, definitions, count, itemLevel, depth, outer);
      cells = outer;
      itemLevel = itemLevelAt(depth - 1);
    }
    gatherLists(cells, repetitions, definitions, count, itemLevel, rows);
  };

  return {
    rowsAtHand() {
      if (engine.view.getUint32(entries.repetitions, true) !== 0) throw damaged('a list has no start');
      return countLevel(entries.repetitions, Math.min(entries.left, BATCH_ITEMS), 0);
    },
    async read(cells, rows) {
      const parts: Items[] = [];
      let total = 0;
      // The last row may go on in the pages that follow.
      for (let starts = rows; ; starts = 0) {
        const count = entriesOfRows(entries.repetitions, entries.left, starts);
        total += count;
        if (total > BATCH_ITEMS + MAX_LIST_ITEMS)
          throw new ChunkFault(`has a list of more than ${MAX_LIST_ITEMS} items`);
        parts.push(readItems(count));
        if (entries.left > 0) break;
        entries.holdPage();
        if (!(await entries.nextPage())) break;
      }
      gather(parts.length > 1 ? join(parts, total) : (parts[0] as Items), cells);
    },
  };
}
