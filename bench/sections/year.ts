/** A year of events: what its store costs to make and keep, and how quickly it answers, from a disk and from S3. */
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Job, Row } from '../../lib/index.js';
import { openDuckDb } from '../../test/support/duckdb.js';
import { library, median, secondsOf, timeSketchtree } from '../measure.js';
import { atLeast, atMost, duration, figure, size, times } from '../report.js';
import type { Report, Section } from '../section.js';
import { serveFolder } from './year/bucket.js';
import { DAYS, dayAt, yearJob, yearOfEvents } from './year/events.js';
import { keywordInExplorer } from './year/explorer.js';
import { weeklyGrowth } from './year/growth.js';
import { checkAnswer, exactSql, KEYWORD, QUESTIONS } from './year/questions.js';

/** Of the benchmark's rows: 300,000 a day unless `--rows` says otherwise. */
const SHARE_EACH_DAY = 0.03;
const CALLS = { warmingUp: 10, timed: 21 };
const FIRST_BYTE_MILLISECONDS = 30;

function bytesUnder(folder: string): number {
  const entries = readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) =>
    statSync(join(folder, name)),
  );
  return entries.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
}

async function backfill(job: Job, rowsPerDay: number): Promise<Report> {
  const { run } = await library();
  const start = performance.now();
  let ofBatches = 0;
  const onBatch = (): void => {
    ofBatches = (performance.now() - start) / 1000;
  };
  const seconds = await secondsOf(() => run(job, { from: dayAt(0), to: dayAt(DAYS - 1), workers: 1, onBatch }));
  const bytes = bytesUnder(job.store);
  const batchBytes = bytes - bytesUnder(join(job.store, 'segments'));
  return {
    title: `A year of ${figure(rowsPerDay)} events a day`,
    columns: ['', 'The batches alone', 'With their segments', 'Ratio', 'Target'],
    rows: [
      ['Backfill', duration(ofBatches), duration(seconds), times(seconds / ofBatches), ''],
      ['Store', size(batchBytes), size(bytes), times(bytes / batchBytes), atMost(bytes / batchBytes, 2.5)],
    ],
    notes: [
      "One `run` on one worker, unpinned. The job has the dimensions `country` and `token` (the URL's words), one " +
        'Theta metric, and roll-ups `[]` and `["country"]`.',
    ],
  };
}

async function warmQuestions(job: Job, events: string): Promise<Report> {
  const { query } = await library();
  const duckdb = await openDuckDb({ threads: '1' });
  const rows: string[][] = [];
  for (const question of QUESTIONS) {
    let exact: Row[] = [];
    const theirs = await secondsOf(async () => {
      exact = (await duckdb.all(exactSql(question, events))) as Row[];
    });
    const ask = () => query(job, question.options);
    for (let call = 0; call < CALLS.warmingUp; call++) checkAnswer(question, (await ask()).rows, exact);
    const calls: number[] = [];
    for (let call = 0; call < CALLS.timed; call++) calls.push(await secondsOf(ask));
    const [ours, { explanation }] = [median(calls), await ask()];
    const ratio = theirs / ours;
    const figures = [duration(theirs), duration(ours), size(explanation.bytesRead), `${figure(ratio)}x`];
    rows.push([question.name, ...figures, atLeast(ratio, question.least), atLeast(ratio, question.goal)]);
  }
  duckdb.close();
  return {
    title: 'Questions about the year',
    columns: ['Question', 'DuckDB, exact', 'Warm call', 'Read', 'Speed-up', 'Target', 'Goal'],
    rows,
    notes: [
      'DuckDB counts the raw Parquet once, on one thread, and matches a word in the URL with `LIKE`. Ours is the ' +
        `median of ${CALLS.timed} calls in the same process, unpinned. Between calls only the catalog, manifests and ` +
        'indexes are kept: the catalog is listed, and every key and sketch is read, checked and merged, each time.',
    ],
  };
}

/** Each call has a bucket of its own, so nothing that it reads is cached. */
async function coldQuestions(job: Job, events: string, folder: string, repeats: number): Promise<Report> {
  const { parseJob, query } = await library();
  const bucket = await serveFolder(folder, FIRST_BYTE_MILLISECONDS);
  const [env, outer] = [{ AWS_ENDPOINT_URL: bucket.endpoint }, process.env.AWS_ENDPOINT_URL];
  const path = join(folder, 'on-s3.json');
  writeFileSync(path, JSON.stringify(yearJob(events, 's3://year/store')));
  const expected = JSON.stringify((await query(job, KEYWORD.options)).rows);
  let calls = 0;
  const call = async (): Promise<void> => {
    const { rows } = await query(parseJob(yearJob(events, `s3://year-${calls++}/store`)), KEYWORD.options);
    if (JSON.stringify(rows) !== expected) throw new Error('The answer from S3 differs from the one from the disk.');
  };
  const command =
    (...args: string[]) =>
    () =>
      timeSketchtree(args, { env, cores: 2 });
  const measure = async (work: () => Promise<unknown>, count: number): Promise<[seconds: number, requests: number]> => {
    const before = bucket.requests;
    const seconds: number[] = [];
    for (let round = 0; round < count; round++) seconds.push(await secondsOf(work));
    return [median(seconds), (bucket.requests - before) / count];
  };
  Object.assign(process.env, env);
  try {
    const keyword = async (name: string, work: () => Promise<unknown>): Promise<string[]> => {
      const [seconds, requests] = await measure(work, repeats);
      return [
        name,
        duration(seconds),
        figure(requests),
        `${atMost(seconds, 0.5, ' s')}; ${atMost(requests, 100, ' requests')}`,
      ];
    };
    const rows = [
      await keyword(`${KEYWORD.name}, a library call`, call),
      await keyword(
        `${KEYWORD.name}, the whole command`,
        command('query', path, '--where', KEYWORD.options.where ?? ''),
      ),
    ];
    const [seconds, requests] = await measure(command('report', path, '--out', join(folder, 'report.html')), 1);
    rows.push(['`report`', duration(seconds), figure(requests), atMost(seconds, 10, ' s')]);
    return {
      title: `The year through the S3 client, with ${FIRST_BYTE_MILLISECONDS} ms to each first byte`,
      columns: ['Question', 'Time', 'Requests', 'Target'],
      rows,
      notes: [
        'A server on loopback, with no limit on its rate and no TLS. Nothing is cached. The whole command includes ' +
          'starting Node and loading the AWS SDK.',
      ],
    };
  } finally {
    process.env.AWS_ENDPOINT_URL = outer;
    bucket.close();
  }
}

export const run: Section = async (bench) => {
  const rowsPerDay = Math.ceil(bench.rows * SHARE_EACH_DAY);
  const [events, folder] = [await yearOfEvents(rowsPerDay), bench.scratch()];
  const job = (await library()).parseJob(yearJob(events, join(folder, 'store')));
  return [
    await backfill(job, rowsPerDay),
    await warmQuestions(job, events),
    await weeklyGrowth(job, events),
    await keywordInExplorer(job),
    await coldQuestions(job, events, folder, bench.repeats),
  ];
};
