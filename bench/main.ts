/** The benchmark. Tables go to standard output as Markdown, and progress to standard error. */

import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, machine, totalmem, type } from 'node:os';
import { join } from 'node:path';
import { Argument, Command, InvalidArgumentError } from 'commander';
import { offlineEnvironment } from '../test/support/environment.js';
import { CACHE, DATA_FILES, dataFile } from './data/files.js';
import { CORES } from './measure.js';
import { duration, figure, markdown, size } from './report.js';
import type { Bench, Section } from './section.js';
import { run as accuracy } from './sections/accuracy.js';
import { run as expressions } from './sections/expressions.js';
import { overlaps, words } from './sections/jobs.js';
import { run as planning } from './sections/planning.js';
import { run as query } from './sections/query.js';
import { run as s3 } from './sections/s3.js';
import { memory, workers } from './sections/scale.js';
import { run as cliffs } from './sections/settings.js';
import { run as sketches } from './sections/sketches.js';
import { CASES, speedSection } from './sections/speed.js';
import { run as startUp } from './sections/start-up.js';
import { run as tables } from './sections/tables.js';
import { run as times } from './sections/times.js';
import { run as tuple } from './sections/tuple.js';
import { run as year } from './sections/year.js';

type Settings = Pick<Bench, 'rows' | 'repeats'>;

/** What runs when nothing is named. */
const SECTIONS: Record<string, Section> = {
  speed: speedSection(Object.values(CASES)),
  words,
  overlaps,
  settings: cliffs,
  expressions,
  tuple,
  workers,
  memory,
  s3,
  planning,
  tables,
  query,
  year,
  times,
  sketches,
  'start-up': startUp,
};

const BY_NAME_ONLY: Record<string, Section> = {
  ...Object.fromEntries(Object.entries(CASES).map(([name, entry]) => [name, speedSection([entry])])),
  accuracy,
  async data(bench) {
    for (const file of DATA_FILES) await bench.data(file);
    return [];
  },
};

const CHOICES = { ...SECTIONS, ...BY_NAME_ONLY };

function heading({ rows, repeats }: Settings): string {
  const hardware = `${cpus()[0]?.model.trim()}, ${availableParallelism()} cores, ${size(totalmem())}`;
  const pinning = CORES.length > 0 ? 'pinned to one core with taskset' : 'not pinned, since there is no taskset';
  return (
    `# Benchmark\n\n${hardware}; ${type()} ${machine()}; Node ${process.versions.node}. ${figure(rows)} rows. ` +
    `Unless a table says otherwise, contenders take turns on a warm cache, ${pinning}, and times are medians of ${repeats}.\n`
  );
}

/** A failure does not cost the results of the other sections. */
async function runSection(name: string, settings: Settings): Promise<void> {
  // Beside the data, so that files there can be linked.
  const root = mkdtempSync(join(CACHE, 'scratch-'));
  const start = performance.now();
  console.error(`Running ${name}`);
  try {
    const reports = await CHOICES[name]?.({
      ...settings,
      data: (file) => dataFile(settings.rows, file),
      scratch: () => mkdtempSync(`${root}/`),
    });
    for (const report of reports ?? []) console.log(markdown(report));
    console.error(`${name} took ${duration((performance.now() - start) / 1000)}`);
  } catch (error) {
    console.log(`## ${name}\n\n**Failed.**\n`);
    console.error(error);
    process.exitCode = 1;
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

function positiveInteger(text: string): number {
  const number = Number(text);
  if (!Number.isSafeInteger(number) || number < 1) throw new InvalidArgumentError('Give a whole number above 0.');
  return number;
}

await new Command('npm run bench --')
  .addArgument(new Argument('[sections...]', 'what to run; `data` only generates').choices(Object.keys(CHOICES)))
  .option('--rows <count>', 'events in the data', positiveInteger, 10_000_000)
  .option('--repeats <count>', 'timed runs of each contender', positiveInteger, 5)
  .action(async (names: string[], settings: Settings) => {
    Object.assign(process.env, offlineEnvironment);
    mkdirSync(CACHE, { recursive: true });
    console.log(heading(settings));
    for (const name of names.length > 0 ? names : Object.keys(SECTIONS)) await runSection(name, settings);
  })
  .parseAsync();
