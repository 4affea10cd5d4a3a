/** Whole jobs of the kind that people write: with words, several metrics and roll-ups, and with stored overlaps. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { JobFile } from '../../lib/job/job.js';
import type { BatchSummary } from '../../lib/pipeline/tasks/steps.js';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import { withWords } from '../data/events.js';
import { copy, type DataFile } from '../data/files.js';
import { alternate } from '../measure.js';
import { CLICKHOUSE_SETTINGS, PEERS, type Peer, timeStatement } from '../peers.js';
import { atLeast, duration, figure, times } from '../report.js';
import type { Bench, Report } from '../section.js';
import { checkExactMetrics, checkRun, errorOf, LG_K, MOST_PEER_ERROR, timeRun, warmCache } from '../workload.js';

interface WordJob {
  label: string;
  fields: Partial<JobFile>;
  /** The keys beside the day and `country`. */
  by: string;
  exact: DataFile;
  /** Aggregates that both peers spell alike and that must be exact, by the name of the metric. */
  totals: Record<string, string>;
}

const token = { name: 'token', column: 'url', split: 'words' };
const users = { type: 'theta', column: 'user_id', lgK: LG_K } as const;
/** How many times faster than the faster peer: what must be reached, and the goal. */
const TARGETS = [2.5, 5];
const SEGMENTS = 2000;

export const WORD_JOBS: WordJob[] = [
  {
    label: "Theta by country and the URL's words",
    fields: { dimensions: ['country', token], metrics: { users } },
    by: 'token',
    exact: 'exact-by-word.parquet',
    totals: {},
  },
  {
    label: "The README's: three dimensions with words, Theta, count, sum, two roll-ups",
    fields: {
      dimensions: ['country', 'device', token],
      metrics: { users, hits: { type: 'count' }, octets: { type: 'sum', column: 'bytes' } },
      rollups: [[], ['country', 'device']],
    },
    by: 'device, token',
    exact: 'exact-by-device-and-word.parquet',
    totals: { hits: 'count(*)', octets: 'sum(bytes)' },
  },
];

function peerSql(peer: Peer, { by, totals }: WordJob, input: string, out: string): string {
  const others = Object.entries(totals).map(([name, aggregate]) => `, ${aggregate} AS ${name}`);
  if (peer === 'DuckDB') {
    const types = `{ts: 'TIMESTAMP', user_id: 'VARCHAR', country: 'VARCHAR', url: 'VARCHAR', bytes: 'BIGINT'}`;
    return `COPY (SELECT ts::DATE AS day, country, ${by}, approx_count_distinct(user_id) AS users${others.join('')}
      FROM ${withWords(`read_csv(${sqlText(input)}, types = ${types})`)} GROUP BY ALL) TO ${sqlText(out)} (FORMAT parquet)`;
  }
  const columns = 'ts DateTime, user_id String, country String, device String, url String, bytes Int64';
  return `INSERT INTO FUNCTION file(${sqlText(out)}, Parquet)
    SELECT toDate32(ts) AS day, country, ${by}, uniqCombined64(${LG_K})(user_id) AS users${others.join('')}
    FROM (SELECT *, arrayJoin(arrayDistinct(splitByNonAlpha(lower(url)))) AS token
          FROM file(${sqlText(input)}, CSVWithNames, '${columns}'))
    GROUP BY ALL SETTINGS ${CLICKHOUSE_SETTINGS.join(', ')}`;
}

async function race(bench: Bench, job: WordJob): Promise<string[]> {
  const { label, fields, by, totals } = job;
  const [input, exact, folder] = [await bench.data('events.csv'), await bench.data(job.exact), bench.scratch()];
  const answerOf = (peer: Peer): string => join(folder, `${peer}.parquet`);
  const summaries: BatchSummary[] = [];
  const ours = async (): Promise<number> => {
    const { seconds, summary } = await timeRun({ input, by: 'url', fields }, folder);
    summaries.unshift(summary);
    return seconds;
  };
  const theirs = (peer: Peer) => (): Promise<number> => {
    rmSync(answerOf(peer), { force: true });
    return timeStatement(peer, peerSql(peer, job, input, answerOf(peer)));
  };
  warmCache(input);
  const seconds = await alternate(bench.repeats, { ours, DuckDB: theirs('DuckDB'), ClickHouse: theirs('ClickHouse') });

  const [summary] = summaries;
  await checkRun(summary, bench.rows, exact, by);
  await checkExactMetrics(summary.files, exact, `country, ${by}`, Object.keys(totals));
  if (fields.rollups) {
    const files = [join(folder, 'store/data/*/*/rollup-2/*.parquet')];
    const byDevice = await bench.data('exact-totals-by-device.parquet');
    await checkRun({ ...summary, files }, bench.rows, byDevice, 'device');
    await checkExactMetrics(files, byDevice, 'country, device', Object.keys(totals));
  }
  for (const peer of PEERS) {
    const error = await errorOf([answerOf(peer)], exact, by);
    if (!(error <= MOST_PEER_ERROR)) throw new Error(`${peer}'s counts have a relative error of ${error}.`);
  }
  const ratio = Math.min(...PEERS.map((peer) => seconds[peer])) / seconds.ours;
  const timings = [seconds.ours, ...PEERS.map((peer) => seconds[peer])].map(duration);
  return [label, figure(summary.keys), ...timings, times(ratio), ...TARGETS.map((target) => atLeast(ratio, target))];
}

export async function words(bench: Bench): Promise<Report[]> {
  const rows: string[][] = [];
  for (const job of WORD_JOBS) {
    console.error(`  ${job.label}`);
    rows.push(await race(bench, job));
  }
  return [
    {
      title: 'Jobs with words, on one core',
      columns: ['Job', 'Keys', 'sketchtree', ...PEERS, 'Against the faster peer', 'Must reach', 'Goal'],
      rows,
      notes: [
        'The CSV and the method of the speed section. The peers do only the finest grouping, with `unnest` or ' +
          '`arrayJoin`, and keep their HLL. Keys, counts and sums are checked against exact ones.',
      ],
    },
  ];
}

/** Throws unless the stored pairs are those with a user in common, each with its count. Returns how many there are. */
async function checkPairs(files: string[], input: string): Promise<number> {
  const duckdb = await openDuckDb();
  const [{ pairs, wrong }] = await duckdb.all(
    `WITH members AS (SELECT DISTINCT user_id, segment FROM read_parquet(${sqlText(input)})),
          exact AS (SELECT x.segment AS a, y.segment AS b, count(*) AS users
                    FROM members AS x JOIN members AS y ON x.user_id = y.user_id AND x.segment < y.segment GROUP BY ALL)
     SELECT count(*) AS pairs, count(*) FILTER (found.users IS DISTINCT FROM exact.users) AS wrong
     FROM read_parquet([${files.map(sqlText).join()}]) AS found FULL JOIN exact USING (a, b)`,
  );
  duckdb.close();
  if (wrong !== 0n) throw new Error(`${wrong} of the ${pairs} stored overlaps are wrong.`);
  return Number(pairs);
}

export async function overlaps(bench: Bench): Promise<Report[]> {
  const folder = bench.scratch();
  const input = join(folder, 'segments.parquet');
  // Few enough that no segment is sampled, so that every pair can be checked exactly.
  const rows = Math.min(bench.rows, SEGMENTS * 2 ** (LG_K - 2));
  await copy(
    `SELECT ts, 'u' || hash(user_id) % ${Math.ceil(rows / 10)} AS user_id, 's' || hash(file_row_number) % ${SEGMENTS} AS segment
     FROM read_parquet(${sqlText(await bench.data('events.parquet'))}, file_row_number = true) LIMIT ${rows}`,
    input,
  );
  const table: string[][] = [];
  for (const workers of [1, 2]) {
    let files: string[] = [];
    const timed = (overlaps: JobFile['overlaps']) => async (): Promise<number> => {
      const fields = { dimensions: ['segment'], metrics: { users }, overlaps };
      const { seconds, summary } = await timeRun({ input, by: 'url', fields }, folder, workers);
      files = summary.overlapFiles;
      return seconds;
    };
    const contenders = { without: timed([]), with: timed([{ metric: 'users', by: 'segment' }]) };
    const seconds = await alternate(bench.repeats, contenders);
    const pairs = figure(await checkPairs(files, input));
    table.push([
      String(workers),
      pairs,
      duration(seconds.without),
      duration(seconds.with),
      times(seconds.with / seconds.without),
    ]);
  }
  return [
    {
      title: 'Stored overlaps',
      columns: ['Workers', 'Pairs', 'Without overlaps', 'With them', 'With over without'],
      rows: table,
      notes: [
        `One day of ${figure(rows)} rows in ${figure(SEGMENTS)} segments. Every pair is checked against its exact count.`,
      ],
    },
  ];
}
