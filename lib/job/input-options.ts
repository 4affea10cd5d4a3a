/** How a job says to read its input. */

const TABLE_FORMATS = ['iceberg', 'delta'] as const;
export type TableFormat = (typeof TABLE_FORMATS)[number];

export const INPUT_FORMATS = [
  'csv',
  'tsv',
  'jsonl',
  'json',
  'parquet',
  'avro',
  ...TABLE_FORMATS,
  'lines',
  'combined',
  'cloudfront',
  'alb',
  'w3c',
  's3-access',
  'elb',
  'vpc-flow',
  'snowplow',
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

export function isTableFormat(format: InputFormat | undefined): format is TableFormat {
  return TABLE_FORMATS.some((known) => known === format);
}

/** How a job says to read its files. Whatever is absent is detected. */
export interface InputOptions {
  format?: InputFormat;
  /** Names for a file with no header. */
  columns?: string[];
  separator?: string;
  /** A WHATWG encoding label. */
  encoding?: string;
  /** The decimal mark in sums. */
  decimal?: '.' | ',';
  /** An Apache `LogFormat` or an nginx `log_format`. */
  logFormat?: string;
  /** The path of a list whose items are the rows. */
  unnest?: string;
  /** Texts that mean null. */
  nulls?: string[];
  /** Not a field of the job file: for a trial, about how many rows of each object to read. */
  firstRows?: number;
}

export interface TimeOptions {
  column: string;
  zone: string;
  format?: string;
  /** The zone of times that name none. Default: `zone`. */
  writtenIn?: string;
}
