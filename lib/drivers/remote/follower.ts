import type { BatchSummary, TaskStep } from '../../pipeline/tasks/steps.js';
import { parseStage, reportsPrefix } from '../../pipeline/tasks/work.js';
import { recordFailure } from '../../store/attempts.js';
import type { StoreContext } from '../../store/layout.js';
import { NO_TASKS, type StageProgress } from '../local/driver.js';
import type { RunOptions } from '../local/run.js';
import { readRecord } from './records.js';

/** S3 gives times in whole seconds. */
const TIME_GRAIN_MILLISECONDS = 1000;

type Listeners = Pick<RunOptions, 'onBatch' | 'onProgress'>;

/** Turns an execution's records into the calls that a local run would make. Its batches run one after another. */
export class Follower {
  readonly summaries: BatchSummary[] = [];
  readonly #context: StoreContext;
  readonly #execution: string;
  readonly #batches: readonly string[];
  readonly #listeners: Listeners;
  #batchIndex = 0;

  constructor(context: StoreContext, execution: string, batches: readonly string[], listeners: Listeners) {
    this.#context = context;
    this.#execution = execution;
    this.#batches = batches;
    this.#listeners = listeners;
  }

  /** Reports each batch that has ended since the last call, and then the progress of the one at work. */
  async catchUp(): Promise<void> {
    const { onBatch, onProgress } = this.#listeners;
    for (const batch of this.#batches.slice(this.#batchIndex)) {
      const record = await readRecord(this.#context, { execution: this.#execution, batch });
      const place = { batch, batchIndex: this.#batchIndex, batchCount: this.#batches.length };
      if (record === undefined || record.next === 'commit') {
        return onProgress?.({ ...place, ...NO_TASKS, stage: record ? 'commit' : 'plan' });
      }
      if (record.next === 'done') {
        this.summaries.push(record.summary);
        onBatch?.(record.summary);
      } else if (record.next !== 'failed') {
        return onProgress?.({ ...place, ...(await this.#progressOf(record)) });
      }
      this.#batchIndex++;
    }
  }

  /** Keeps `status` from showing the batch at work as running. A caller who may not write to the store does without. */
  async recordStop(): Promise<void> {
    const batch = this.#batches[this.#batchIndex];
    if (batch !== undefined) await recordFailure(this.#context, batch, 'Stopped.').catch(() => undefined);
  }

  async #progressOf(step: TaskStep & { at: number }): Promise<StageProgress> {
    const { kind: stage, number: level } = parseStage(step);
    const { taskCount, inputBytes: byteCount } = step;
    let reports = 0;
    for await (const { modified } of this.#context.storage.list(reportsPrefix(this.#context, step))) {
      // Older ones are from an earlier attempt, whose tasks are not in the count.
      if (modified > step.at - TIME_GRAIN_MILLISECONDS) reports++;
    }
    const tasksDone = Math.min(reports, taskCount);
    return {
      stage,
      level,
      tasksDone,
      taskCount,
      bytesDone: Math.round((byteCount * tasksDone) / (taskCount || 1)),
      byteCount,
    };
  }
}
