// Reads a line by `input.logFormat`: fixed text, then fields that each end at the fixed text after them.

import {
  FieldEnd,
  PICK_BYTES,
  ScanStop,
  STEP_BYTES,
  STEP_END,
  STEP_INNER,
  STEP_LENGTH,
  STEP_TEXT,
} from '../../../abi/scan';
import { VECTOR_BYTES } from '../../memory/vectors';
import { COLON, COMMA, SPACE } from '../../values/characters';
import { refuse } from '../batch';
import { BACKSLASH, byteAt } from '../bytes';
import { pickField } from '../picks';
import { takeField } from './parts';

let steps: usize = 0;
let stepsEnd: usize = 0;
/** Room for the start and the end of each step's field. */
let bounds: usize = 0;

/** The first step is the text before any field. */
export function setTemplate(firstStep: usize, count: i32, room: usize): void {
  steps = firstStep;
  stepsEnd = firstStep + <usize>count * STEP_BYTES;
  bounds = room;
}

// @inline
function startsWith(at: usize, lineEnd: usize, text: usize, length: usize): bool {
  if (at + length > lineEnd) return false;
  if (length > VECTOR_BYTES) return memory.compare(at, text, length) === 0;
  return <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(text)))) >= length;
}

/** The first of two bytes in [from, end), or else `end`. */
// @inline
function findEither(from: usize, end: usize, first: v128, second: v128): usize {
  let at = from;
  for (; at < end; at += VECTOR_BYTES) {
    const bytes = v128.load(at);
    const found = i8x16.bitmask(v128.or(i8x16.eq(bytes, first), i8x16.eq(bytes, second)));
    if (found !== 0) {
      at += <usize>ctz(found);
      break;
    }
  }
  return min(at, end);
}

/** Whether the byte at `at` belongs to the `, ` or the ` : ` between a list's items. */
// @inline
function joinsItems(at: usize): bool {
  if (byteAt(at) !== SPACE) return false;
  if (byteAt(at - 1) === COMMA || (byteAt(at + 1) === COLON && byteAt(at + 2) === SPACE)) return true;
  return byteAt(at - 1) === COLON && byteAt(at - 2) === SPACE;
}

/** Where the step's text next stands, or else `lineEnd`. */
// @inline
function findFieldEnd(step: usize, from: usize, lineEnd: usize): usize {
  const text = load<usize>(step, STEP_TEXT);
  const length = load<usize>(step, STEP_LENGTH);
  const manner = load<FieldEnd>(step, STEP_END);
  const first = v128.load8_splat(text);
  const escaper = manner === FieldEnd.Quoted ? i8x16.splat(<i8>BACKSLASH) : first;
  let inner = load<i32>(step, STEP_INNER);
  let at = findEither(from, lineEnd, first, escaper);
  while (at < lineEnd) {
    const isEnd = startsWith(at, lineEnd, text, length) && !(manner === FieldEnd.List && joinsItems(at));
    if (isEnd && inner-- === 0) break;
    at = findEither(at + 1 + <usize>(byteAt(at) === BACKSLASH), lineEnd, first, escaper);
  }
  return at;
}

/** With `isOpen`, the last step's text only parts the last field from any that were added, and need not be there. */
export function readTemplate(record: usize, lineEnd: usize, row: i32, picks: usize, isOpen: bool): void {
  let from = record + load<usize>(steps, STEP_LENGTH);
  let isWellFormed = startsWith(record, lineEnd, load<usize>(steps, STEP_TEXT), from - record);
  let bound = bounds;
  for (let step = steps + STEP_BYTES; step < stepsEnd && isWellFormed; step += STEP_BYTES) {
    const end = findFieldEnd(step, from, lineEnd);
    isWellFormed = end < lineEnd || (isOpen && step + STEP_BYTES === stepsEnd);
    store<usize>(bound, from);
    store<usize>(bound, end, sizeof<usize>());
    bound += 2 * sizeof<usize>();
    from = end + load<usize>(step, STEP_LENGTH);
  }
  if (!isWellFormed) {
    refuse(ScanStop.LogSyntax, record, record, 0);
    return;
  }
  for (let pick = picks; pickField(pick) >= 0; pick += PICK_BYTES) {
    const field = bounds + <usize>pickField(pick) * 2 * sizeof<usize>();
    takeField(pick, row, load<usize>(field), load<usize>(field, sizeof<usize>()), record, lineEnd);
  }
}
