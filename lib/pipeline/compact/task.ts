/** What the reduce function does with a compaction's task. */
import { DataError } from '../../common/errors.js';
import type { Engine } from '../../kernel/engine.js';
import { mergeSpills } from '../spills/merge.js';
import { writeSpill } from '../spills/writer.js';
import { withEngine } from '../tasks/engine-pool.js';
import type { Context, TaskRef } from '../tasks/steps.js';
import { performTask } from '../tasks/work.js';
import { sortFiles } from './sort.js';
import { writeTables } from './tables.js';
import type { CompactReport, GatherTask, SortTask } from './target.js';

async function gather(context: Context, engine: Engine, ref: TaskRef, task: GatherTask): Promise<CompactReport> {
  const blocks = mergeSpills(context, engine, ref, task.spills, task.range);
  if (task.last) return writeTables(context, engine, task.target, task.shard, blocks);
  return { spills: [await writeSpill(context, engine, ref, blocks)] };
}

export function compactTask(base: Context, ref: TaskRef): Promise<void> {
  return performTask<SortTask | GatherTask>(base, ref, async (task): Promise<CompactReport> => {
    const context = { ...base, job: { ...base.job, schema: task.target.schema, rollups: [] } };
    try {
      return await withEngine(context.job, undefined, (engine) =>
        'files' in task ? sortFiles(context, engine, ref, task) : gather(context, engine, ref, task),
      );
    } catch (error) {
      if (error instanceof DataError) return { failure: error.message };
      throw error;
    }
  });
}
