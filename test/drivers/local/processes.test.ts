import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { CLI, execute, sketchtree, sketchtreeJson } from '../../support/command.js';
import { tempFolder, writeFiles } from '../../support/folders.js';

const users = (count, prefix = 'u') =>
  `user,x\n${Array.from({ length: count }, (_, user) => `${prefix}${user},1\n`).join('')}`;

function project(files, fields = {}) {
  const metrics = { users: { type: 'theta', column: 'user' } };
  const job = { name: 'test', input: { path: 'in/{date}.csv' }, store: 'store', metrics, ...fields };
  const folder = tempFolder({ 'job.json': JSON.stringify(job), ...files });
  const path = join(folder, 'job.json');
  return { folder, path, total: async () => (await sketchtreeJson(['query', path]))[0].users };
}

describe('real processes', () => {
  const DATE = ['--date', '2026-03-01'];

  it('lose nothing to kill -9, and leave no lock', async () => {
    const { folder, path, total } = project({ 'in/2026-03-01.csv': users(10) }, { tuning: { splitBytes: 100 } });
    await sketchtreeJson(['run', path, ...DATE]);
    writeFiles(folder, { 'in/2026-03-01.csv': users(3000) });
    const child = spawn(process.execPath, [CLI, 'run', path, ...DATE], { stdio: 'ignore' });
    const work = join(folder, 'store/work');
    const hasReport = () =>
      existsSync(work) && readdirSync(work, { recursive: true }).some((name) => /reports.\w+\.json/.test(name));
    while (child.exitCode === null && !hasReport()) await setImmediate();
    child.kill('SIGKILL');
    expect(await once(child, 'exit')).toEqual([null, 'SIGKILL']);
    expect(await total()).toBe(10);
    expect(await sketchtreeJson(['run', path, ...DATE])).toMatchObject([{ rows: 3000 }]);
    expect(await total()).toBe(3000);
  });

  it('lose nothing to a disk that takes no more', async () => {
    const { folder, path, total } = project({ 'in/2026-03-01.csv': users(10) });
    await sketchtreeJson(['run', path, ...DATE]);
    writeFiles(folder, { 'in/2026-03-01.csv': users(3000) });
    // A limit on file size cuts a write short as a full disk does, and needs no privilege.
    const limited = await execute('sh', [
      '-c',
      'ulimit -f 16 && exec "$@"',
      'sh',
      process.execPath,
      CLI,
      'run',
      path,
      ...DATE,
    ]);
    expect(limited).toMatchObject({ code: 1, stderr: expect.stringMatching(/\.spill.*too large/) });
    expect(await total()).toBe(10);
    await sketchtreeJson(['run', path, ...DATE]);
    expect(await total()).toBe(3000);
  });

  it('commit eight days at once', async () => {
    const days = Array.from({ length: 8 }, (_, index) => `2026-03-0${index + 1}`);
    const { path, total } = project(Object.fromEntries(days.map((day) => [`in/${day}.csv`, users(10, day)])));
    const results = await Promise.all(days.map((day) => sketchtree(['run', path, '--date', day])));
    expect(results.map(({ code }) => code)).toEqual(days.map(() => 0));
    expect(await total()).toBe(80);
  });
});
