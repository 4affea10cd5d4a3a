/** From row groups to batches of cells. */
import type { Storage } from '../../../storage/storage.js';
import type { NestedColumn } from '../cells/aligned.js';
import { ConstantColumns } from '../cells/constants.js';
import type { ColumnRequest, ColumnUse, InputObject, RowSink } from '../reader.js';
import { ChunkBytes } from './bytes/chunk-bytes.js';
import { BlockFetcher } from './bytes/fetcher.js';
import { blockBytesFor, planReads, type Slice } from './bytes/ranges.js';
import type { Field } from './fields.js';
import type { Chunk, RowGroup } from './footer.js';
import { RowGroupReader, type Selection } from './row-group.js';

/** Where each column of a batch comes from. */
export class ColumnChoice {
  readonly selections: Selection[] = [];
  readonly constants = new Map<number, string | Uint8Array | null>();

  addField(column: number, { leaf, lookup }: Field, uses: readonly ColumnUse[]): void {
    this.selections.push({ leaf, uses, column });
    if (!lookup) return;
    this.selections.push({ leaf: lookup.keys, uses: ['text'], column, key: new TextEncoder().encode(lookup.key) });
  }

  /** Has the list of `input.unnest`, and every list of an aligned column, read item by item. Returns those columns. */
  keepItemsApart(requests: readonly ColumnRequest[], unnested: string | undefined): NestedColumn[] {
    const lookups = this.selections.flatMap(({ key, column }) => (key ? column : []));
    return this.selections.flatMap((selection) => {
      const { leaf, column } = selection;
      const lists = leaf.lists.map(({ name }) => name);
      const rowLists = Number(unnested !== undefined && lists[0] === unnested);
      const isAligned = requests[column]?.isAligned && !lookups.includes(column);
      selection.leaf = { ...leaf, keptApart: isAligned ? lists.length : rowLists };
      return isAligned ? { column, lists: lists.slice(rowLists) } : [];
    });
  }
}

export interface Scan {
  storage: Storage;
  object: InputObject;
  groups: readonly RowGroup[];
  choice: ColumnChoice;
}

/** Takes a batch. `firstRow` is the position of its first row in the whole file. */
export type Delivery = (rowCount: number, firstRow: number) => void | Promise<void>;

export async function scanRowGroups(
  { storage, object, groups, choice }: Scan,
  batch: Pick<RowSink, 'engine' | 'cells'>,
  deliver: Delivery,
): Promise<void> {
  const { selections } = choice;
  const ranges = groups.map(({ chunks }) => selections.map(({ leaf }) => chunks[leaf.index] as Chunk));
  const plan = planReads(ranges, blockBytesFor(selections.length));
  const fetcher = new BlockFetcher(storage, object, plan.blocks);
  const constants = new ConstantColumns(batch);
  for (const [column, value] of choice.constants) constants.add(column, value);
  try {
    for (const [position, group] of groups.entries()) {
      const chunks = selections.map((selection, index) => ({
        ...selection,
        bytes: new ChunkBytes(fetcher, plan.slices[position]?.[index] as Slice[]),
      }));
      let nextRow = group.firstRow;
      await new RowGroupReader({ location: object.location, group, chunks }, batch).read((rowCount) => {
        constants.fill(rowCount);
        nextRow += rowCount;
        return deliver(rowCount, nextRow - rowCount);
      });
    }
  } finally {
    constants.release();
    await fetcher.close();
  }
}
