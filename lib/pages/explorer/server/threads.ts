import type { Piscina } from 'piscina';
import type { Subject } from '../source.js';
import type { Task } from './worker.js';

/** One for a question, one for a completion, and one to stand in while a cancelled call winds down. */
const THREADS = { least: 2, most: 3 };
/** A cancelled call stops at its next read. One that computes for longer loses its thread, and so what that had cached. */
const GRACE_MILLISECONDS = 250;
const REHEARSAL_MILLISECONDS = 5000;

/** Answers calls away from the server's thread, so that a long one neither holds up the others nor outlives its asker. */
export class Threads {
  readonly #subject: Subject;
  readonly #pool: Piscina<Task, string>;

  static async start(subject: Subject): Promise<Threads> {
    const { Piscina } = await import('piscina');
    const pool = new Piscina<Task, string>({
      filename: new URL('explorer-worker.js', import.meta.url).href,
      minThreads: THREADS.least,
      maxThreads: THREADS.most,
      idleTimeout: Number.POSITIVE_INFINITY,
      // An idle thread must still hear that S3 has closed a connection.
      atomics: 'disabled',
      recordTiming: false,
    });
    const threads = new Threads(subject, pool);
    for (let thread = 0; thread < THREADS.least && !subject.remote; thread++) {
      // Whatever fails here will fail again, and be reported, when the page asks.
      threads.call('rehearse', '{}', AbortSignal.timeout(REHEARSAL_MILLISECONDS)).catch(() => {});
    }
    return threads;
  }

  private constructor(subject: Subject, pool: Piscina<Task, string>) {
    this.#subject = subject;
    this.#pool = pool;
  }

  /** The reply, as JSON. */
  async call(name: Task['name'], body: string, signal: AbortSignal): Promise<string> {
    signal.throwIfAborted();
    const cancelled = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
    const overdue = new AbortController();
    let grace: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      Atomics.store(cancelled, 0, 1);
      grace = setTimeout(() => overdue.abort(), GRACE_MILLISECONDS);
    };
    signal.addEventListener('abort', cancel);
    try {
      return await this.#pool.run({ subject: this.#subject, name, body, cancelled }, { signal: overdue.signal });
    } finally {
      signal.removeEventListener('abort', cancel);
      clearTimeout(grace);
    }
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
