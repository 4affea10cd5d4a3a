/** From a job file to the job that everything else reads: checked, with defaults filled in and locations absolute. */

import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { messageOf, quote, suggest, UsageError } from '../common/errors.js';
import { DEFAULT_DISTINCT_TYPE, keepsIds } from '../metrics/index.js';
import type { Location } from '../storage/storage.js';
import { checkZone, schemaOf } from './checks.js';
import { hasDatePlaceholder } from './date-patterns.js';
import { type JobFile, jobFileShape, metricShape } from './file.js';
import { type InputOptions, isTableFormat, type TimeOptions } from './input-options.js';
import { describeIssues } from './issues.js';
import { parseJson } from './json.js';
import { inputLocation, storeLocation } from './locations.js';
import { parseLogFormat } from './log-format.js';
import type { Dataset, Schema } from './schema.js';
import { parseTimeFormat } from './time-format.js';

export type { JobFile };
export type Tuning = NonNullable<JobFile['tuning']>;

export interface Job extends Dataset {
  input: InputOptions & {
    path: Location;
    where?: string;
    batchBy?: string;
    maxBadRows: number;
    allowEmpty: boolean;
    requesterPays?: true;
  };
  /** Absent when rows take their batch's date. */
  time?: TimeOptions;
  /** Each in the order of the job's dimensions; none twice, and none the full grain. */
  rollups: string[][];
  overlaps: { metric: string; by: string }[];
  schedule: { at: string; lookBackDays: number };
  tuning: Tuning;
}

/** What a stored overlap has beside the day and the metric's columns. */
const PAIR_COLUMNS = ['a', 'b', 'jaccard'];

/** The dimensions of each stored grouping, the full grain first. */
export function grainsOf({ schema, rollups }: Job): string[][] {
  return [schema.dimensions.map(({ name }) => name), ...rollups];
}

function checkShape(json: unknown): JobFile {
  const problems = describeIssues(jobFileShape.safeParse(json).error?.issues ?? [], json);
  // The validator passes over a key of this name, which JSON.parse makes like any other.
  const hidden = Object.getOwnPropertyDescriptor((json as Partial<JobFile> | null)?.metrics ?? {}, '__proto__');
  const hiddenIssues = hidden && metricShape().safeParse(hidden.value).error?.issues;
  problems.push(...describeIssues(hiddenIssues ?? [], json, ['metrics', '__proto__']));
  const derived = Object.getOwnPropertyDescriptor((json as Partial<JobFile> | null)?.derive ?? {}, '__proto__');
  if (derived && typeof derived.value !== 'string') problems.push('derive.__proto__ must be text.');
  if (problems.length > 0) throw new UsageError(problems.join('\n'));
  return json as JobFile;
}

function checkName(name: string, known: readonly string[], field: string, kind: string): void {
  if (!known.includes(name)) throw new UsageError(`${field}: ${quote(name)} is not ${kind}. ${suggest(name, known)}`);
}

function rollupsOf(file: JobFile, dimensions: readonly string[]): string[][] {
  const distinct = new Map<string, string[]>();
  for (const [index, rollup] of (file.rollups ?? []).entries()) {
    for (const name of rollup) checkName(name, dimensions, `rollups[${index}]`, 'a dimension');
    const ordered = dimensions.filter((name) => rollup.includes(name));
    if (ordered.length < dimensions.length) distinct.set(JSON.stringify(ordered), ordered);
  }
  return [...distinct.values()];
}

function overlapsOf(file: JobFile, { metrics }: Schema, dimensions: readonly string[]): Job['overlaps'] {
  const pairable = metrics.filter(keepsIds).map(({ name }) => name);
  const distinct = new Map<string, { metric: string; by: string }>();
  for (const [index, { metric, by }] of (file.overlaps ?? []).entries()) {
    checkName(metric, pairable, `overlaps[${index}].metric`, `a metric of type ${DEFAULT_DISTINCT_TYPE}`);
    if (PAIR_COLUMNS.includes(metric.toLowerCase())) {
      throw new UsageError(
        `overlaps[${index}].metric: an overlap has its own column ${quote(metric.toLowerCase())}. Rename the metric.`,
      );
    }
    checkName(by, dimensions, `overlaps[${index}].by`, 'a dimension');
    distinct.set(JSON.stringify([metric, by]), { metric, by });
  }
  return [...distinct.values()];
}

function inputOf({ input, derive = {} }: JobFile, baseFolder: string): Job['input'] {
  const { format, columns, separator, encoding, decimal, where, maxBadRows = 0, allowEmpty = false } = input;
  const { logFormat, unnest, nulls } = input;
  if (logFormat !== undefined) {
    const isCombined = (format ?? 'combined') === 'combined';
    if (!isCombined || (columns ?? separator ?? unnest) !== undefined) {
      throw new UsageError(
        'input.logFormat cannot go with input.format, input.columns, input.separator or input.unnest.',
      );
    }
    parseLogFormat(logFormat);
  }
  const path = inputLocation(input.path, baseFolder);
  const { batchBy } = input;
  if (batchBy !== undefined && (hasDatePlaceholder(path) || (format !== undefined && !isTableFormat(format)))) {
    throw new UsageError('input.batchBy is for a table. Plain files are batched by a {date} in input.path.');
  }
  if (batchBy !== undefined && Object.hasOwn(derive, batchBy)) {
    throw new UsageError(
      `input.batchBy must be the table's own column, by which its files are chosen, but ${quote(batchBy)} is derived. ` +
        'To count rows on a derived day, name it in time.column.',
    );
  }
  return {
    path,
    format,
    columns,
    separator,
    encoding,
    decimal,
    logFormat,
    unnest,
    nulls,
    where,
    maxBadRows,
    allowEmpty,
    batchBy,
    ...(input.requesterPays && { requesterPays: true }),
  };
}

function timeOf({ time: given, input }: JobFile, zone: string): TimeOptions | undefined {
  // Rows take their batch's date either way, but these two settings need a column to describe.
  const describesBatchBy = (given?.format ?? given?.writtenIn) !== undefined;
  const time = describesBatchBy ? { ...given, column: given?.column ?? input.batchBy } : given;
  if (time?.format !== undefined) {
    if (time.column === undefined) throw new UsageError('time.format needs time.column.');
    parseTimeFormat(time.format);
  }
  const writtenIn = time?.writtenIn === undefined ? undefined : checkZone(time.writtenIn, 'time.writtenIn');
  if (writtenIn !== undefined && time?.column === undefined) throw new UsageError('time.writtenIn needs time.column.');
  return time?.column === undefined ? undefined : { column: time.column, zone, format: time.format, writtenIn };
}

/** Checks a job given as JSON. Relative paths start at `baseFolder`. */
export function parseJob(json: unknown, baseFolder: string = process.cwd()): Job {
  const file = checkShape(json);
  const schema = schemaOf(file);
  const dimensions = schema.dimensions.map(({ name }) => name);
  const { splitBytes, fanIn, depth, shards } = file.tuning ?? {};
  if (fanIn !== undefined && depth !== undefined) throw new UsageError('tuning takes fanIn or depth, not both.');
  return {
    name: file.name,
    input: inputOf(file, baseFolder),
    store: storeLocation(file.store, baseFolder),
    time: timeOf(file, schema.zone),
    schema,
    ...(file.time?.weekStart && { weekStart: file.time.weekStart }),
    rollups: rollupsOf(file, dimensions),
    overlaps: overlapsOf(file, schema, dimensions),
    schedule: { at: file.schedule?.at ?? '04:00', lookBackDays: file.schedule?.lookBackDays ?? 0 },
    tuning: { splitBytes, fanIn, depth, shards },
  };
}

function readBytes(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new UsageError(`Cannot read the job file ${path}: ${messageOf(error)}`);
  }
}

/** Reads and checks a job file. Relative paths in it start at its folder. */
export function loadJob(path: string): Job {
  const bytes = readBytes(path);
  try {
    return parseJob(parseJson(bytes), dirname(resolve(path)));
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`${path}: ${error.message}`) : error;
  }
}
