/** A preset is data: how a vendor's files are recognised, and the plain job fields that `init` writes for them. */
import type { InputFormat, InputOptions } from '../../job/input-options.js';
import type { MetricField } from '../../metrics/index.js';

/** Columns or expressions, of which the first that the sample has is taken. */
export type Choices = string[];

/** One form of a vendor's records. A dimension, a metric or a filter is left out if the sample lacks its columns. */
export interface Shape {
  /** What tells it apart: a format that only this vendor writes, or else columns that it always has. */
  sign: InputFormat | string[];
  input?: Pick<InputOptions, 'unnest' | 'nulls'>;
  where?: string;
  time: Choices;
  /** For times that name no zone. */
  writtenIn?: string;
  derive?: Record<string, Choices>;
  /** Each name, and its column. */
  dimensions: Record<string, string>;
  /** The first is the natural one. */
  metrics: Record<string, MetricField>;
  /** A column of free text in which `init` looks for the user's id, to put a metric before the others. */
  message?: string;
}

export interface Preset {
  name: string;
  shapes: Shape[];
  /** If any path below the given folder has this mark, only those that have it hold events. */
  files?: RegExp;
  /** What the vendor writes beside its events. */
  sideFiles?: RegExp;
  /** Smaller files hold no event. */
  leastBytes?: number;
  /** Globs for a file's name, to try if its extension does not tell it from the side files. */
  globs?: string[];
  /** Whether a day's folder may be named `MM-dd-yyyy`. */
  hasMonthFirstFolders?: boolean;
  /** What a user should know before trusting the counts. */
  note?: string;
}

export const distinct = (column: string): MetricField => ({ type: 'theta', column });
export const sum = (column: string): MetricField => ({ type: 'sum', column });
export const COUNT: MetricField = { type: 'count' };
