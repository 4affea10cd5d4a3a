/** Messages name the fields of a job file. `count` and `init` have none, and name their flags instead. */

export const COUNT_METRIC = 'uniques';

export const FLAGS_OF_FIELDS: Record<string, string> = {
  'input.path': 'The path',
  'input.format': '--input-format',
  'input.columns': '--columns',
  'input.separator': '--separator',
  'input.encoding': '--encoding',
  'input.decimal': '--decimal',
  'input.logFormat': '--log-format',
  'input.unnest': '--unnest',
  'input.nulls': '--nulls',
  'input.where': '--where',
  'input.maxBadRows': '--max-bad-rows',
  'derive.': '--derive ',
  'derive the id with lower(), and run those batches again': '--derive the id with lower()',
  'input.requesterPays': '--requester-pays',
  'time.format': '--time-format',
  'time.weekStart': '--week-start',
  'time.zone': '--zone',
  'time.column': '--time',
  [`metrics.${COUNT_METRIC}.lgK`]: '--lg-k',
  [`metrics.${COUNT_METRIC}.idType`]: '--id-type',
  [`metrics.${COUNT_METRIC}.column`]: '--id',
  [`metrics.${COUNT_METRIC}.type`]: '--type',
  'idType "string"': '--id-type string',
  'idType "long" and run every batch again': '--id-type long',
  ' To publish an empty batch, set input.allowEmpty.': '',
};

/** A field's name, or else users' text that may look like one: a quoted name or a part of a path. */
const FIELD_OR_TEXT = new RegExp(
  `${Object.keys(FLAGS_OF_FIELDS).join('|').replace(/[.()]/g, '\\$&')}|"(?:[^"\\\\]|\\\\.)*"|/[^\\s"]*`,
  'g',
);

export function withFlags(message: string): string {
  return message.replace(FIELD_OR_TEXT, (found) => FLAGS_OF_FIELDS[found] ?? found);
}
