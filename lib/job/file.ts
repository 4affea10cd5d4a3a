/** The job file's shape. The descriptions are what an editor shows, through the JSON Schema. */
import * as z from 'zod/mini';
import { optional, relativeError, required, text } from '../common/shape.js';
import { MAX_DIMENSIONS, MAX_GRAINS } from '../kernel/abi/aggregate.js';
import { METRIC_KINDS, type MetricField } from '../metrics/index.js';
import { INPUT_FORMATS } from './input-options.js';
import { WEEK_STARTS } from './schema.js';

const MAX_ROLLUPS = MAX_GRAINS - 1;
const MAX_NULLS = 64;
const MAX_SHARDS = 4096;
const MAX_LOOK_BACK_DAYS = 31;

const whole = (least: number, most = Number.MAX_SAFE_INTEGER) => z.int().check(z.gte(least), z.lte(most));

export function metricShape(): z.ZodMiniType<MetricField> {
  const where = optional(text, 'Take only the rows that pass this condition.');
  const shapes = METRIC_KINDS.map(({ fields }) => z.extend(fields, { where })) as z.ZodMiniObject[] as [
    z.ZodMiniObject,
  ];
  return z.discriminatedUnion('type', shapes) as z.ZodMiniType as z.ZodMiniType<MetricField>;
}

const inputShape = z.strictObject({
  path: required(
    text,
    'A file, folder, prefix, glob or table. With {date}, {epochMillis}, or {yyyy}, {MM} or {M}, and {dd} or {d}, each date is a batch.',
  ),
  batchBy: optional(text, "For a table: the date or time column whose day, in the job's zone, puts a row in a batch."),
  format: optional(z.enum(INPUT_FORMATS), 'Detected when absent.'),
  columns: optional(z.array(text).check(z.minLength(1)), 'Names for a file with no header.'),
  separator: optional(z.string().check(z.length(1)), 'The character between fields. Detected when absent.'),
  encoding: optional(text, 'The text encoding, such as windows-1252. Detected when absent.'),
  decimal: optional(z.enum(['.', ',']), 'The decimal mark in numbers. Detected when absent.'),
  logFormat: optional(text, 'An Apache LogFormat or nginx log_format string, pasted as it is.'),
  unnest: optional(text, "The path of a list. Each item is a row, and the record's other fields repeat."),
  nulls: optional(z.array(z.string()).check(z.maxLength(MAX_NULLS)), 'Texts that mean null, in any column.'),
  where: optional(text, 'Keep only the rows that pass this condition.'),
  maxBadRows: optional(whole(0), 'How many malformed rows a batch may skip. Default 0.'),
  allowEmpty: optional(z.boolean(), 'Publish a batch with no input as empty, and do not fail.'),
  requesterPays: optional(z.boolean(), 'Accept the charges for reading a Requester Pays bucket.'),
});

const dimensionShape = z.strictObject({
  name: text,
  column: optional(text, 'A column or dotted path. Default: the name.'),
  split: optional(text, '"words", or a separator: the row goes under each of its values.'),
});

export const jobFileShape = z.strictObject({
  $schema: z.optional(z.string()),
  name: required(text.check(z.maxLength(128)), 'Names the job and its deployed stack.'),
  input: inputShape,
  store: required(text, 'The folder or s3:// prefix that sketches are kept in.'),
  time: z.optional(
    z.strictObject({
      column: optional(text, "The column that puts a row on a day. Default: the batch's date."),
      zone: optional(text, 'The IANA zone that days are cut in. Default UTC.'),
      format: optional(text, 'How times are written. Detected when absent.'),
      writtenIn: optional(text, 'The IANA zone of times that name none. Default: time.zone.'),
      weekStart: optional(z.enum(WEEK_STARTS), 'The first day of a week, in answers. Default monday.'),
    }),
  ),
  derive: optional(z.record(text, text), 'New columns, each made by an expression, by name.'),
  dimensions: z.optional(z.array(z.union([text, dimensionShape])).check(z.maxLength(MAX_DIMENSIONS))),
  metrics: z.record(text, z.lazy(metricShape)),
  error: optional(relativeError, 'The relative standard error of every distinct metric that sets no size.'),
  rollups: optional(z.array(z.array(text)).check(z.maxLength(MAX_ROLLUPS)), 'Coarser groupings to store as well.'),
  overlaps: optional(z.array(z.strictObject({ metric: text, by: text })), 'Users in common to store for each day.'),
  schedule: z.optional(
    z.strictObject({
      at: optional(
        z.string().check(z.regex(/^([01]\d|2[0-3]):[0-5]\d$/, 'must be a time of day written HH:MM')),
        "When the deployed job starts, in the job's zone. Default 04:00.",
      ),
      lookBackDays: optional(whole(0, MAX_LOOK_BACK_DAYS), 'How many earlier days to check for late files. Default 0.'),
    }),
  ),
  tuning: z.optional(
    z.strictObject({
      splitBytes: optional(whole(1), 'How much input a map task reads.'),
      fanIn: optional(whole(2), 'How many spills a reduce task merges. Default 64.'),
      depth: optional(whole(1), 'The most levels that the tree may have, in place of fanIn.'),
      shards: optional(whole(1, MAX_SHARDS), 'How many ranges of keys are merged side by side.'),
    }),
  ),
});

/** A job as it is written in its file. */
export type JobFile = z.infer<typeof jobFileShape>;

export function jobJsonSchema(): object {
  return { ...z.toJSONSchema(jobFileShape, { target: 'draft-7' }), title: 'sketchtree job' };
}
