/** The same question for DuckDB and ClickHouse, each told the types that it would otherwise spend time guessing. */
import { rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { sqlText } from '../test/support/duckdb.js';
import { utcDay } from './data/events.js';
import type { PeerRequest } from './scripts/peer.js';
import { runScript } from './scripts.js';
import { LG_K, type Workload } from './workload.js';

export type Peer = PeerRequest['peer'];

const MANIFEST = fileURLToPath(new URL('package.json', import.meta.url));
const PACKAGES: Record<Peer, string> = { DuckDB: '@duckdb/node-api', ClickHouse: 'chdb' };
export const PEERS = Object.keys(PACKAGES) as Peer[];

export const CLICKHOUSE_SETTINGS = [
  'max_threads = 1',
  'max_parsing_threads = 1',
  'input_format_parallel_parsing = 0',
  'output_format_parallel_formatting = 0',
  'output_format_parquet_parallel_encoding = 0',
  "session_timezone = 'UTC'",
];

const isJson = (input: string): boolean => /\.jsonl(\.gz)?$/.test(input);
const isMessy = (input: string): boolean => /messy\.\w+$/.test(input);

function duckDbSql({ input, by }: Workload, out: string): string {
  const [time, id, day] = isMessy(input)
    ? ['TIMESTAMPTZ', 'BIGINT', utcDay('ts')]
    : ['TIMESTAMP', 'VARCHAR', 'ts::DATE'];
  const types = `{ts: '${time}', user_id: '${id}', country: 'VARCHAR', ${by}: 'VARCHAR'}`;
  let table = `read_csv(${sqlText(input)}, types = ${types})`;
  if (isJson(input)) table = `read_ndjson(${sqlText(input)}, columns = ${types})`;
  if (input.endsWith('.parquet')) table = `read_parquet(${sqlText(input)})`;
  return `COPY (
    SELECT ${day} AS day, country, ${by}, approx_count_distinct(user_id) AS users FROM ${table} GROUP BY ALL
  ) TO ${sqlText(out)} (FORMAT parquet)`;
}

function clickHouseSql({ input, by }: Workload, out: string): string {
  const ids = isMessy(input) ? 'ts DateTime64(3), user_id Int64' : 'ts DateTime, user_id String';
  const format = isJson(input) ? 'JSONEachRow' : 'CSVWithNames';
  const layout = input.endsWith('.parquet') ? 'Parquet' : `${format}, '${ids}, country String, ${by} String'`;
  const times = `date_time_input_format = '${isMessy(input) ? 'best_effort' : 'basic'}'`;
  return `INSERT INTO FUNCTION file(${sqlText(out)}, Parquet)
    SELECT toDate32(ts) AS day, country, ${by}, uniqCombined64(${LG_K})(user_id) AS users
    FROM file(${sqlText(input)}, ${layout}) GROUP BY ALL SETTINGS ${[...CLICKHOUSE_SETTINGS, times].join(', ')}`;
}

/** The seconds that a peer takes to write its answer to `out`, as Parquet. */
export function timePeer(peer: Peer, workload: Workload, out: string): Promise<number> {
  rmSync(out, { force: true });
  return timeStatement(peer, (peer === 'DuckDB' ? duckDbSql : clickHouseSql)(workload, out));
}

/** The seconds that a peer takes over a statement, on one thread. */
export function timeStatement(peer: Peer, sql: string): Promise<number> {
  return runScript<number>('peer', { peer, sql, manifest: MANIFEST } satisfies PeerRequest);
}

export function describePeer(peer: Peer): string {
  const { name, version } = createRequire(MANIFEST)(`${PACKAGES[peer]}/package.json`);
  return `${peer} (${name} ${version})`;
}
