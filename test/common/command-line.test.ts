import { expect, test } from 'vitest';
import { commandLine, shellWord } from '../../lib/common/command-line.js';
import { execute } from '../support/command.js';

test('a shell takes each word as it is', async () => {
  const words = ['', '~', '*', '#a', '{a,b}', "a'b", '$(x)', '`x`', 'a\\', '!', 'a;b', 'a\nb', '=a', "é 'x'"];
  const { stdout } = await execute('sh', ['-c', `printf '%s|' ${words.map(shellWord).join(' ')}`]);
  expect(stdout).toBe(`${words.join('|')}|`);
});

test("a call's options become flags", () => {
  const options = { to: undefined, metrics: ['a', 'b'], weekStart: 'sunday', cumulative: true, sets: [{ name: 'x' }] };
  expect(commandLine({ jobFile: '-job.json', flags: ['--remote'] }, 'query', options)).toBe(
    'sketchtree query ./-job.json --metric a,b --week-start sunday --cumulative --set x= --remote',
  );
});
