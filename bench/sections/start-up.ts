/** What the command line and each Lambda handler cost before any work. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { alternate, timeProcess, timeSketchtree } from '../measure.js';
import { atMost, duration, size, times } from '../report.js';
import type { Bench, Report } from '../section.js';

const FUNCTIONS = fileURLToPath(new URL('../../dist/functions', import.meta.url));
const MOST_HELP_TO_NODE = 3;
/** These runs are short, and so noisier than the others. */
const REPEATS_FACTOR = 3;

const TIME_IMPORTS = `
  const start = performance.now();
  for (const url of process.argv.slice(1)) await import(url);
  console.log((performance.now() - start) / 1000);`;

async function timeImports(paths: string[]): Promise<number> {
  const urls = paths.map((path) => pathToFileURL(path).href);
  return Number((await timeProcess(process.execPath, ['--input-type=module', '-e', TIME_IMPORTS, ...urls])).stdout);
}

async function describeHandler(name: string, bench: Bench): Promise<string[]> {
  const folder = join(FUNCTIONS, name);
  const files = readdirSync(folder).map((file) => join(folder, file));
  const code = files.filter((file) => file.endsWith('.mjs'));
  const { entry, all } = await alternate(bench.repeats, {
    entry: () => timeImports([join(folder, 'index.mjs')]),
    all: () => timeImports(code),
  });
  return [name, size(files.reduce((total, file) => total + statSync(file).size, 0)), duration(entry), duration(all)];
}

export async function run(bench: Bench): Promise<Report[]> {
  const { node, help } = await alternate(bench.repeats * REPEATS_FACTOR, {
    node: async () => (await timeProcess(process.execPath, ['-e', '0'])).seconds,
    help: async () => (await timeSketchtree(['--help'])).seconds,
  });
  const handlers: string[][] = [];
  for (const name of readdirSync(FUNCTIONS)) handlers.push(await describeHandler(name, bench));
  return [
    {
      title: 'Start-up',
      columns: ['`node -e 0`', '`sketchtree --help`', 'Ratio', 'Must reach'],
      rows: [[duration(node), duration(help), times(help / node), atMost(help / node, MOST_HELP_TO_NODE)]],
      notes: [],
    },
    {
      title: 'Lambda handlers',
      columns: ['Function', 'Bundle', 'Loading the handler', 'With all that it loads on demand'],
      rows: handlers,
      notes: ['The time of `import()` in a new process. The bundles hold the AWS SDK.'],
    },
  ];
}
