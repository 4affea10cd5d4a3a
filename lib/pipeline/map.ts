/** Map streams its splits through the kernel and writes what it gathered as a spill: several, if memory runs short. */

import { DataError } from '../common/errors.js';
import { isCalledParquet } from '../input/formats/detect.js';
import { readSplit } from '../input/formats/read.js';
import type { InputSource, Split, SplitOutcome } from '../input/formats/reader.js';
import { configureTime } from '../input/time/configure.js';
import { type PackedSplits, unpackSplits } from '../input/view/packing.js';
import { dateOfBatch } from '../job/batches.js';
import type { InputOptions } from '../job/input-options.js';
import type { Engine } from '../kernel/engine.js';
import { isS3 } from '../storage/location.js';
import { type ExpectedRead, KEPT_BYTES, openingAhead } from '../storage/open-ahead.js';
import { BatchColumns, inputSourceOf } from './map/columns.js';
import { AggregatingSink } from './map/row-sink.js';
import { type PlacedRow, RowError, type Tally } from './map/tally.js';
import { readPlan } from './plan/plan-file.js';
import { BLOCK_BYTES, type KeySample, type Spill } from './spills/spill.js';
import { SpillWriter } from './spills/writer.js';
import { withEngine } from './tasks/engine-pool.js';
import type { Context, TaskRef } from './tasks/steps.js';
import { performTask } from './tasks/work.js';

export type MapTask = PackedSplits;

export interface MapSuccess extends SplitOutcome {
  firstRecord: number | undefined;
  tally: Tally;
  spills: Spill[];
  samples: KeySample[];
  multiValued: string[];
}

/** From a split in the middle of an object. It may stem from a wrong guess, and its line number is relative. */
export interface MapFailure {
  firstRecord: number;
  failure: { message: string } | { row: PlacedRow; advice: string };
}

export type MapReport = MapSuccess | MapFailure;

const OTHER_COLUMNS_KEPT = 200;
/** Enough blocks for even a small spill to be cut into shards. */
const SAMPLES_PER_SPILL = 32;
/** At least what the Parquet reader asks for first. */
const PARQUET_TAIL_BYTES = 1 << 17;

class FailedSplit extends Error {
  constructor(readonly report: MapFailure) {
    super();
  }
}

export async function map(context: Context, ref: TaskRef): Promise<void> {
  const { timeHints } = await readPlan(context, ref);
  const columns = new BatchColumns(context.job);
  const source = inputSourceOf(context, columns);
  await performTask<MapTask>(context, ref, async (task) => {
    const splits = unpackSplits(task);
    const storage = openingAhead(context.storage, expectedReads(splits, source.options));
    try {
      return await withEngine(context.job, columns, (engine) => {
        configureTime(engine, source.time ?? { zone: context.job.schema.zone }, timeHints);
        return sketchSplits(context, engine, ref, { ...source, storage }, columns, splits);
      });
    } catch (error) {
      if (error instanceof FailedSplit) return error.report;
      throw error;
    } finally {
      await storage.close();
    }
  });
}

/** Where reading starts in each object of a pack. A disk has no wait to hide, and a lone split nothing to hide it behind. */
function expectedReads(splits: readonly Split[], options: InputOptions): ExpectedRead[] {
  if (splits.length === 1) return [];
  return splits.flatMap(({ object: { location, etag, size, view } }) => {
    const startsAtTail = size > KEPT_BYTES && (view !== undefined || isCalledParquet(location, options));
    return isS3(location) ? [{ location, etag, start: startsAtTail ? size - PARQUET_TAIL_BYTES : 0, end: size }] : [];
  });
}

async function sketchSplits(
  context: Context,
  engine: Engine,
  ref: TaskRef,
  source: InputSource,
  columns: BatchColumns,
  splits: readonly Split[],
): Promise<MapSuccess> {
  const spills: Spill[] = [];
  const samples: KeySample[] = [];
  const spill = async (): Promise<void> => {
    const writer = new SpillWriter(context, ref);
    if (!(await drainTable(engine, writer))) return;
    spills.push(await writer.finish());
    samples.push(...writer.samples(SAMPLES_PER_SPILL));
  };
  const sink = new AggregatingSink(context, engine, columns, dateOfBatch(ref.batch), spill);
  const outcomes: SplitOutcome[] = [];
  for (const split of splits) outcomes.push(await readInto(sink, source, split));
  await spill();
  const multiValued = context.job.schema.dimensions.filter((_, index) => engine.exports.isMultiValued(index));
  return {
    ...outcomes.reduce(combineOutcomes),
    firstRecord: sink.firstRecord,
    tally: sink.finish(),
    spills,
    samples,
    multiValued: multiValued.map(({ name }) => name),
  };
}

async function readInto(sink: AggregatingSink, source: InputSource, split: Split): Promise<SplitOutcome> {
  sink.location = split.object.location;
  try {
    return await readSplit(source, split, sink);
  } catch (error) {
    const { firstRecord } = sink;
    if (split.start === 0 || firstRecord === undefined || !(error instanceof DataError)) throw error;
    const failure = error instanceof RowError ? { row: error.row, advice: error.advice } : { message: error.message };
    throw new FailedSplit({ firstRecord, failure });
  }
}

/** A column is absent only if it is absent from both. The position is that of `next`. */
export function combineOutcomes(total: SplitOutcome, next: SplitOutcome): SplitOutcome {
  return {
    nextRecord: next.nextRecord,
    lines: next.lines,
    absentColumns: total.absentColumns.filter((name) => next.absentColumns.includes(name)),
    otherColumns: [...new Set([...total.otherColumns, ...next.otherColumns])].slice(0, OTHER_COLUMNS_KEPT),
    lackingFile: total.lackingFile ?? next.lackingFile,
  };
}

/** Empties the key table into `writer`. Returns false if it held nothing. */
async function drainTable(engine: Engine, writer: SpillWriter): Promise<boolean> {
  const kernel = engine.exports;
  const keys = kernel.startDrain();
  while (kernel.drainBlock(BLOCK_BYTES, Math.ceil(keys / SAMPLES_PER_SPILL)) > 0) {
    await writer.add(engine.span(kernel.blockStart(), kernel.blockLength()));
  }
  kernel.clearTable();
  return keys > 0;
}
