import { setImmediate } from 'node:timers/promises';

const TURN_MILLISECONDS = 10;

let turnStarted = Date.now();

/**
 * Work on a disk never waits on the event loop. Awaiting this now and then lets timers, signals and the other workers'
 * messages through, and stops the work once it is aborted.
 */
export async function pause(signal: AbortSignal | undefined): Promise<void> {
  if (Date.now() - turnStarted > TURN_MILLISECONDS) {
    await setImmediate();
    turnStarted = Date.now();
  }
  signal?.throwIfAborted();
}
