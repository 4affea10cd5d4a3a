/** What a map task spends on reading through the AWS SDK, and whether it keeps up with Lambda's network. */
import { createReadStream, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { parseJob } from '../../lib/job/job.js';
import type { DataFile } from '../data/files.js';
import { serveFile } from '../file-server.js';
import { atLeast, atMost, duration, figure, size, times } from '../report.js';
import type { Bench, Report } from '../section.js';
import { withObjects } from '../stand-in.js';
import { runTaskByTask } from '../tasks.js';
import { checkRun, jobFile, warmCache } from '../workload.js';

const LAMBDA_MEGABYTES_PER_SECOND = 78;
const MEMORY_FOR_ONE_CORE = 1769;
const DEFAULT_SHARE_OF_CORE = 1024 / MEMORY_FOR_ONE_CORE;
/** A task that took turns at reading and scanning would fall further short of the link than this. */
const LEAST_SHARE_OF_LINK = 95;
const FILES: DataFile[] = ['events.csv', 'events.jsonl', 'events.csv.gz', 'events.parquet'];
const FIRST_BYTE_MILLISECONDS = 30;
const PACKS = [
  { objects: 500, bytes: 2e4 },
  { objects: 100, bytes: 1e6 },
  { objects: 40, bytes: 1e7 },
];

/** The map tasks' wall-clock and CPU seconds for each gigabyte of the object. */
async function perGigabyte(bench: Bench, file: DataFile, rate: number): Promise<{ wall: number; cpu: number }> {
  const [path, folder] = [await bench.data(file), bench.scratch()];
  const object = { location: `s3://bench/${file}`, size: statSync(path).size, etag: '"1"', modified: 0 };
  const job = parseJob(jobFile({ input: object.location, by: 'device' }, folder));
  warmCache(path);
  const server = await serveFile(path, object.etag, { bytesPerSecond: rate }, folder);
  try {
    const { summary, usage } = await runTaskByTask({ job, storage: withObjects([object], path) }, { env: server.env });
    await checkRun(summary, bench.rows, await bench.data('exact-by-device.parquet'), 'device');
    const total = (field: 'seconds' | 'cpuSeconds'): number => usage.map.reduce((sum, task) => sum + task[field], 0);
    return { wall: (1e9 * total('seconds')) / object.size, cpu: (1e9 * total('cpuSeconds')) / object.size };
  } finally {
    server.close();
  }
}

/** A map over many copies of the start of the CSV, against the least that reading them one after another could take. */
async function packRow(bench: Bench, pack: (typeof PACKS)[number]): Promise<string[]> {
  const folder = bench.scratch();
  const path = join(folder, 'part.csv');
  const start = await buffer(createReadStream(await bench.data('events.csv'), { end: pack.bytes - 1 }));
  const content = start.subarray(0, start.lastIndexOf('\n') + 1);
  writeFileSync(path, content);
  const [input, etag] = ['s3://bench/parts/', '"1"'];
  const objects = Array.from({ length: pack.objects }, (_, index) => ({
    location: `${input}${String(index).padStart(4, '0')}.csv`,
    size: content.length,
    etag,
    modified: 0,
  }));
  const job = parseJob(jobFile({ input, by: 'device' }, folder));
  const network = { bytesPerSecond: LAMBDA_MEGABYTES_PER_SECOND * 1e6, firstByteMilliseconds: FIRST_BYTE_MILLISECONDS };
  const server = await serveFile(path, etag, network, folder);
  try {
    const { summary, usage } = await runTaskByTask({ job, storage: withObjects(objects, path) }, { env: server.env });
    const rows = pack.objects * (content.toString().trimEnd().split('\n').length - 1);
    if (summary.rows !== rows) throw new Error(`The run read ${summary.rows} rows of ${rows}.`);
    const seconds = usage.map.reduce((sum, task) => sum + task.seconds, 0);
    const inTurn = pack.objects * (FIRST_BYTE_MILLISECONDS / 1000 + content.length / network.bytesPerSecond);
    return [`${pack.objects} of ${size(content.length)}`, duration(seconds), duration(inTurn), times(inTurn / seconds)];
  } finally {
    server.close();
  }
}

const coresAtLinkSpeed = (cpuPerGigabyte: number): number => (cpuPerGigabyte * LAMBDA_MEGABYTES_PER_SECOND) / 1000;

export async function run(bench: Bench): Promise<Report[]> {
  const rows: string[][] = [];
  for (const file of FILES) {
    const { cpu } = await perGigabyte(bench, file, Number.POSITIVE_INFINITY);
    const cores = coresAtLinkSpeed(cpu);
    const bytes = statSync(await bench.data(file)).size;
    rows.push([
      file,
      size(bytes),
      figure(cpu),
      cores.toFixed(2),
      `${figure(Math.round(cores * MEMORY_FOR_ONE_CORE))} MB`,
    ]);
  }
  const paced = await perGigabyte(bench, 'events.csv', LAMBDA_MEGABYTES_PER_SECOND * 1e6);
  const [speed, busy] = [1000 / paced.wall, paced.cpu / paced.wall];
  const share = (100 * speed) / LAMBDA_MEGABYTES_PER_SECOND;
  const packRows: string[][] = [];
  for (const pack of PACKS) packRows.push(await packRow(bench, pack));
  const link = `${LAMBDA_MEGABYTES_PER_SECOND} MB/s`;
  return [
    {
      title: 'Map tasks through the AWS SDK',
      columns: ['Object', 'Size', 'CPU seconds per GB', `Cores at ${link}`, 'Lambda memory for that (model)'],
      rows,
      notes: [
        'One run of each, with every task in a new process, reading over TLS from a file server on loopback. CPU time ' +
          'is user and system, for the whole task, per GB of the stored object. The memory column is a model: Lambda ' +
          `gives one core at ${figure(MEMORY_FOR_ONE_CORE)} MB, and its cores are taken to be as fast as this machine's.`,
      ],
    },
    {
      title: `CSV over a link held to Lambda's ${link}`,
      columns: ['Measure', 'Result', 'Must reach'],
      rows: [
        ['Speed', `${figure(speed)} MB/s`, atLeast(share, LEAST_SHARE_OF_LINK, '% of the link')],
        ['Share of a core in use', busy.toFixed(2), atMost(busy, DEFAULT_SHARE_OF_CORE, ' (a 1,024 MB function)')],
      ],
      notes: [],
    },
    {
      title: `Many CSV objects in a task, at ${link} and ${FIRST_BYTE_MILLISECONDS} ms to each first byte`,
      columns: ['Objects', 'Map task', 'Waits and transfers end to end', 'Gain from opening ahead'],
      rows: packRows,
      notes: [
        'The third column is calculated: it is the least that a task could take if it opened each object only after ' +
          'the one before, even with no time for scanning.',
      ],
    },
  ];
}
