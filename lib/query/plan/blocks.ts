import pMap from 'p-map';
import type { Day } from '../../common/days.js';
import { compilePruner, rangeOfValue, type ValueRange } from '../../expressions/index.js';
import { CONCURRENT_LOOKUPS } from '../../store/reader/metadata.js';
import type { Block, StoreReader } from '../../store/reader/reader.js';
import { holdsDay, type Span } from '../../store/segments/entries.js';
import { type MergeSpec, valueColumnsOf } from '../merge/spec.js';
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

export function joinSelections(selections: readonly BlockSelection[]): BlockSelection {
  const total = (tallies: Tally[]): Tally => ({
    read: tallies.reduce((sum, { read }) => sum + read, 0),
    skipped: tallies.reduce((sum, { skipped }) => sum + skipped, 0),
  });
  return {
    blocks: selections.flatMap(({ blocks }) => blocks),
    files: total(selections.map(({ files }) => files)),
    rowGroups: total(selections.map(({ rowGroups }) => rowGroups)),
  };
}

/** The days of the undated batch that segments give, and those that the question needs beside them. */
export interface Remainder {
  taken: Span[];
  left: (Day | null)[];
}

/** The batches' row groups in which some key might pass the filter, cut down to the columns that the merge needs. */
export async function selectBlocks(
  reader: StoreReader,
  choices: readonly GrainChoice[],
  spec: MergeSpec,
  remainder?: Remainder,
): Promise<BlockSelection> {
  const prune = compilePruner(spec.filter);
  const hasDayLeft = ({ bounds, hasNull }: ValueRange): boolean =>
    !remainder ||
    hasNull ||
    !bounds ||
    remainder.left.some((day) => holdsDay({ first: bounds.min, last: bounds.max }, day));
  const mayPass = (ranges: Map<string, ValueRange>): boolean =>
    prune(ranges) && hasDayLeft(ranges.get('day') ?? rangeOfValue(null));
  const keyColumns = [...new Set([...keyColumnsOf(spec), ...(remainder ? ['day'] : [])])];

  const allFiles = choices.flatMap(({ manifest, grain }) => {
    const isStored = (name: string) => name === 'day' || grain.dimensions.includes(name);
    const lacking = keyColumns.filter((name) => !isStored(name));
    const nulls = lacking.map((name): [string, ValueRange] => [name, rangeOfValue(null)]);
    const columns = [...keyColumns.filter(isStored), ...valueColumnsOf(spec, manifest.schema)];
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
        ...(remainder && { except: remainder.taken }),
      }));
  };
  const blocks = (await pMap(files, blocksOfFile, { concurrency: CONCURRENT_LOOKUPS })).flat();
  return {
    blocks,
    files: { read: files.length, skipped: allFiles.length - files.length },
    rowGroups: { read: blocks.length, skipped: rowGroups - blocks.length },
  };
}
