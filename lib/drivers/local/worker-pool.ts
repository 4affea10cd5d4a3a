import { createRequire } from 'node:module';
import type { Piscina } from 'piscina';
import { MissingColumnError, reviveError } from '../../common/errors.js';
import { map } from '../../pipeline/map.js';
import { reduce } from '../../pipeline/reduce.js';
import { pause } from '../../pipeline/tasks/pause.js';
import type { Context, TaskRef, TaskStep } from '../../pipeline/tasks/steps.js';
import type { WorkerReply, WorkerRequest } from './worker.js';

/** Runs tasks `size` at a time. This thread is one of the workers, so a small job starts no other. */
export class WorkerPool {
  readonly #context: Context;
  readonly #bytesRead = new BigInt64Array(new SharedArrayBuffer(BigInt64Array.BYTES_PER_ELEMENT));
  #threads: Promise<Piscina<WorkerRequest, WorkerReply>> | undefined;

  constructor(
    context: Context,
    readonly size: number,
  ) {
    this.#context = { ...context, onBytes: (bytes) => void Atomics.add(this.#bytesRead, 0, BigInt(Math.round(bytes))) };
  }

  /** Input read so far by the tasks of the current list. */
  get bytesRead(): number {
    return Number(Atomics.load(this.#bytesRead, 0));
  }

  /** After a failure no task starts, and those under way finish, so that a second attempt need not redo them. */
  async run(kind: TaskStep['next'], refs: readonly TaskRef[], onDone: () => void): Promise<void> {
    Atomics.store(this.#bytesRead, 0, 0n);
    const threads = refs.length > 1 && this.size > 1 ? await this.#startThreads() : undefined;
    const failures: { index: number; error: unknown }[] = [];
    const queue = refs.values();
    const work = async (_: unknown, lane: number): Promise<void> => {
      for (const ref of queue) {
        if (failures.length > 0) return;
        try {
          await (threads && lane > 0 ? this.#runThere(threads, kind, ref) : this.#runHere(kind, ref));
          onDone();
        } catch (error) {
          failures.push({ index: ref.index, error });
        }
      }
    };
    await Promise.all(Array.from({ length: Math.min(this.size, refs.length) }, work));
    this.#context.signal?.throwIfAborted();
    const [first] = failures.sort((a, b) => a.index - b.index);
    if (first) throw first.error;
  }

  async close(): Promise<void> {
    await (await this.#threads)?.destroy();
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

  async #runHere(kind: TaskStep['next'], ref: TaskRef): Promise<void> {
    await pause(this.#context.signal);
    return (kind === 'map' ? map : reduce)(this.#context, ref);
  }

  async #runThere(threads: Piscina<WorkerRequest, WorkerReply>, kind: TaskStep['next'], ref: TaskRef): Promise<void> {
    const { job, memoryBytes, signal } = this.#context;
    const failure = await threads.run({ job, memoryBytes, kind, ref, bytesRead: this.#bytesRead }, { signal });
    if (failure?.column !== undefined) throw new MissingColumnError(failure.column, [failure.message]);
    if (failure) throw reviveError(failure.name, failure.message);
  }
}
