import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** Runs a program to its end and returns what it printed, whatever its exit code. */
export function execute(program, args, { input, env, ...options } = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { ...options, env: { ...process.env, ...env } });
    const printed = { stdout: '', stderr: '' };
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        printed[stream] += text;
      });
    }
    child.on('error', reject).on('close', (code) => resolve({ code, ...printed }));
    child.stdin.end(input);
  });
}

/** What a program that must succeed printed. */
export async function outputOf(program, args, options?) {
  const { code, stdout, stderr } = await execute(program, args, options);
  if (code !== 0) throw new Error(`${program} ${args.join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}

export const sketchtree = (args, options?) => execute(process.execPath, [CLI, ...args], options);

/** The rows that a successful command prints as JSON. */
export async function sketchtreeJson(args, options?) {
  return JSON.parse(await outputOf(process.execPath, [CLI, ...args, '--format', 'json'], options));
}

/** What lines print in a POSIX shell that has the command `sketchtree`. */
export function runShell(lines, cwd) {
  const script = `set -e; sketchtree() { "$NODE" "$CLI" "$@"; }\n${lines}`;
  return outputOf('sh', ['-c', script], { cwd, env: { NODE: process.execPath, CLI } });
}
