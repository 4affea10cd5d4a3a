import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { outputOf } from '../../support/command.js';

export const PEERS = fileURLToPath(new URL('..', import.meta.url));
const CACHE = join(PEERS, '../../.cache/peers');

/** A folder that `install` fills once. An installation that was cut short is started again. */
export async function installed(name, install) {
  const folder = join(CACHE, name);
  const stamp = join(folder, 'installed');
  if (existsSync(stamp)) return folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  await install(folder);
  writeFileSync(stamp, '');
  return folder;
}

/** The Python of an environment that has `packages`, which are pip's arguments. */
export async function pythonWith(name, packages) {
  const environment = await installed(name, async (target) => {
    await outputOf('python3', ['-m', 'venv', target]);
    const flags = ['--quiet', '--no-compile', '--disable-pip-version-check'];
    await outputOf(join(target, 'bin/pip'), ['install', ...flags, ...packages]);
  });
  return join(environment, 'bin/python');
}

/** Keeps a slow starter running. It answers each line with a line, and ends when its input does. */
export function startDialogue(program, args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } });
  let log = '';
  child.stderr.on('data', (text) => {
    log += text;
  });
  const ended = new Promise((resolve) => child.on('close', resolve).on('error', resolve));
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(line) {
      child.stdin.write(`${line}\n`);
      const { value, done } = await answers.next();
      if (done) throw new Error(`${program} ended early:\n${log}`);
      if (value.startsWith('!')) throw new Error(value.slice(1));
      return value;
    },
    async stop() {
      child.stdin.end();
      await ended;
    },
  };
}
