/** Settings and kinds of file that a user might reach for. Each differs from the speed section's job as it says. */
import type { JobFile } from '../../lib/job/job.js';
import { withWords } from '../data/events.js';
import { asInterval, relabelAsInt96 } from '../data/int96.js';
import { LG_K } from '../workload.js';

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

const numbered = (prefix: string, count: number): string[] =>
  Array.from({ length: count }, (_, index) => prefix + index);
const byName = <Value>(names: string[], valueFor: (name: string) => Value, suffix = ''): Record<string, Value> =>
  Object.fromEntries(names.map((name) => [name + suffix, valueFor(name)]));
const IDS = numbered('id', 9);
const AMOUNTS = numbered('amount', 10);
const TRAITS = numbered('trait', 19);
/** A few values each, which go together as a device's properties do. */
const traitColumns = (names: string[]): string =>
  names.map((name, index) => `'value ' || hash(hash(user_id) % 500, ${index}) % ${2 + (index % 5)} AS ${name}`).join();
/** Three of 30,000 words, some far more common than others, so that few phrases repeat. */
const phrase = (stem: string, separator: string): string =>
  [1, 2, 3]
    .map((place) => `'${stem}' || (30000 * pow(hash(n, ${place}) / 2 ** 64, 4))::INTEGER`)
    .join(` || '${separator}' || `);
const byToken = (split: string): Pick<Setting, 'job' | 'keys'> => ({
  job: { dimensions: ['country', { name: 'token', column: 'phrase', split }] },
  keys: ['country', 'token'],
});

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
  {
    label: 'Parquet, 30 metrics',
    file: 'events.parquet',
    columns: `ts, user_id, ${KEYS}, ${IDS.map((name, index) => `'${name}-' || hash(user_id) % ${10 ** (2 + (index % 4))} AS ${name}`)},
      ${AMOUNTS.map((name, index) => `bytes % ${1000 + index} AS ${name}`)}`,
    job: {
      metrics: {
        users,
        ...byName(IDS, (column) => ({ ...users, column }), '_count'),
        ...byName(AMOUNTS, (column) => ({ type: 'sum', column }), '_sum'),
        ...byName(AMOUNTS, (column) => ({ type: 'max', column }), '_max'),
      },
    },
    others: byName(IDS, (name) => `approx_count_distinct(${name})`, '_count'),
    exact: {
      ...byName(AMOUNTS, (name) => `sum(${name})`, '_sum'),
      ...byName(AMOUNTS, (name) => `max(${name})`, '_max'),
    },
  },
  {
    label: 'Parquet, 20 dimensions',
    file: 'events.parquet',
    columns: `ts, user_id, country, ${traitColumns(TRAITS)}`,
    job: { dimensions: ['country', ...TRAITS] },
    keys: ['country', ...TRAITS],
  },
  {
    label: 'CSV, 12 roll-ups (DuckDB does none)',
    file: 'events.csv',
    columns: `ts, user_id, ${KEYS}, ${traitColumns(TRAITS.slice(0, 4))}`,
    job: {
      dimensions: ['country', 'device', ...TRAITS.slice(0, 4)],
      rollups: [[], ['country'], ...['device', ...TRAITS.slice(0, 4)].flatMap((name) => [[name], ['country', name]])],
    },
    table: csvOf('TIMESTAMP'),
    keys: ['country', 'device', ...TRAITS.slice(0, 4)],
  },
  {
    label: 'Parquet, millions of keys',
    file: 'events.parquet',
    columns: 'ts, user_id, country, url',
    job: { dimensions: ['country', 'url'] },
    keys: ['country', 'url'],
  },
  {
    label: 'Parquet, lists of ids',
    file: 'events.parquet',
    columns: `ts, [user_id, 'u' || n % 100000, 'v' || bytes] AS ids, ${KEYS}`,
    job: { metrics: { users: { ...users, column: 'ids' } } },
    table: '(SELECT *, unnest(ids) AS user_id FROM read_parquet($file))',
  },
  {
    label: 'Parquet, a split at a separator',
    file: 'events.parquet',
    columns: `ts, user_id, country, ${phrase('tag', '|')} AS phrase`,
    ...byToken('|'),
    table: `(SELECT *, unnest(string_split(phrase, '|')) AS token FROM read_parquet($file))`,
  },
  {
    label: 'Parquet, non-ASCII words of phrases that seldom repeat',
    file: 'events.parquet',
    columns: `ts, user_id, country, ${phrase('Слово', ' ')} AS phrase`,
    ...byToken('words'),
    table: withWords('read_parquet($file)', 'phrase'),
  },
];
