import pMap from 'p-map';
import { Neighbours } from '../../pipeline/commit/neighbours.js';
import type { BatchSummary, TaskStep } from '../../pipeline/tasks/steps.js';
import { parseStage, reportsPrefix } from '../../pipeline/tasks/work.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { recordFailure } from '../../store/attempts.js';
import type { StoreContext } from '../../store/layout.js';
import { NO_TASKS, type StageProgress } from '../local/driver.js';
import type { RunOptions } from '../local/run.js';
import { type BatchRecord, hasEnded, listRecorded, readRecord } from './records.js';

/** S3 gives times in whole seconds. */
const TIME_GRAIN_MILLISECONDS = 1000;

type Listeners = Pick<RunOptions, 'onBatch' | 'onProgress'>;

/** Turns an execution's records into the calls that a local run would make: in order of dates, however batches end. */
export class Follower {
  readonly summaries: BatchSummary[] = [];
  readonly #context: StoreContext;
  readonly #execution: string;
  readonly #batches: readonly string[];
  readonly #listeners: Listeners;
  readonly #neighbours: Neighbours;
  readonly #endings = new Map<string, BatchRecord>();
  /** The earliest batch that has not been reported. */
  #front = 0;

  constructor(context: StoreContext, execution: string, batches: readonly string[], listeners: Listeners) {
    this.#context = context;
    this.#execution = execution;
    this.#batches = batches;
    this.#listeners = listeners;
    this.#neighbours = new Neighbours(context, Date.now());
  }

  /** Reports each batch whose turn has come, and then the progress of the earliest one at work. */
  async catchUp(): Promise<void> {
    // Most calls find nothing new, but a long wave may have ended out of turn.
    for (let count = 1; this.#front < this.#batches.length; count = Math.min(2 * count, READ_CONCURRENCY)) {
      const batches = this.#batches.slice(this.#front, this.#front + count);
      const records = await Promise.all(batches.map((batch) => this.#read(batch)));
      const open = records.findIndex((record) => !hasEnded(record));
      const ended = open < 0 ? records : records.slice(0, open);
      await this.#report(ended);
      this.#front += ended.length;
      if (open >= 0) return this.#tellProgress(batches[open] as string, records[open]);
    }
  }

  /**
   * Reports the batches that ended out of turn, and keeps `status` from showing those in flight as running. A caller
   * who may not write to the store does without that.
   */
  async wrapUp(reason: string): Promise<void> {
    const recorded = await this.#recorded();
    const records = await pMap(recorded, (batch) => this.#read(batch), { concurrency: READ_CONCURRENCY });
    const inFlight = recorded.filter((_, index) => !hasEnded(records[index]));
    await this.#report(records);
    // A batch has no record while it is being planned.
    const next = this.#batches.slice(this.#front).filter((batch) => !recorded.includes(batch));
    for (const batch of inFlight.length > 0 ? inFlight : next.slice(0, 1)) {
      await recordFailure(this.#context, batch, reason).catch(() => undefined);
    }
  }

  async #read(batch: string): Promise<BatchRecord | undefined> {
    const record = this.#endings.get(batch) ?? (await readRecord(this.#context, { execution: this.#execution, batch }));
    if (hasEnded(record)) this.#endings.set(batch, record);
    return record;
  }

  /** The batches that have been planned and not yet reported. */
  async #recorded(): Promise<string[]> {
    const recorded = await listRecorded(this.#context, this.#execution);
    return this.#batches.slice(this.#front).filter((batch) => recorded.has(batch));
  }

  async #report(records: readonly (BatchRecord | undefined)[]): Promise<void> {
    const stored = records.flatMap((record) => (record?.next === 'done' ? record.summary : []));
    for (const summary of await this.#neighbours.review(stored)) {
      this.summaries.push(summary);
      this.#listeners.onBatch?.(summary);
    }
  }

  async #tellProgress(front: string, frontRecord: BatchRecord | undefined): Promise<void> {
    const { onProgress } = this.#listeners;
    if (!onProgress) return;
    const [batch, record] = (frontRecord ? undefined : await this.#firstAtWork()) ?? [front, frontRecord];
    const place = { batch, batchIndex: this.#batches.indexOf(batch), batchCount: this.#batches.length };
    if (record?.next === 'map' || record?.next === 'reduce')
      onProgress({ ...place, ...(await this.#progressOf(record)) });
    else onProgress({ ...place, ...NO_TASKS, stage: record ? 'commit' : 'plan' });
  }

  /** A wave of later batches may run before the earliest one starts. */
  async #firstAtWork(): Promise<[string, BatchRecord | undefined] | undefined> {
    for (const batch of this.#batches.length > 1 ? await this.#recorded() : []) {
      const record = await this.#read(batch);
      if (!hasEnded(record)) return [batch, record];
    }
    return undefined;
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
