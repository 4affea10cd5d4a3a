import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { createProgram } from '../../lib/cli/program.js';
import { CLI, sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';

const EVENTS = 'ts,user,country\n2026-03-01,a,DE\n2026-03-01,b,DE\n2026-03-02,a,FR\n2026-03-02,a,FR\n';

function jobFolder(input = {}) {
  const job = {
    name: 'web',
    input: { path: 'in/{date}/', ...input },
    store: 'store',
    dimensions: ['country'],
    metrics: { users: { type: 'theta', column: 'user' } },
  };
  return tempFolder({
    'job.json': JSON.stringify(job),
    'in/2026-03-01/a.csv': EVENTS,
    'in/2026-03-02/a.csv': `${EVENTS}short\n`,
    'in/2026-03-03/a.csv': EVENTS,
  });
}

describe('help', () => {
  const { commands, options } = createProgram();

  test('lists every command, and each has examples', async () => {
    const { code, stdout } = await sketchtree(['--help']);
    expect(code).toBe(0);
    for (const command of commands) {
      let help = '';
      command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
      expect(help).toMatch(new RegExp(`Examples:\\n.*\\n  sketchtree ${command.name()} `));
      expect(stdout).toContain(`\n  ${command.name()} `);
    }
  });

  test('has no flag that the docs lack', () => {
    const docs = readdirSync('docs').filter((name) => name.endsWith('.md'));
    const documented = docs.flatMap((name) => readFileSync(join('docs', name), 'utf8').match(/--[a-z-]+/g) ?? []);
    const flags = [...options, ...commands.flatMap((command) => command.options)].map(({ long }) => long);
    expect(flags.filter((flag) => !documented.includes(flag))).toEqual([]);
  });
});

describe('a failure', () => {
  const cwd = tempFolder({ 'a.csv': EVENTS, 'bad.csv': `${EVENTS}short\n` });

  test.each([
    [2, [], 'Usage:'],
    [2, ['qeury'], 'Did you mean query?'],
    [2, ['count', 'a.csv'], '--id'],
    [2, ['count', 'a.csv', '--id', 'user', '--workers', '1.5'], '--workers must be a whole number'],
    [2, ['init', 'a.csv', '--store=~/sketches'], '--store starts with ~'],
    [2, ['init', '~/events'], 'The path starts with ~'],
    [2, ['count', 'a.csv', 'bad.csv', '--id', 'user'], 'Put quotes round a glob'],
    [2, ['run', 'absent.json'], 'absent.json'],
    [1, ['count', 'bad.csv', '--id', 'user'], 'bad.csv'],
    [1, ['count', 'a.csv', '--id', 'user', '--out', 'a.csv/out.json'], 'Cannot write a.csv/out.json'],
  ])('exits with %i for %j, with no stack trace', async (expectedCode, args, message) => {
    const { code, stdout, stderr } = await sketchtree(args, { cwd });
    expect({ code, stdout }).toEqual({ code: expectedCode, stdout: '' });
    expect(stderr).toContain(message);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  test('has a stack trace with --debug', async () => {
    expect((await sketchtree(['run', 'absent.json', '--debug'], { cwd })).stderr).toMatch(/^\s+at /m);
  });
});

describe('count', () => {
  test('prints a table, and nothing else when piped', async () => {
    const cwd = tempFolder({ 'a.csv': EVENTS });
    expect(
      await sketchtree(['count', 'a.csv', '--id', 'user', '--time', 'ts', '--by', 'day,country'], { cwd }),
    ).toEqual({
      code: 0,
      stdout: 'day         country  uniques\n2026-03-01  DE             2\n2026-03-02  FR             1\n',
      stderr: '',
    });
  });

  test.each([[['-']], [[]], [['/dev/stdin']]])('reads standard input, given %j, and leaves no file', async (path) => {
    const TMPDIR = tempFolder();
    const rows = await sketchtreeJson(['count', ...path, '--id', 'user'], { input: gzipSync(EVENTS), env: { TMPDIR } });
    expect(rows).toEqual([{ uniques: 2, uniques_lower: 2, uniques_upper: 2 }]);
    expect(readdirSync(TMPDIR)).toEqual([]);
  });

  test('lets a list grow, and a value or a switch be said again', async () => {
    const flags = ['--id', 'user', '--id', 'user', '--by', 'ts', '--by', 'country', '--verbatim', '--verbatim'];
    const [first] = await sketchtreeJson(['count', ...flags], { input: EVENTS });
    expect(first).toMatchObject({ ts: '2026-03-01', country: 'DE', uniques: 2 });
  });

  test('takes --derive once for each column', async () => {
    const derived = ['--derive', 'id=upper(user)', '--derive', 'land=lower(country)'];
    expect(await sketchtreeJson(['count', ...derived, '--id', 'id', '--by', 'land'], { input: EVENTS })).toMatchObject([
      { land: 'de', uniques: 2 },
      { land: 'fr', uniques: 1 },
    ]);
  });

  test('takes \\t for a tab', async () => {
    const rows = await sketchtreeJson(['count', '--id', 'a,b', '--separator', '\\t'], { input: 'a,b\tc\n1,2\t3\n' });
    expect(rows).toMatchObject([{ uniques: 1 }]);
  });

  test('names standard input in its errors and warnings', async () => {
    const count = (input, ...flags) => sketchtree(['count', '--id', 'user', ...flags], { input });
    expect(await count(`${EVENTS}short\n`)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/standard input.*line 6/),
    });
    expect((await count(`${EVENTS}short\n`, '--max-bad-rows', '1')).stderr).toMatch(/standard input.*line 6/);
    expect(await count('')).toMatchObject({ code: 1, stderr: 'error: There is nothing in standard input.\n' });
  });

  test('stops quietly when its reader closes the pipe', async () => {
    const cwd = tempFolder({ 'a.csv': `id\n${Array.from({ length: 30_000 }, (_, id) => `id${id}\n`).join('')}` });
    const child = spawn(process.execPath, [CLI, 'count', 'a.csv', '--id', 'id', '--by', 'id', '--format', 'json'], {
      cwd,
    });
    child.stdout.once('data', () => child.stdout.destroy());
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect({ code, stderr }).toEqual({ code: 0, stderr: [] });
  });

  test('cleans up on Ctrl-C, and exits with 130', async () => {
    const TMPDIR = tempFolder();
    const child = spawn(process.execPath, [CLI, 'count', '--id', 'user'], { env: { ...process.env, TMPDIR } });
    child.stdin.write(EVENTS);
    await vi.waitUntil(() => readdirSync(TMPDIR).length > 0, { timeout: 60_000 });
    child.kill('SIGINT');
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'close')]);
    expect({ code, stderr: stderr.join(''), left: readdirSync(TMPDIR) }).toEqual({
      code: 130,
      stderr: 'Stopped.\n',
      left: [],
    });
  });
});

describe('run', () => {
  const threeDays = ['job.json', '--from', '2026-03-01', '--to', '2026-03-03'];

  test('prints a row per batch, and warns of the rows that it skipped', async () => {
    const { code, stdout, stderr } = await sketchtree(['run', ...threeDays, '--format', 'json'], {
      cwd: jobFolder({ maxBadRows: 1 }),
    });
    expect(code).toBe(0);
    const files = [expect.stringMatching(/\.parquet$/)];
    expect(JSON.parse(stdout)).toMatchObject([
      { batch: '2026-03-01', rows: 4, badRows: 0, mapTasks: 1, reduceLevels: 1, files },
      { batch: '2026-03-02', rows: 5, badRows: 1, badRowsByCause: ['wrong number of fields: 1'] },
      { batch: '2026-03-03' },
    ]);
    expect(stderr).toMatch(/2026-03-02: Malformed rows skipped: 1.*\n.*a\.csv.*line 6/);
  });

  test('shows the batches that it published beside one that failed, as status does', async () => {
    const cwd = jobFolder();
    const { code, stdout, stderr } = await sketchtree(['run', ...threeDays], { cwd });
    expect(code).toBe(1);
    expect(stdout.match(/^\S+ +published/gm)).toEqual(['2026-03-01  published', '2026-03-03  published']);
    expect(stderr).toContain('2026-03-02');
    const batches = await sketchtreeJson(['status', 'job.json', '--from', '2026-03-01', '--to', '2026-03-04'], { cwd });
    expect(batches.map(({ state }) => state)).toEqual(['present', 'failed', 'present', 'missing']);
  });

  test('with --dry-run gives the prices, and writes nothing', async () => {
    const cwd = jobFolder();
    const { code, stdout, stderr } = await sketchtree(['run', ...threeDays, '--dry-run'], { cwd });
    expect({ code, left: readdirSync(cwd) }).toEqual({ code: 0, left: ['in', 'job.json'] });
    expect(stdout).toContain('2026-03-03');
    expect(stderr).toContain('$');
  });
});
