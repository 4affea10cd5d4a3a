/** `npm start`: writes sample events beside this file, runs job.json over them, and asks some questions. */
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { shellWord } from '../lib/common/command-line.js';
import { FIRST_DAY, LAST_DAY, writeSampleEvents } from './sample-events.js';
import { writeSegmentLogs } from './sample-segment.js';

const FOLDER = import.meta.dirname;
const COMMAND = join(FOLDER, '../dist/cli.js');

/** Shows the command as it would be typed, then runs it. */
function show(purpose: string, args: string[], { quiet = false } = {}): void {
  console.log(`\n# ${purpose}\n$ sketchtree ${args.map(shellWord).join(' ')}`);
  const stdout = quiet ? 'ignore' : 'inherit';
  const { status } = spawnSync(process.execPath, [COMMAND, ...args], {
    cwd: FOLDER,
    stdio: ['ignore', stdout, 'inherit'],
  });
  if (status !== 0) process.exit(status ?? 1);
}

writeSampleEvents(join(FOLDER, 'events'));
writeSegmentLogs(join(FOLDER, 'segment-logs'));
console.log(`Wrote sample events for ${FIRST_DAY} to ${LAST_DAY} into examples/events.\n\n$ cd examples`);

const march = ['--from', '2026-03-01', '--to', LAST_DAY];
const sets = ['--set', "a=token = 'laptop'", '--set', "b=token = 'phone'"];
const query = ['query', 'job.json'];

show('Store the sketches of past days', ['run', 'job.json', '--from', FIRST_DAY, '--to', '2026-03-30'], {
  quiet: true,
});
show('Then each new day, as a schedule would', ['run', 'job.json', '--date', LAST_DAY]);
show('March by country, from the sketches alone', [...query, ...march, '--by', 'country', '--top', '5']);
show('Weekly active users', [...query, '--from', '2026-03-27', '--by', 'day', '--window', '7', '--metric', 'users']);
show('Users who looked at laptops and at phones', [...query, ...sets, '--expr', 'a & b', '--metric', 'users']);
show('Products with the most users in common', ['overlap', 'job.json', '--by', 'token', '--top', '5']);
show('All of it on one page', ['report', 'job.json', '--out', 'report.html']);
console.log(`\nOpen ${join(FOLDER, 'report.html')} in a browser. Or ask your own questions there:\n`);
console.log('  node dist/cli.js explore examples/job.json');
