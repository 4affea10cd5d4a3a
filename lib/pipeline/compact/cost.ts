/** A model of what making segments costs on AWS. Nothing here was measured there. */
import { type BatchCost, priceStages, reduceLoad, type TaskLoad } from '../plan/cost-model.js';
import { chooseTree } from '../reduce/tree.js';
import { SORT_TASK } from './stages.js';

const DAYS = { week: 7, month: 30 };

export const COMPACTION_ASSUMPTION =
  "Segments: a range's total includes sorting and merging its sketches once more, or for days that fill no month, " +
  'the three times that later runs will have done so.';

/** `batchBytes` is what each batch stores. */
export function modelCompaction(batchBytes: readonly number[]): Pick<BatchCost, 'stages' | 'dollars'> {
  const inMonths = batchBytes.length - (batchBytes.length % DAYS.month);
  const cut = (bytes: readonly number[], length: number): number[][] =>
    Array.from({ length: Math.ceil(bytes.length / length) }, (_, index) =>
      bytes.slice(index * length, (index + 1) * length),
    );
  const rest = batchBytes.slice(inMonths);
  const segments = [...cut(batchBytes, DAYS.month), ...cut(rest, DAYS.week), ...cut(rest, 1)];

  const stages: TaskLoad[][] = [[], []];
  for (const batches of segments) {
    const bytes = batches.reduce((sum, own) => sum + own, 0);
    const sorts = Math.max(1, Math.ceil(bytes / SORT_TASK.bytes));
    const shards = sorts === 1 ? 0 : Math.min(chooseTree({}, sorts, bytes).shards, sorts);
    const files = Math.ceil(batches.length / sorts);
    for (let task = 0; task < sorts; task++) stages[0]?.push(reduceLoad(files, bytes / sorts, shards === 0));
    for (let task = 0; task < shards; task++) stages[1]?.push(reduceLoad(sorts, bytes / shards, true));
  }
  return priceStages(stages.filter((tasks) => tasks.length > 0));
}
