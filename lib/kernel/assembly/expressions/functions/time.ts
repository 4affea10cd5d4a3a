// The hour and the weekday of a time, in the job's zone.
import { Op } from '../../../abi/expressions';
import { MIN_DAY, ValueFault } from '../../../abi/values';
import { isNull, NULL_CELL } from '../../rows/cells';
import { DAY_SECONDS, FIRST_SECOND, HOUR_SECONDS, lastClock, noteClock, weekdayOf } from '../../values/time/calendar';
import { readDay, swapTimeFormat } from '../../values/time/day';
import { argumentOf } from '../evaluate';
import { writeSmall } from '../numbers/small';
import { asPlainText, cellOf, lendVector, MISFIT, Node, rowAt, setResult, setRow } from '../vectors';

function partOf(time: u64, isHour: bool): u64 {
  if (isNull(time)) return NULL_CELL;
  noteClock(0);
  const day = readDay(asPlainText(time));
  if (day < MIN_DAY) return day === ValueFault.Missing ? NULL_CELL : MISFIT;
  if (!isHour) return writeSmall(weekdayOf(day) + 1);
  return writeSmall(<u32>(<u64>(lastClock - FIRST_SECOND) % DAY_SECONDS) / HOUR_SECONDS);
}

/** `time.format` describes the time column. Any other is tried without it first. */
export function timePart(node: Node, rows: usize, count: i32, out: usize): void {
  const isHour = node.op === Op.Hour;
  const times = argumentOf(node, 0, rows, count);
  if (node.option === 0) {
    const unread = lendVector();
    let left = 0;
    swapTimeFormat();
    for (let index = 0; index < count; index++) {
      const row = rowAt(rows, index);
      const part = partOf(cellOf(times, row), isHour);
      if (part === MISFIT) setRow(unread, left++, row);
      else setResult(out, row, part);
    }
    swapTimeFormat();
    rows = unread;
    count = left;
  }
  for (let index = 0; index < count; index++) {
    setResult(out, rowAt(rows, index), partOf(cellOf(times, rowAt(rows, index)), isHour));
  }
}
