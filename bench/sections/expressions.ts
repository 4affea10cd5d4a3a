/** Jobs with expressions, on one core against DuckDB and ClickHouse. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import type { JobFile } from '../../lib/job/job.js';
import type { BatchSummary } from '../../lib/pipeline/tasks/steps.js';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import { copy } from '../data/files.js';
import { alternate } from '../measure.js';
import { CLICKHOUSE_SETTINGS, PEERS, type Peer, timeStatement } from '../peers.js';
import { atLeast, duration, figure, times } from '../report.js';
import type { Bench, Report } from '../section.js';
import { checkRun, errorOf, LG_K, timeRun, warmCache } from '../workload.js';

interface Question {
  label: string;
  job(input: string): Partial<JobFile>;
  /** The keys beside the day and the country, as each peer spells them. */
  keys: Record<string, Record<Peer, string>>;
  country?: string;
  where?: string;
  /** The condition of a second metric, `heavy`. */
  heavy?: string;
}

const LEAST_RATIO = 2.5;
/** DuckDB's sketch has 64 registers; an error far beyond theirs means that a peer answered another question. */
const MOST_PEER_ERROR = 0.3;
const MOST_ERROR = 0.04;
const users = { type: 'hll', column: 'user_id', lgK: LG_K } as const;
const everywhere = (sql: string): Record<Peer, string> => ({ DuckDB: sql, ClickHouse: sql });

const WHERE = "url not like '%toys%' and bytes > 500";
const FILTER: Question = {
  label: `\`${WHERE}\``,
  job: (path) => ({ input: { path, where: WHERE } }),
  keys: { device: everywhere('device') },
  where: WHERE,
};

const HEAVY = "bytes > 50000 and device = 'phone'";
const SIZE = "case when bytes < 1000 then 'small' when bytes < 50000 then 'medium' else 'large' end";
const SECTION = "upper(split_part(url, '/', 2))";
const section = { DuckDB: SECTION, ClickHouse: "upper(splitByChar('/', url)[2])" };
const metrics = { users, heavy: { ...users, where: HEAVY } };
const DERIVED: Question = {
  label: 'Two derived dimensions, and a filtered metric',
  job: () => ({ derive: { country: 'lower(country)', section: SECTION }, dimensions: ['country', 'section'], metrics }),
  country: 'lower(country) AS country',
  keys: { section },
  heavy: HEAVY,
};
const MORE_KEYS: Question = {
  label: 'Three dimensions, two of them derived, and a filtered metric',
  job: () => ({ derive: { section: SECTION, size: SIZE }, dimensions: ['country', 'section', 'size'], metrics }),
  keys: { section, size: everywhere(SIZE) },
  heavy: HEAVY,
};

const PATTERN = "'^/([a-z]+)/item-[0-9]+[?]ref=[0-9a-f]+$'";
const EXTRACT: Question = {
  label: '`regexp_extract`',
  job: () => ({ derive: { section: `regexp_extract(url, ${PATTERN}, 1)` }, dimensions: ['country', 'section'] }),
  keys: { section: { DuckDB: `regexp_extract(url, ${PATTERN}, 1)`, ClickHouse: `extract(url, ${PATTERN})` } },
};

const differentUrls = (rows: number): number => Math.ceil(rows / 10);

function select(
  peer: Peer,
  { keys, country = 'country', where = 'true', heavy }: Question,
  input: string,
  isExact = false,
): string {
  const isCsv = input.endsWith('.csv');
  const spelt = Object.entries(keys).map(([name, key]) => (key[peer] === name ? name : `${key[peer]} AS ${name}`));
  if (peer === 'ClickHouse') {
    const types = 'ts DateTime, user_id String, country String, device String, url String, bytes Int32';
    const measures = [`uniqCombined64(${LG_K})(user_id) AS users`];
    if (heavy) measures.push(`uniqCombined64If(${LG_K})(user_id, ${heavy}) AS heavy`);
    return `SELECT toDate32(ts) AS day, ${country}, ${[...spelt, ...measures]}
      FROM file(${sqlText(input)}, ${isCsv ? 'CSVWithNames' : 'Parquet'}, '${types}') WHERE ${where} GROUP BY ALL
      SETTINGS ${[...CLICKHOUSE_SETTINGS, "date_time_input_format = 'basic'"]}`;
  }
  const types = "{ts: 'TIMESTAMP', user_id: 'VARCHAR', country: 'VARCHAR', url: 'VARCHAR', bytes: 'INTEGER'}";
  const count = isExact ? 'count(DISTINCT user_id)' : 'approx_count_distinct(user_id)';
  const measures = [`${count} AS users`, ...(heavy ? [`${count} FILTER (${heavy}) AS heavy`] : [])];
  return `SELECT ts::DATE${isExact ? '::VARCHAR' : ''} AS day, ${country}, ${[...spelt, ...measures]}
    FROM ${isCsv ? `read_csv(${sqlText(input)}, types = ${types})` : `read_parquet(${sqlText(input)})`}
    WHERE ${where} GROUP BY ALL`;
}

async function checkHeavy(files: string[], exact: string): Promise<void> {
  const duckdb = await openDuckDb();
  const [row] = await duckdb.all(`SELECT (SELECT sum(heavy) FROM read_parquet([${files.map(sqlText)}]))
    / (SELECT sum(heavy) FROM read_parquet(${sqlText(exact)})) - 1 AS error`);
  duckdb.close();
  if (!(Math.abs(row.error) <= MOST_ERROR)) throw new Error(`The filtered metric is off by ${row.error}.`);
}

async function race(bench: Bench, question: Question, input: string, target?: number): Promise<string[]> {
  console.error(`  ${question.label}`);
  const folder = bench.scratch();
  const answerOf = (name: string): string => join(folder, `${name}.parquet`);
  let summary: BatchSummary | undefined;
  const ours = async (): Promise<number> => {
    const run = await timeRun({ input, by: 'device', fields: question.job(input) }, folder);
    summary = run.summary;
    return run.seconds;
  };
  const theirs = (peer: Peer) => (): Promise<number> => {
    const [out, sql] = [sqlText(answerOf(peer)), select(peer, question, input)];
    rmSync(answerOf(peer), { force: true });
    const isDuckDb = peer === 'DuckDB';
    return timeStatement(
      peer,
      isDuckDb ? `COPY (${sql}) TO ${out}` : `INSERT INTO FUNCTION file(${out}, Parquet) ${sql}`,
    );
  };
  warmCache(input);
  const seconds = await alternate(bench.repeats, { ours, DuckDB: theirs('DuckDB'), ClickHouse: theirs('ClickHouse') });

  const [exact, keys] = [answerOf('exact'), Object.keys(question.keys).join()];
  await copy(select('DuckDB', question, input, true), exact);
  await checkRun(summary, bench.rows, exact, keys);
  if (question.heavy) await checkHeavy(summary.files, exact);
  for (const peer of PEERS) {
    const error = await errorOf([answerOf(peer)], exact, keys);
    if (!(error <= MOST_PEER_ERROR)) throw new Error(`${peer}'s counts have a relative error of ${error}.`);
  }
  const ratio = Math.min(...PEERS.map((peer) => seconds[peer])) / seconds.ours;
  const timings = [seconds.ours, ...PEERS.map((peer) => seconds[peer])].map(duration);
  const format = input.endsWith('.csv') ? 'CSV' : 'Parquet';
  return [question.label, format, ...timings, times(ratio), target === undefined ? '' : atLeast(ratio, target)];
}

/** The events, with each url made one of `differentUrls`, which come round in turn. */
async function writeManyUrls(bench: Bench): Promise<string> {
  const path = join(bench.scratch(), 'events.csv');
  const number = `file_row_number % ${differentUrls(bench.rows)}`;
  const url = `'/' || ['audio', 'bikes', 'games', 'kitchen'][1 + ${number} % 4] || '/item-' || (${number})
    || '?ref=' || md5((${number})::VARCHAR)[:8]`;
  const events = `read_parquet(${sqlText(await bench.data('events.parquet'))}, file_row_number = true)`;
  await copy(`SELECT ts, user_id, country, device, ${url} AS url, bytes FROM ${events}`, path);
  return path;
}

export async function run(bench: Bench): Promise<Report[]> {
  const [csv, parquet] = [await bench.data('events.csv'), await bench.data('events.parquet')];
  const rows: string[][] = [];
  for (const question of [FILTER, DERIVED, MORE_KEYS]) {
    rows.push(await race(bench, question, csv, LEAST_RATIO), await race(bench, question, parquet));
  }
  rows.push(await race(bench, EXTRACT, await writeManyUrls(bench)));
  return [
    {
      title: 'Expressions on one core',
      columns: ['Job', 'Input', 'sketchtree', ...PEERS, 'Against the faster peer', 'Must reach'],
      rows,
      notes: [
        'The question and the method of the speed section. The derived dimensions are a part of the url in capitals ' +
          `and either \`lower(country)\` or a \`case\` over \`bytes\`. The second metric takes the rows where \`${HEAVY}\`. For ` +
          `\`regexp_extract\`, the url has ${figure(differentUrls(bench.rows))} different values, and the pattern ` +
          'covers all of each. Counts are checked against exact ones.',
      ],
    },
  ];
}
