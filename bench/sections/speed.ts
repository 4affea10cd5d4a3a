/** One core against DuckDB and ClickHouse, on each kind of input. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { BatchSummary } from '../../lib/pipeline/tasks/steps.js';
import { type DataFile, messyRows } from '../data/files.js';
import { alternate } from '../measure.js';
import { describePeer, PEERS, type Peer, timePeer } from '../peers.js';
import { atLeast, atMost, duration, figure, size, times } from '../report.js';
import type { Bench, Report, Section } from '../section.js';
import { checkRun, errorOf, LG_K, MOST_PEER_ERROR, timeRun, type Workload, warmCache } from '../workload.js';

interface Case {
  label: string;
  file: DataFile;
  exact?: DataFile;
  by?: Workload['by'];
  /** How many times faster than the faster peer: what must be reached, and the goal. */
  targets?: [number, number];
  withTheta?: boolean;
}

export const CASES = {
  csv: { label: 'CSV', file: 'events.csv', targets: [3, 5], withTheta: true },
  jsonl: { label: 'JSON Lines', file: 'events.jsonl', targets: [2, 4], withTheta: true },
  gzip: { label: 'CSV, gzip', file: 'events.csv.gz', targets: [1.2, 2], withTheta: true },
  'jsonl-gzip': { label: 'JSON Lines, gzip', file: 'events.jsonl.gz', targets: [2, 3] },
  parquet: { label: 'Parquet, Snappy', file: 'events.parquet', targets: [1, 1.5], withTheta: true },
  'parquet-zstd': { label: 'Parquet, zstd', file: 'events.zstd.parquet', targets: [1, 1.5] },
  keys: { label: 'CSV by url', file: 'events.csv', exact: 'exact-by-url.parquet', by: 'url', targets: [0.5, 1.5] },
  'messy-csv': { label: 'Messy CSV', file: 'messy.csv', exact: 'exact-messy.parquet' },
  'messy-jsonl': { label: 'Messy JSON Lines', file: 'messy.jsonl', exact: 'exact-messy.parquet' },
} satisfies Record<string, Case>;

const MOST_THETA_TO_HLL = 1.3;

type Contender = Peer | 'hll' | 'theta';

interface Outcome extends Case {
  bytes: number;
  keys: number;
  seconds: Record<Contender, number>;
  errors: Map<Contender, number>;
}

async function race(bench: Bench, entry: Case): Promise<Outcome> {
  const { file, by = 'device', withTheta } = entry;
  const [input, exact] = [await bench.data(file), await bench.data(entry.exact ?? 'exact-by-device.parquet')];
  const summaries = new Map<Contender, BatchSummary>();
  const peerFolder = bench.scratch();
  const answerOf = (peer: Peer): string => join(peerFolder, `${peer}.parquet`);
  const ours = (withTheta ? (['hll', 'theta'] as const) : (['hll'] as const)).map((type) => {
    const folder = bench.scratch();
    const run = async (): Promise<number> => {
      const { seconds, summary } = await timeRun({ input, by, type }, folder);
      summaries.set(type, summary);
      return seconds;
    };
    return [type, run];
  });
  const theirs = PEERS.map((peer) => [peer, () => timePeer(peer, { input, by }, answerOf(peer))]);
  warmCache(input);
  const seconds = await alternate<Contender>(bench.repeats, Object.fromEntries([...ours, ...theirs]));

  const rows = file.startsWith('messy') ? messyRows(bench.rows) : bench.rows;
  const errors = new Map<Contender, number>();
  for (const [type, summary] of summaries) errors.set(type, await checkRun(summary, rows, exact, by));
  for (const peer of PEERS) {
    const error = await errorOf([answerOf(peer)], exact, by);
    if (!(error <= MOST_PEER_ERROR)) throw new Error(`${peer}'s counts of ${file} have a relative error of ${error}.`);
    errors.set(peer, error);
  }
  return { ...entry, bytes: statSync(input).size, keys: summaries.get('hll')?.keys ?? 0, seconds, errors };
}

function speedReport(outcomes: Outcome[], bench: Bench): Report {
  return {
    title: 'Speed on one core',
    columns: ['Input', 'Size', 'Keys', 'sketchtree', ...PEERS, 'Against the faster peer', 'Must reach', 'Goal'],
    rows: outcomes.map(({ label, bytes, keys, seconds, targets }) => {
      const ratio = Math.min(...PEERS.map((peer) => seconds[peer])) / seconds.hll;
      const timings = [seconds.hll, ...PEERS.map((peer) => seconds[peer])].map(duration);
      const verdicts = targets?.map((target) => atLeast(ratio, target)) ?? ['', ''];
      return [label, size(bytes), figure(keys), ...timings, times(ratio), ...verdicts];
    }),
    notes: [
      `Distinct \`user_id\` by day, country and device (or url), with HLL at lgK ${LG_K}, \`approx_count_distinct\` and ` +
        `\`uniqCombined64(${LG_K})\`. sketchtree is timed as a whole process that writes its store, sketches included. ` +
        `${PEERS.map(describePeer).join(' and ')} are timed on the statement alone, on one thread, and write only ` +
        'their estimates to Parquet.',
      `The messy files hold ${figure(messyRows(bench.rows))} rows of 20 columns, with 64-bit integer ids, times at an ` +
        'offset, and quotes, commas, line ends and non-ASCII text inside values. The CSV quotes every field; the ' +
        'JSON nests an object and changes the order of its keys from row to row.',
    ],
  };
}

function thetaReport(outcomes: Outcome[]): Report {
  return {
    title: 'Theta against HLL',
    columns: ['Input', 'HLL', 'Theta', 'Theta over HLL', 'Must reach'],
    rows: outcomes
      .filter(({ withTheta }) => withTheta)
      .map(({ label, seconds: { hll, theta } }) => [
        label,
        duration(hll),
        duration(theta),
        times(theta / hll),
        atMost(theta / hll, MOST_THETA_TO_HLL),
      ]),
    notes: [],
  };
}

function errorReport(outcomes: Outcome[]): Report {
  const contenders: Contender[] = ['hll', 'theta', ...PEERS];
  const percent = (error?: number): string => (error === undefined ? '' : `${(100 * error).toFixed(2)}%`);
  return {
    title: 'Error against exact counts',
    columns: ['Input', 'HLL', 'Theta', ...PEERS],
    rows: outcomes.map(({ label, errors }) => [label, ...contenders.map((name) => percent(errors.get(name)))]),
    notes: [
      'The root mean square of the relative error over all keys. Every contender returned exactly the right keys.',
    ],
  };
}

export function speedSection(cases: Case[]): Section {
  return async (bench) => {
    const outcomes: Outcome[] = [];
    for (const entry of cases) {
      console.error(`  ${entry.label}`);
      outcomes.push(await race(bench, entry));
    }
    return [speedReport(outcomes, bench), thetaReport(outcomes), errorReport(outcomes)].filter(
      ({ rows }) => rows.length,
    );
  };
}
