/** Settings and kinds of file that a user might reach for. Each differs from the speed section's job as it says. */
import type { JobFile } from '../lib/job/job.js';
import { asInterval, relabelAsInt96 } from './data/int96.js';
import { LG_K } from './workload.js';

export interface Setting {
  label: string;
  /** The file's name, whose ending gives its format. */
  file: string;
  /** Its columns, from those of the events. `moment` is the time to the millisecond, and `n` the row's number. */
  columns: string;
  /** DuckDB's options for writing it, and what is then done to it. */
  written?: string;
  finish?: (path: string) => Promise<void>;
  /** Fields that replace the job's. It must keep the metric `users` and the dimension `country`. */
  job?: Partial<JobFile>;
  /** The same question for DuckDB: the function that reads the file, with `$file` for its path, and so on. */
  table?: string;
  day?: string;
  id?: string;
  /** The keys beside the day, as `expression AS name` where the two differ. */
  keys?: string[];
  /** Further aggregates, by the name of the metric. `exact` ones are checked. */
  others?: Record<string, string>;
  exact?: Record<string, string>;
}

const users = { type: 'hll', column: 'user_id', lgK: LG_K } as const;
const KEYS = 'country, device';
const SUM_OF_AMOUNTS = {
  job: { metrics: { users, amount: { type: 'sum', column: 'amount' } } },
  exact: { amount: 'sum(amount)' },
} as const;
const csvOf = (time: string, options = ''): string =>
  `read_csv($file, types = {ts: '${time}', user_id: 'VARCHAR', country: 'VARCHAR', device: 'VARCHAR'}${options})`;

export const SETTINGS: Setting[] = [
  {
    label: 'CSV, a `time.format` pattern',
    file: 'events.csv',
    columns: `strftime(moment, '%d %b %Y %I:%M:%S.%g %p') AS ts, user_id, ${KEYS}`,
    job: { time: { column: 'ts', format: 'dd MMM yyyy hh:mm:ss.SSS a' } },
    table: csvOf('TIMESTAMP', `, timestampformat = '%d %b %Y %I:%M:%S.%g %p'`),
  },
  {
    label: 'Parquet, a zone with daylight saving',
    file: 'events.parquet',
    // The clocks of New York go forward on 8 March.
    columns: `timezone('UTC', moment + INTERVAL 7 DAY) AS ts, user_id, ${KEYS}`,
    job: { time: { column: 'ts', zone: 'America/New_York' } },
    day: `timezone('America/New_York', ts)::DATE`,
  },
  {
    label: 'CSV, ids of 128 characters',
    file: 'events.csv',
    columns: `ts, sha256(user_id) || sha256(user_id || '.') AS user_id, ${KEYS}`,
    table: csvOf('TIMESTAMP'),
  },
  {
    label: 'Parquet, ids of 128 characters',
    file: 'events.parquet',
    columns: `ts, sha256(user_id) || sha256(user_id || '.') AS user_id, ${KEYS}`,
  },
  {
    label: 'Parquet, 64-bit integer ids',
    file: 'events.parquet',
    columns: `ts, (hash(user_id) >> 1)::BIGINT AS user_id, ${KEYS}`,
  },
  {
    label: 'Parquet, a sum of prices as doubles',
    file: 'events.parquet',
    columns: `ts, user_id, ${KEYS}, bytes / 100 AS amount`,
    ...SUM_OF_AMOUNTS,
  },
  {
    label: 'Parquet, a sum of 17-digit doubles in split byte streams',
    file: 'events.parquet',
    columns: `ts, user_id, ${KEYS}, sqrt(n) AS amount`,
    written: 'PARQUET_VERSION v2',
    ...SUM_OF_AMOUNTS,
  },
  {
    label: 'Parquet, delta encodings',
    file: 'events.parquet',
    columns: `moment AS ts, user_id, ${KEYS}`,
    written: 'PARQUET_VERSION v2',
  },
  {
    label: 'Parquet, gzip pages and INT96 times',
    file: 'events.parquet',
    columns: `${asInterval('moment')} AS ts, user_id, ${KEYS}`,
    written: 'COMPRESSION gzip',
    finish: relabelAsInt96,
  },
  {
    label: 'CSV, zstd',
    file: 'events.csv.zst',
    columns: `ts, user_id, ${KEYS}, url, bytes`,
    written: 'FORMAT csv',
    table: csvOf('TIMESTAMP'),
  },
  {
    label: 'JSON Lines, nested',
    file: 'events.jsonl',
    columns: `ts, {id: user_id, plan: 'free'} AS "user",
      {geo: {country: country}, device: {type: device}, page: {url: url, tags: ['shop', 'item']}} AS context`,
    job: {
      dimensions: [
        { name: 'country', column: 'context.geo.country' },
        { name: 'device', column: 'context.device.type' },
      ],
      metrics: { users: { ...users, column: 'user.id' } },
    },
    table: `read_ndjson($file, columns = {ts: 'TIMESTAMP', "user": 'STRUCT(id VARCHAR)',
      context: 'STRUCT(geo STRUCT(country VARCHAR), device STRUCT(type VARCHAR))'})`,
    id: '"user".id',
    keys: ['context.geo.country AS country', 'context.device.type AS device'],
  },
];
