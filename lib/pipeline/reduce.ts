/** Reduce merges at most fanIn spills over one shard's keys: into a spill for the next level, or at last into Parquet. */
import type { Day } from '../common/days.js';
import { grainsOf } from '../job/job.js';
import type { Engine } from '../kernel/engine.js';
import { COMPACTION, runFolder } from '../store/layout.js';
import type { DataFile } from '../store/manifest.js';
import { readPlan } from './plan/plan-file.js';
import { GrainWriter, keyAt } from './reduce/grain-writer.js';
import { overflowsInRowGroup } from './reduce/overflows.js';
import type { OverlapTask } from './reduce/overlap-stages.js';
import { type Spellings, SpellingWatch } from './reduce/spellings.js';
import type { ReduceTask } from './reduce/tree.js';
import { type Block, mergeSpills } from './spills/merge.js';
import type { Spill } from './spills/spill.js';
import { writeSpill } from './spills/writer.js';
import { withEngine } from './tasks/engine-pool.js';
import type { Context, TaskRef } from './tasks/steps.js';
import { parseStage, performTask } from './tasks/work.js';

/** What the root of a shard reports. */
export interface ShardReport {
  /** For each of the job's grains. */
  files: DataFile[][];
  days: (Day | null)[];
  spellings?: Spellings;
  overflowedMetrics?: string[];
}

export async function reduce(context: Context, ref: TaskRef): Promise<void> {
  if (ref.batch === COMPACTION) return (await import('./compact/task.js')).compactTask(context, ref);
  await readPlan(context, ref);
  if (parseStage(ref).kind === 'overlap') {
    const { storeOverlap } = await import('./reduce/overlaps.js');
    return performTask<OverlapTask>(context, ref, (task) => storeOverlap(context, ref, task));
  }
  return performTask<ReduceTask>(context, ref, (task) =>
    withEngine<Spill | ShardReport>(context.job, undefined, (engine) => {
      const blocks = mergeSpills(context, engine, ref, task.spills, task.range);
      return task.last
        ? writeShard(context, engine, ref, task.shard, blocks)
        : writeSpill(context, engine, ref, blocks);
    }),
  );
}

async function writeShard(
  context: Context,
  engine: Engine,
  ref: TaskRef,
  shard: number,
  blocks: AsyncIterable<Block>,
): Promise<ShardReport> {
  const grains = grainsOf(context.job);
  const writers = new Map<number, GrainWriter>();
  const spellings = new SpellingWatch(engine, grains[0] ?? []);
  const { metrics } = context.job.schema;
  const overflowed = new Set<string>();
  let writer: GrainWriter | undefined;
  for await (const { start, length } of blocks) {
    for (let record = start; record < start + length; ) {
      const { grain, key } = keyAt(engine, record);
      if (!writer || !writers.has(grain)) {
        await writer?.finish();
        const folder = `${runFolder('data', ref)}/${grain === 0 ? 'full' : `rollup-${grain}`}`;
        const pathPrefix = `${folder}/${String(shard).padStart(4, '0')}`;
        const dimensions = grains[grain] ?? [];
        writer = new GrainWriter(context, engine, dimensions, pathPrefix, ref.batch);
        writer.onRowGroup = (rows) => {
          if (grain === 0) spellings.look(rows);
          for (const { name } of overflowsInRowGroup(engine, dimensions, metrics)) overflowed.add(name);
        };
        writers.set(grain, writer);
      }
      record = await writer.add(record, start + length, key);
    }
  }
  await writer?.finish();
  return {
    files: grains.map((_, grain) => writers.get(grain)?.files ?? []),
    days: [...(writers.get(0)?.days ?? [])],
    spellings: spellings.finish(),
    overflowedMetrics: [...overflowed],
  };
}
