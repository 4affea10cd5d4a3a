/** More workers, more rows and more keys. */
import { linkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { parseJob } from '../../lib/job/job.js';
import type { BatchSummary } from '../../lib/pipeline/tasks/steps.js';
import { createStorage } from '../../lib/storage/index.js';
import type { DataFile } from '../data/files.js';
import { alternate } from '../measure.js';
import { atLeast, atMost, duration, figure, size, times } from '../report.js';
import type { Bench, Report } from '../section.js';
import { FUNCTION_BYTES, runTaskByTask } from '../tasks.js';
import { checkRun, jobFile, timeRun, type Workload, warmCache } from '../workload.js';
import { WORD_JOBS } from './jobs.js';

const COPIES = 10;
const LEAST_TWO_WORKER_GAIN = 1.7;
const MOST_TIME_GROWTH = 11;
const MOST_MEMORY_GROWTH = 1.2;
const MOST_TASK_MEGABYTES = 512;

interface Load extends Workload {
  rows: number;
  /** The exact counts, and their keys beside the day and `country`, for a job that has fields of its own. */
  answer?: { exact: DataFile; by: string };
}

/** The usual file, and folders of links to it, which take no room on the disk or in its cache. */
async function loads(bench: Bench): Promise<Record<'usual' | 'large' | 'half', Load>> {
  const input = await bench.data('events.csv');
  const linked = (copies: number): Load => {
    const folder = bench.scratch();
    for (let copy = 0; copy < copies; copy++) linkSync(input, join(folder, `${copy}.csv`));
    return { input: folder, by: 'device', rows: copies * bench.rows };
  };
  warmCache(input);
  return { usual: { input, by: 'device', rows: bench.rows }, large: linked(COPIES), half: linked(COPIES / 2) };
}

async function check(bench: Bench, summary: BatchSummary, { rows, by, answer }: Load): Promise<void> {
  await checkRun(summary, rows, await bench.data(answer?.exact ?? `exact-by-${by}.parquet`), answer?.by ?? by);
}

export async function workers(bench: Bench): Promise<Report[]> {
  const { usual, large, half } = await loads(bench);
  const contender = (load: Load, count: number) => async (): Promise<number> => {
    const { seconds, summary } = await timeRun(load, bench.scratch(), count);
    await check(bench, summary, load);
    return seconds;
  };
  const apart = async (): Promise<number> => {
    const runs = await Promise.all([half, half].map((load) => timeRun(load, bench.scratch(), 1, 2)));
    for (const { summary } of runs) await check(bench, summary, half);
    return Math.max(...runs.map(({ seconds }) => seconds));
  };
  const small = await alternate(bench.repeats, { one: contender(usual, 1), two: contender(usual, 2) });
  const big = await alternate(bench.repeats, { one: contender(large, 1), two: contender(large, 2), apart });
  const growth = big.one / small.one;
  const row = ({ rows }: Load, { one, two }: typeof small): string[] => [
    figure(rows),
    duration(one),
    duration(two),
    times(one / two),
    atLeast(one / two, LEAST_TWO_WORKER_GAIN),
  ];
  return [
    {
      title: 'Two workers, and ten times the rows',
      columns: ['Rows of CSV', 'One worker', 'Two workers', 'Gain', 'Must reach'],
      rows: [row(usual, small), row(large, big)],
      notes: [
        `On one worker, ${COPIES} times the rows take ${times(growth)} the time (${atMost(growth, MOST_TIME_GROWTH)}).`,
        `Two separate processes, each on half of the larger input, take ${duration(big.apart)}: a gain of ` +
          `${times(big.one / big.apart)}, which is about the most that this machine gives.`,
        `The larger input is the same ${size(statSync(usual.input).size)} file under ${COPIES} names, so it has the ` +
          'same ids and keys. Each worker has a core.',
      ],
    },
  ];
}

async function peaks(bench: Bench, load: Load): Promise<{ cells: string[]; most: number }> {
  const job = parseJob(jobFile(load, bench.scratch()));
  const { summary, usage } = await runTaskByTask({ job, storage: createStorage() });
  await check(bench, summary, load);
  const stages = [usage.map, usage.reduce];
  const highest = stages.map((tasks) => Math.max(...tasks.map(({ peakBytes }) => peakBytes)));
  const tasks = stages.map(({ length }) => length).join(' + ');
  return { cells: [figure(load.rows), figure(summary.keys), tasks, ...highest.map(size)], most: Math.max(...highest) };
}

export async function memory(bench: Bench): Promise<Report[]> {
  const { usual, large } = await loads(bench);
  const [few, long] = [await peaks(bench, usual), await peaks(bench, large)];
  const many = [await peaks(bench, { ...usual, by: 'url' })];
  for (const job of WORD_JOBS) many.push(await peaks(bench, { ...usual, fields: job.fields, answer: job }));
  const growth = long.most / few.most;
  return [
    {
      title: 'Peak memory of a task',
      columns: ['Rows of CSV', 'Keys', 'Map + reduce tasks', 'Largest map', 'Largest reduce', 'Must reach'],
      rows: [
        [...few.cells, ''],
        [...long.cells, `${times(growth)} the first row: ${atMost(growth, MOST_MEMORY_GROWTH)}`],
        ...many.map(({ cells, most }) => [...cells, atMost(most / 1e6, MOST_TASK_MEGABYTES, ' MB')]),
      ],
      notes: [
        'The rows with millions of keys are by url, and then the two jobs with words.',
        'The highest resident memory of the whole process, Node included. Each task runs in a process of its own, with ' +
          `the deployed split size and the budget of a ${FUNCTION_BYTES / 2 ** 20} MB function.`,
      ],
    },
  ];
}
