/** How a job says to read its input. */

export const INPUT_FORMATS = [
  'csv',
  'tsv',
  'jsonl',
  'json',
  'parquet',
  'lines',
  'combined',
  'cloudfront',
  'alb',
] as const;
export type InputFormat = (typeof INPUT_FORMATS)[number];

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
}

export interface TimeOptions {
  column: string;
  zone: string;
  format?: string;
}
