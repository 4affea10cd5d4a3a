import type { TimeOptions } from '../../job/input-options.js';
import { parseTimeFormat } from '../../job/time-format.js';
import { DateOrder, TimeUnit } from '../../kernel/abi/values.js';
import type { Engine } from '../../kernel/engine.js';

/** What the survey of a batch found out, for every task to read its times by. */
export interface TimeHints {
  /** Stands in for a `time.format` that the job does not give. */
  format?: string;
}

const OFFSET = /GMT([+\u2212-])(\d+):(\d+)(?::(\d+))?/;

/** A zone's offset in seconds at an instant. Intl is slow to start, so it waits for the first question. */
function offsetsOf(zone: string): (seconds: number) => number {
  let format: Intl.DateTimeFormat | undefined;
  return (seconds) => {
    format ??= new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    const [, sign, ...parts] = OFFSET.exec(format.format(seconds * 1000)) ?? [];
    const size = parts.reduce((total, part) => total * 60 + Number(part ?? 0), 0);
    return sign === '+' ? size : -size;
  };
}

/** Tells the kernel how to read the time column, and in which zone to cut days. */
export function configureTime(engine: Engine, time: TimeOptions, hints: TimeHints): void {
  const format = time.format ?? hints.format;
  const { unit, order, pattern } = format === undefined ? {} : parseTimeFormat(format);
  engine.zoneOffset = offsetsOf(time.zone);
  engine.exports.setZone(time.zone === 'UTC');
  engine.exports.setDateOrder(order ?? DateOrder.Unsettled, time.format === undefined);
  engine.exports.setTimeFormat(unit ?? TimeUnit.Detected, pattern ? engine.copyIn(pattern) : 0);
}
