/** What compaction's tasks agree on: the grain of a segment that they write, and how its records' keys are spelt. */
import type { Day } from '../../common/days.js';
import { DataError } from '../../common/errors.js';
import type { Schema } from '../../job/schema.js';
import type { Engine } from '../../kernel/engine.js';
import { describeSketchFault } from '../../sketches/spec.js';
import type { DataFile } from '../../store/manifest.js';
import type { SegmentGrain } from '../../store/segments/manifest.js';
import type { ReduceTask } from '../reduce/tree.js';
import type { KeySample, Spill } from '../spills/spill.js';
import type { GrainDraft } from './drafts.js';

export interface Target extends GrainDraft {
  /** The segment's, relative to the store. */
  folder: string;
  /** As the batches were stored, whatever the job says now. */
  schema: Schema;
  order: string[];
  days: Day[];
  strayDays: (Day | null)[];
}

/** Puts some files' rows in the target's order. */
export interface SortTask {
  target: Target;
  files: DataFile[];
  /** No other task has rows of the target, so this one can write its tables. */
  alone: boolean;
}

export interface GatherTask extends ReduceTask {
  target: Target;
}

export interface CompactReport {
  spills?: Spill[];
  samples?: KeySample[];
  tables?: SegmentGrain['tables'];
  /** The total was given up part of the way, as too large. */
  lacksTotal?: boolean;
  /** Why the segment cannot be made. That must not stop the others. */
  failure?: string;
}

/** A total is kept only if it is at most this share of what it stands for. That bounds the size of a store. */
export const LARGEST_TOTAL_SHARE = 0.4;

/** A key's first value. Rows of the span come first. */
export const PARTS = { span: 'a', strays: 'b' } as const;

const DAY_RADIX = 36;

/** Short texts that sort as the days do: a day in full would be most of a key. */
export function dayCodes({ days, strayDays }: Target): { width: number; codeOf(index: number): string } {
  const width = Math.max(days.length, strayDays.length).toString(DAY_RADIX).length;
  return { width, codeOf: (index) => index.toString(DAY_RADIX).padStart(width, '0') };
}

export function indexOfDayCode(code: string): number {
  return Number.parseInt(code, DAY_RADIX);
}

export function checkMerges(engine: Engine): void {
  const fault = engine.exports.takeSegmentFault();
  if (fault !== 0) throw new DataError(`A metric could not be merged: ${describeSketchFault(fault)}.`);
}
