import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { daysBetween } from '../../lib/common/days.js';
import { CLI, runShell } from './command.js';

/** Starts the command on a free port. `stop` presses Ctrl-C, and returns the exit code. */
export async function startExploring(args, { cwd, cli = CLI }) {
  const child = spawn(process.execPath, [cli, 'explore', ...args, '--port', '0'], { cwd });
  const exited = once(child, 'exit');
  const failed = exited.then(() => `The explorer ended at once: ${child.stderr.read()}`);
  const url = String(await Promise.race([once(child.stdout, 'data'), failed])).trim();
  if (!url.startsWith('http://127.0.0.1:')) throw new Error(url);
  return {
    url,
    async stop() {
      child.kill('SIGINT');
      return (await exited)[0];
    },
  };
}

/** What a command that the page shows prints. */
export const runShown = (line, format, cwd) => runShell(`${line} --format ${format}`, cwd);

export const PLACE = 'City, "State"';
export const MARKUP = '<img src=x onerror=alert(1)>';
export const PLACES = [
  MARKUP,
  `it's "$HOME" \`id\` \\ !`,
  '=1+1',
  null,
  '東京, 100%_&#+',
  'two\r\nlines',
  'plain',
  'rare',
];

const EVENTS = daysBetween('2026-03-02', '2026-03-29').flatMap((ts, day) =>
  Array.from({ length: 60 }, (_, n) => ({
    ts,
    user: day * 3 + ((n * n) % 97),
    place: PLACES[Math.floor((n / 60) ** 1.5 * PLACES.length)],
    url: ['/laptop', '/laptop/phone', '/garden'][n % 3],
  })),
);

export const SHOP_JOB = {
  name: 'shop',
  input: { path: 'a.jsonl' },
  store: 'store',
  time: { column: 'ts' },
  dimensions: [
    { name: PLACE, column: 'place' },
    { name: 'token', column: 'url', split: 'words' },
  ],
  rollups: [[PLACE]],
  metrics: {
    users: { type: 'theta', column: 'user', lgK: 6 },
    visitors: { type: 'hll', column: 'user' },
    hits: { type: 'count' },
  },
};

/** Four weeks of a shop whose names and values need every kind of quoting, as has its job file's name. */
export const SHOP_FILE = "the shop's job.json";
export const SHOP_FILES = {
  [SHOP_FILE]: JSON.stringify(SHOP_JOB),
  'a.jsonl': EVENTS.map((event) => `${JSON.stringify(event)}\n`).join(''),
};
