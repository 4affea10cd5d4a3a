// Finds where an array or an object closes, in text that comes a piece at a time. It checks nothing.

import { VECTOR_BYTES } from '../../memory/vectors';
import { BACKSLASH, byteAt, QUOTE, repeated } from '../bytes';

/** Both `]` and `}` stand this far after their openers in ASCII. */
const TO_CLOSER = 2;

let opener: i32 = 0;
let depth: i32 = 0;
let isInString = false;
/** Whether the last piece ended with a backslash. */
let isEscaped = false;

/** `levels` of the bracket or brace `byte` are open. */
export function startNesting(byte: i32, levels: i32): void {
  opener = byte;
  depth = levels;
  isInString = false;
  isEscaped = false;
}

/** The address after the byte that closes the last level, or 0 if it is not in [from, end). */
export function findNestingEnd(from: usize, end: usize): usize {
  let unescaped = from + <usize>isEscaped;
  for (let block = from; block < end; block += VECTOR_BYTES) {
    const bytes = v128.load(block);
    const inStrings = v128.or(i8x16.eq(bytes, repeated(QUOTE)), i8x16.eq(bytes, repeated(BACKSLASH)));
    const levels = v128.or(i8x16.eq(bytes, repeated(opener)), i8x16.eq(bytes, repeated(opener + TO_CLOSER)));
    for (let marks = i8x16.bitmask(v128.or(inStrings, levels)); marks !== 0; marks &= marks - 1) {
      const at = block + <usize>ctz(marks);
      if (at >= end) break;
      if (at < unescaped) continue;
      const byte = byteAt(at);
      if (byte === QUOTE) isInString = !isInString;
      else if (byte === BACKSLASH) unescaped = at + 2;
      else if (!isInString) depth += byte === opener ? 1 : -1;
      if (depth === 0) return at + 1;
    }
  }
  isEscaped = unescaped > end;
  return 0;
}
