/** Questions answered from stored sketches, beside the work that they spare. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Row } from '../../lib/common/table.js';
import type { Job, JobFile } from '../../lib/index.js';
import { SketchBank } from '../../lib/sketches/bank.js';
import { openDuckDb, sqlText } from '../../test/support/duckdb.js';
import { alternate, library, secondsOf, timeSketchtree } from '../measure.js';
import { atLeast, atMost, duration, figure, size } from '../report.js';
import type { Bench, Report, Section } from '../section.js';

const MONTH = { from: '2026-03-01', to: '2026-03-30' };
const SEGMENTS = 2000;
const LG_K = 12;
/** DuckDB takes seconds, and varies little. */
const MOST_REPEATS = 3;
const WARM_UP_QUERIES = 5;
/** Intersecting every pair would take up most of the benchmark. */
const SAMPLED_PAIR_STRIDE = 41;
/** Four standard errors. */
const TOLERANCE = (4 * 1.04) / Math.sqrt(2 ** LG_K);

/** Writes what `select` makes of the benchmark's events into a new folder, and runs a job over it. */
async function store(bench: Bench, select: string, partitioning: string, fields: Omit<JobFile, 'name' | 'store'>) {
  const folder = bench.scratch();
  const duckdb = await openDuckDb();
  const events = `read_parquet(${sqlText(await bench.data('events.parquet'))}, file_row_number = true)`;
  const target = sqlText(join(folder, 'in'));
  await duckdb.all(`COPY (WITH events AS (FROM ${events}) ${select}) TO ${target} (FORMAT parquet ${partitioning})`);
  duckdb.close();
  const path = join(folder, 'job.json');
  writeFileSync(path, JSON.stringify({ name: 'bench', store: 'store', ...fields }));
  await timeSketchtree(['run', path, ...(partitioning ? ['--from', MONTH.from, '--to', MONTH.to] : [])], { cores: 2 });
  return { folder, path, job: (await library()).loadJob(path) };
}

function checkCounts(rows: Row[], metric: string, exact: Map<unknown, number>): void {
  const wrong = rows.find((row) => !(Math.abs(Number(row[metric]) / Number(exact.get(row.country)) - 1) <= TOLERANCE));
  if (wrong || rows.length !== exact.size) throw new Error(`${metric} differs from DuckDB: ${JSON.stringify(wrong)}`);
}

async function month(bench: Bench): Promise<Report> {
  const { folder, path, job } = await store(
    bench,
    `SELECT DATE '${MONTH.from}' + (10 * deal + (hash(file_row_number, deal) % 10)::INT)::INT AS dt, user_id, country, device
     FROM events, range(3) AS deals(deal)`,
    ', PARTITION_BY dt',
    {
      input: { path: 'in/dt={date}/' },
      dimensions: ['country', 'device'],
      metrics: { hll: { type: 'hll', column: 'user_id' }, theta: { type: 'theta', column: 'user_id' } },
      rollups: [['country']],
    },
  );
  const { query } = await library();
  const duckdb = await openDuckDb({ threads: '1' });
  const exact = new Map<unknown, number>();
  const ask = (metric: string) => query(job, { ...MONTH, by: ['country'], metrics: [metric] });
  const warm = (metric: string) => async () => {
    for (let round = 0; round < WARM_UP_QUERIES; round++) checkCounts((await ask(metric)).rows, metric, exact);
    return secondsOf(() => ask(metric));
  };
  const cold = (metric: string) => async () =>
    (await timeSketchtree(['query', path, '--by', 'country', '--metric', metric])).seconds;
  const seconds = await alternate(Math.min(bench.repeats, MOST_REPEATS), {
    duckdb: () =>
      secondsOf(async () => {
        const files = sqlText(join(folder, 'in/*/*.parquet'));
        const rows = await duckdb.all(`SELECT country, count(DISTINCT user_id) AS users FROM ${files} GROUP BY ALL`);
        for (const { country, users } of rows) exact.set(country, Number(users));
      }),
    hll: warm('hll'),
    theta: warm('theta'),
    'cold hll': cold('hll'),
    'cold theta': cold('theta'),
  });
  duckdb.close();

  const rows = [];
  for (const metric of ['hll', 'theta'] as const) {
    const ratio = seconds.duckdb / seconds[metric];
    const read = size((await ask(metric)).explanation.bytesRead);
    const times = [seconds[metric], seconds[`cold ${metric}`], seconds.duckdb].map(duration);
    rows.push([metric, read, ...times, `${figure(ratio)}x`, atLeast(ratio, 100), atLeast(ratio, 1000)]);
  }
  return {
    title: "A month's uniques by country",
    columns: ['Sketch', 'Read', 'Warm call', 'Cold command', 'DuckDB, exact', 'Warm speed-up', 'Target', 'Goal'],
    rows,
    notes: [
      `30 days of ${figure(bench.rows / 10)} events: the benchmark's events, dealt at random into ten days, three times ` +
        `over. The query merges ${figure(30 * exact.size)} sketches of lgK ${LG_K} from a roll-up by country. DuckDB ` +
        'counts the raw Parquet on one thread. Both run in the same warm process, unpinned. Between warm calls only ' +
        'manifests and Parquet footers are cached: the catalog and every sketch are read, checked and merged each time. ' +
        `Medians of ${Math.min(bench.repeats, MOST_REPEATS)}.`,
    ],
  };
}

/** Intersects a sample of the pairs in the kernel, checks them against `pairs`, and scales the time to all of them. */
async function pairwiseSeconds(job: Job, pairs: Row[]): Promise<number> {
  const { rows } = await (await library()).query(job, { by: ['segment'], sketches: true });
  const bank = new SketchBank({ type: 'theta', lgK: LG_K });
  const slots = new Map(rows.map(({ segment }) => [segment, bank.add()]));
  for (const row of rows) bank.merge(slots.get(row.segment) ?? 0, row.users_sketch as Uint8Array);
  const sample = pairs.filter((_, index) => index % SAMPLED_PAIR_STRIDE === 0);
  const result = bank.add();
  const seconds = await secondsOf(() => {
    for (const { a, b, users } of sample) {
      bank.clear(result);
      bank.unite(result, slots.get(a) ?? 0);
      bank.intersect(result, slots.get(b) ?? 0);
      if (bank.estimate(result).estimate !== users) throw new Error(`The overlap of ${a} and ${b} is wrong.`);
    }
  });
  return (seconds / sample.length) * ((rows.length * (rows.length - 1)) / 2);
}

async function allPairs(bench: Bench): Promise<Report> {
  const { job } = await store(bench, `SELECT hash(file_row_number) % ${SEGMENTS} AS segment, user_id FROM events`, '', {
    input: { path: 'in' },
    dimensions: ['segment'],
    metrics: { users: { type: 'theta', column: 'user_id', lgK: LG_K } },
  });
  const { overlap } = await library();
  let pairs: Row[] = [];
  const { inverted, pairwise } = await alternate(Math.min(bench.repeats, MOST_REPEATS), {
    inverted: () => {
      pairs = [];
      return secondsOf(async () => {
        pairs = (await overlap(job, { by: 'segment' })).rows;
      });
    },
    pairwise: () => pairwiseSeconds(job, pairs),
  });
  const share = inverted / pairwise;
  return {
    title: `All pairs of ${figure(SEGMENTS)} segments`,
    columns: ['Pairs with ids in common', 'overlap', 'Pair by pair', 'Share of the time', 'Target'],
    rows: [[figure(pairs.length), duration(inverted), duration(pairwise), `${figure(share)}x`, atMost(share, 0.1)]],
    notes: [
      `Each segment is a Theta sketch (lgK ${LG_K}) of ${figure(bench.rows / SEGMENTS)} events drawn at random. \`overlap\` ` +
        'is the whole library call, from reading the store to sorted rows with bounds and Jaccard. "Pair by pair" is ' +
        `the kernel's intersection and estimate alone, on sketches in memory, scaled up from one pair in ${SAMPLED_PAIR_STRIDE}.`,
    ],
  };
}

export const run: Section = async (bench) => [await month(bench), await allPairs(bench)];
