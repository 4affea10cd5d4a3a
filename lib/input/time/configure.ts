import type { TimeOptions } from '../../job/input-options.js';
import { parseTimeFormat } from '../../job/time-format.js';
import { DateOrder, TimeUnit } from '../../kernel/abi/values.js';
import type { Engine } from '../../kernel/engine.js';

/** What the survey of a batch found out, for every task to read its times by. */
export interface TimeHints {
  /** Stands in for a `time.format` that the job does not give. */
  format?: string;
}

/** Tells the kernel how to read the time column, and in which zone to cut days. */
export function configureTime(engine: Engine, time: Omit<TimeOptions, 'column'>, hints: TimeHints): void {
  const format = time.format ?? hints.format;
  const { unit, order, pattern } = format === undefined ? {} : parseTimeFormat(format);
  engine.setZone(time.zone, time.writtenIn);
  engine.exports.setDateOrder(order ?? DateOrder.Unsettled, time.format === undefined);
  engine.exports.setTimeFormat(unit ?? TimeUnit.Detected, pattern ? engine.copyIn(pattern) : 0);
}
