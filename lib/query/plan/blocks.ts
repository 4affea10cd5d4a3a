import pMap from 'p-map';
import { compilePruner, rangeOfValue, type ValueRange } from '../../expressions/index.js';
import { stateColumn } from '../../metrics/index.js';
import { type Block, CONCURRENT_READS, type StoreReader } from '../../store/reader/reader.js';
import type { MergeSpec } from '../merge/spec.js';
import { keyColumnsOf } from '../merge/stored-rows.js';
import { type GrainChoice, rangesOfFile } from './grains.js';

export interface Tally {
  read: number;
  skipped: number;
}

export interface BlockSelection {
  blocks: Block[];
  files: Tally;
  /** Of the files that are read. */
  rowGroups: Tally;
}

/** The row groups in which some key might pass the filter, cut down to the columns that the merge needs. */
export async function selectBlocks(
  reader: StoreReader,
  choices: readonly GrainChoice[],
  spec: MergeSpec,
): Promise<BlockSelection> {
  const mayPass = compilePruner(spec.filter);
  const keyColumns = keyColumnsOf(spec);

  const allFiles = choices.flatMap(({ manifest, grain }) => {
    const isStored = (name: string) => name === 'day' || grain.dimensions.includes(name);
    const lacking = keyColumns.filter((name) => !isStored(name));
    const nulls = lacking.map((name): [string, ValueRange] => [name, rangeOfValue(null)]);
    const metrics = manifest.schema.metrics.filter(({ name }) => spec.lanes.some(({ metric }) => metric.name === name));
    const columns = [...keyColumns.filter(isStored), ...metrics.map(stateColumn)];
    return grain.files.map((file) => ({ file, columns, nulls, ranges: rangesOfFile(grain, file) }));
  });
  const files = allFiles.filter(({ ranges, nulls }) => mayPass(new Map([...ranges, ...nulls])));

  let rowGroups = 0;
  const blocksOfFile = async ({ file, columns, nulls }: (typeof files)[number]): Promise<Block[]> => {
    const groups = await reader.rowGroups(file);
    rowGroups += groups.length;
    return groups
      .filter(({ ranges }) => mayPass(new Map([...ranges, ...nulls])))
      .map(({ rows, chunks }) => ({
        path: file.path,
        rows,
        chunks: columns.flatMap((name) => chunks.get(name) ?? []),
      }));
  };
  const blocks = (await pMap(files, blocksOfFile, { concurrency: CONCURRENT_READS })).flat();
  return {
    blocks,
    files: { read: files.length, skipped: allFiles.length - files.length },
    rowGroups: { read: blocks.length, skipped: rowGroups - blocks.length },
  };
}
