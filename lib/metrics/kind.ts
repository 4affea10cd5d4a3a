/** All that the rest of the project knows of a kind of metric. Nothing outside this folder tests for a kind. */
import type * as z from 'zod/mini';
import type { Cell, Column } from '../common/table.js';
import type { Feed, StoredForm } from '../kernel/abi/aggregate.js';
import type { Aggregator } from '../sketches/aggregator.js';
import type { SketchSettings } from '../sketches/settings.js';
import type { SketchSpec } from '../sketches/spec.js';

/** What every metric has, once its job is checked. A batch stores this as JSON, and a run's fingerprint covers it. */
export interface MetricBase {
  name: string;
  type: string;
  column?: string;
  /** A second column, whose number goes with what the first holds. */
  value?: string;
  /** The condition that a row must pass. Every kind takes one, and none need know of it. */
  where?: string;
}

/** Where in the job a metric is defined. */
export interface Definition {
  name: string;
  /** `metrics.users`, for messages. */
  place: string;
  /** The job's own `error`, for a metric that sets no size. */
  jobError: number | undefined;
}

interface KindBase<Shape extends z.ZodMiniObject, Settings extends MetricBase> {
  type: Settings['type'];
  /** Its fields in a job file, `type` among them. */
  fields: Shape;
  /** Checks what `fields` cannot, and fills in the defaults. */
  define(field: z.infer<Shape>, definition: Definition): Settings;
  /** Reasons to doubt these settings, which a run reports. */
  warnings?(metric: Settings): string[];
  /** What it takes from its column. */
  feed(metric: Settings): Feed;
  /** The columns that it stores. */
  stores: StoredForm;
  /** Whether meeting a row twice changes the result. */
  repeatsHarm: boolean;
  /** In words. Two stored metrics merge only if this is the same for both. */
  hashing(metric: Settings): string;
  /** The settings at which two stored metrics of one hashing merge. */
  common(a: Settings, b: Settings): Settings;
  /** The same aggregate in the sketch library, where the merge laws are checked. */
  aggregator(metric: Settings): Aggregator<never, unknown, unknown>;
}

/** A kind whose result is one exact cell. */
export interface ValueKind<Shape extends z.ZodMiniObject = z.ZodMiniObject, Settings extends MetricBase = MetricBase>
  extends KindBase<Shape, Settings> {
  sets: 'none';
  /** The kernel's parts that update and merge it. */
  spec(metric: Settings): SketchSpec;
  columnKind: Column['kind'];
  /** The cell for a merged state. */
  finish(state: Uint8Array): Cell;
  /** The cell of a total that no row went into. */
  ofNothing: Cell;
}

/** A kind that counts distinct ids. Its result is an estimate with bounds, and a sketch. */
export interface DistinctKind<Shape extends z.ZodMiniObject = z.ZodMiniObject, Settings extends MetricBase = MetricBase>
  extends KindBase<Shape, Settings> {
  /** `all` takes a sample of the ids. With `unions`, two can still be intersected, for a count alone. */
  sets: 'unions' | 'all';
  spec(metric: Settings): SketchSettings;
  /** Of its sketch in an answer. */
  columnKind: Column['kind'];
  maxLgK: number;
  /**
   * For a kind that keeps a number for each id: the metric that its stored sketches are merged as when a question needs
   * only the ids. So those questions need not know of the numbers, nor mind a repeated row.
   */
  withoutNumbers?(metric: Settings): MetricBase;
  /** For such a kind: whether the sketch from `start` to `end` has a number that outgrew its range. */
  overflows?(view: DataView, start: number, end: number): boolean;
  /** In words. Two stored metrics that differ in this lose precision when they merge. */
  size(metric: Settings): string;
}

export type MetricKind<Shape extends z.ZodMiniObject = z.ZodMiniObject, Settings extends MetricBase = MetricBase> =
  ValueKind<Shape, Settings> | DistinctKind<Shape, Settings>;
