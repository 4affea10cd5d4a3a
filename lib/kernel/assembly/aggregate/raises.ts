// Registers are raised in bulk. The input streams through the processor's cache, so a register raised once in a
// thousand rows is fetched from memory each time; applied together, many raises share one fetch of it.
// A sketch that is fed ids never moves its registers, so their addresses hold until the table is cleared.
//
//   raise:  | u32 address of a register | u32 value |
import { BATCH_ROWS } from '../../abi/cells';
import { raise } from '../kinds/parts/registers';
import { allocate } from '../memory/heap';

export const RAISE_BYTES: usize = 8;
const VALUE_OFFSET = 4;
const LOG_BYTES: usize = 1 << 23;
/** Small steps let the compiler swap in its optimised code. */
const STEP_BYTES: usize = 1 << 14;

let log: usize = 0;
/** There is always room here for a batch of raises. */
export let nextRaise: usize = 0;

export function startRaises(): void {
  if (log === 0) log = allocate(LOG_BYTES + <usize>BATCH_ROWS * RAISE_BYTES);
  nextRaise = log;
}

// @inline
export function writeRaise(at: usize, register: usize, value: u32): void {
  store<usize>(at, register);
  store<u32>(at, value, VALUE_OFFSET);
}

/** Takes the raises written from `nextRaise` up to `end`. */
export function acceptRaises(end: usize): void {
  nextRaise = end;
  if (end - log >= LOG_BYTES) applyRaises();
}

function applyStep(from: usize, end: usize): void {
  for (let at = from; at < end; at += RAISE_BYTES) raise(load<usize>(at), load<u32>(at, VALUE_OFFSET));
}

/** Must come before any sketch is read. */
export function applyRaises(): void {
  for (let at = log; at < nextRaise; at += STEP_BYTES) applyStep(at, min(at + STEP_BYTES, nextRaise));
  nextRaise = log;
}
