/** The last step of an execution. It follows the batches, or with `{"compact": true}` as input, has none before it. */
import pMap from 'p-map';
import { MEBIBYTE } from '../../common/numbers.js';
import { compactionFailure, spanOfRun } from '../../pipeline/compact/outcome.js';
import { compactStep } from '../../pipeline/compact.js';
import type { Context, StageRef } from '../../pipeline/tasks/steps.js';
import { splitS3 } from '../../storage/location.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { readJson } from '../../store/json.js';
import type { Span } from '../../store/segments/entries.js';
import { type BatchRef, batchListLocation, readRecord } from './records.js';

/** About a thousand tasks, which is enough to keep a stack's functions busy. */
const ROUND_BYTES = 64 * 1024 * MEBIBYTE;

/** What the state machine needs of the next step. It hands `ran` back, with the stage, once the tasks are done. */
export async function compactionStep(
  context: Context,
  execution: string,
  finished?: StageRef & { ran?: Span },
): Promise<object> {
  let ran = finished?.ran;
  if (!finished) {
    const refs = await readJson<BatchRef[]>(context.storage, batchListLocation(context, execution));
    const records = await pMap(refs, (ref) => readRecord(context, ref), { concurrency: READ_CONCURRENCY });
    ran = spanOfRun(records.flatMap((record) => (record?.next === 'done' ? record.summary : [])));
    if (!ran && refs.length > 0) return { next: 'done' };
  }
  const step = await compactStep(context, { ran, roundBytes: ROUND_BYTES }, finished);
  if (step.next !== 'done') return { ...step, ran, itemsKey: splitS3(step.taskList).key };
  if (step.failures.length > 0) throw compactionFailure(step.failures);
  return { next: 'done' };
}
