import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { MissingColumnError, reviveError } from '../../common/errors.js';
import { map } from '../../pipeline/map.js';
import { reduce } from '../../pipeline/reduce.js';
import { pause } from '../../pipeline/tasks/pause.js';
import type { Context, TaskRef, TaskStep } from '../../pipeline/tasks/steps.js';
import type { WorkerReply, WorkerRequest } from './worker.js';

/** One stage's tasks, and how far they have come. */
export class TaskList {
  tasksDone = 0;
  /** Shared with the threads, which add to it as they read. */
  readonly byteCounter = new BigInt64Array(new SharedArrayBuffer(BigInt64Array.BYTES_PER_ELEMENT));

  constructor(
    readonly kind: TaskStep['next'],
    readonly refs: readonly TaskRef[],
  ) {}

  get bytesRead(): number {
    return Number(Atomics.load(this.byteCounter, 0));
  }
}

interface Waiter {
  batch: string;
  start: (worker: number) => void;
}

const THIS_THREAD = 0;

/**
 * Runs tasks `size` at a time, however many lists share it, so memory does not grow with the batches in flight. This
 * thread is one of the workers, so a small job starts no other.
 */
export class WorkerPool {
  readonly #context: Context;
  readonly #idle: number[];
  /** The earliest batch first, so that batches end one by one and their spills do not pile up. */
  readonly #waiters: Waiter[] = [];
  #threads: Promise<Piscina<WorkerRequest, WorkerReply>> | undefined;

  constructor(
    context: Context,
    readonly size: number,
  ) {
    this.#context = context;
    this.#idle = Array.from({ length: size }, (_, worker) => worker);
  }

  /** After a failure no task of the list starts, and those under way finish, so that a second attempt need not redo them. */
  async run(list: TaskList): Promise<void> {
    const failures: { index: number; error: unknown }[] = [];
    const queue = list.refs.values();
    const work = async ({ batch }: TaskRef): Promise<void> => {
      const worker = await this.#takeWorker(batch);
      for (const ref of queue) {
        if (failures.length > 0) break;
        try {
          await (worker === THIS_THREAD ? this.#runHere(list, ref) : this.#runThere(list, ref));
          list.tasksDone++;
        } catch (error) {
          failures.push({ index: ref.index, error });
        }
        if ((this.#waiters[0]?.batch ?? batch) < batch) {
          this.#giveBack(worker);
          return work(ref);
        }
      }
      this.#giveBack(worker);
    };
    await Promise.all(list.refs.slice(0, this.size).map(work));
    this.#context.signal?.throwIfAborted();
    const [first] = failures.sort((a, b) => a.index - b.index);
    if (first) throw first.error;
  }

  async close(): Promise<void> {
    await (await this.#threads)?.destroy();
  }

  async #takeWorker(batch: string): Promise<number> {
    return (
      this.#idle.shift() ??
      new Promise((start) => {
        const before = this.#waiters.findIndex((waiter) => waiter.batch > batch);
        this.#waiters.splice(before < 0 ? this.#waiters.length : before, 0, { batch, start });
      })
    );
  }

  #giveBack(worker: number): void {
    const waiter = this.#waiters.shift();
    if (waiter) waiter.start(worker);
    else if (worker === THIS_THREAD) this.#idle.unshift(worker);
    else this.#idle.push(worker);
  }

  #startThreads(): Promise<Piscina<WorkerRequest, WorkerReply>> {
    this.#threads ??= import('piscina').then(
      ({ Piscina }) =>
        new Piscina({
          filename: createRequire(import.meta.url).resolve('#worker'),
          minThreads: 1,
          maxThreads: this.size - 1,
          idleTimeout: Number.POSITIVE_INFINITY,
          recordTiming: false,
        }),
    );
    return this.#threads;
  }

  async #runHere({ kind, refs, byteCounter }: TaskList, ref: TaskRef): Promise<void> {
    // Loading the threads' library must not wait behind this task.
    if (refs.length > 1 && this.size > 1) await this.#startThreads();
    await pause(this.#context.signal);
    const onBytes = (bytes: number): void => void Atomics.add(byteCounter, 0, BigInt(Math.round(bytes)));
    return (kind === 'map' ? map : reduce)({ ...this.#context, onBytes }, ref);
  }

  async #runThere({ kind, byteCounter }: TaskList, ref: TaskRef): Promise<void> {
    const { job, memoryBytes, signal } = this.#context;
    const threads = await this.#startThreads();
    const failure = await threads.run({ job, memoryBytes, kind, ref, bytesRead: byteCounter }, { signal });
    if (failure?.column !== undefined) throw new MissingColumnError(failure.column, [failure.message]);
    if (failure) throw reviveError(failure.name, failure.message);
  }
}
