// The job's zone, and the zone that times are written in, learnt from the host a span of 18 hours at a time. No zone
// changes its offset twice in one span.
//
//   0         4          8        12      16
//   | span id | changeAt | before | after |      id 0 is an empty entry; changeAt counts from the span's start
import { ValueFault } from '../../../abi/values';
import { allocateZeroed, release } from '../../memory/heap';
import { zoneOffset } from '../host';
import { DAY_SECONDS, dayOfSeconds, END_SECOND, FIRST_SECOND } from './calendar';

const SPAN_BITS = 16;
const SPAN_SECONDS = 1 << SPAN_BITS;
/** Enough for 68 years before two spans share an entry. */
const ENTRIES: u32 = 1 << 15;
const ENTRY_BYTES: u32 = 16;
const CHANGE_AT = 4;
const BEFORE = 8;
const AFTER = 12;
/** Spans count from here, so that the first and the last day of the calendar have one in any zone. */
const ORIGIN: i64 = FIRST_SECOND - 2 * DAY_SECONDS;
const RANGE: u64 = <u64>(END_SECOND + DAY_SECONDS - ORIGIN);

/** 0 in UTC. */
let spans: usize = 0;
/** The same for `time.writtenIn`, by its own wall clock. */
let writtenSpans: usize = 0;
/** Whether times that name no zone are on another clock than the job's. */
export let isWrittenElsewhere = false;

export function setZone(isUtc: bool): void {
  release(spans);
  spans = isUtc ? 0 : allocateZeroed(ENTRIES * ENTRY_BYTES);
}

export function setWrittenZone(isElsewhere: bool, isUtc: bool): void {
  release(writtenSpans);
  isWrittenElsewhere = isElsewhere;
  writtenSpans = isElsewhere && !isUtc ? allocateZeroed(ENTRIES * ENTRY_BYTES) : 0;
}

function learnSpan(entry: usize, id: u32, isWritten: bool): void {
  const start = <f64>(ORIGIN + ((<i64>(id - 1)) << SPAN_BITS));
  const before = zoneOffset(start, isWritten);
  let early = 0;
  let late = SPAN_SECONDS - 1;
  const after = zoneOffset(start + late, isWritten);
  while (before !== after && late - early > 1) {
    const middle = (early + late) >> 1;
    if (zoneOffset(start + middle, isWritten) === before) early = middle;
    else late = middle;
  }
  store<u32>(entry, id);
  store<i32>(entry, late, CHANGE_AT);
  store<i32>(entry, before, BEFORE);
  store<i32>(entry, after, AFTER);
}

// @inline
function offsetAfter(elapsed: u64, isWritten: bool): i32 {
  const id = <u32>(elapsed >> SPAN_BITS) + 1;
  const entry = (isWritten ? writtenSpans : spans) + (id & (ENTRIES - 1)) * ENTRY_BYTES;
  if (load<u32>(entry) !== id) learnSpan(entry, id, isWritten);
  const changed = (<i32>elapsed & (SPAN_SECONDS - 1)) >= load<i32>(entry, CHANGE_AT);
  return select<i32>(load<i32>(entry, AFTER), load<i32>(entry, BEFORE), changed);
}

/** The day in the job's zone at `seconds` since 1970 UTC, or ImpossibleTime. */
// @inline
export function dayOfInstant(seconds: i64): i32 {
  if (spans === 0) return dayOfSeconds(seconds);
  const elapsed = <u64>(seconds - ORIGIN);
  return elapsed >= RANGE ? ValueFault.ImpossibleTime : dayOfSeconds(seconds + offsetAfter(elapsed, false));
}

/** The same for seconds since 1970 on the clock of a time that names no zone. */
export function dayOfWallClock(seconds: i64): i32 {
  if (!isWrittenElsewhere) return dayOfSeconds(seconds);
  const elapsed = <u64>(seconds - ORIGIN);
  if (elapsed >= RANGE) return ValueFault.ImpossibleTime;
  return dayOfInstant(writtenSpans === 0 ? seconds : seconds - offsetAfter(elapsed, true));
}
