import { spawn, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { offlineEnvironment } from '../test/support/environment.js';

export const CLI = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

/** The built library, as users get it. */
export const library = (): Promise<typeof import('../lib/index.js')> =>
  import(new URL('../dist/index.js', import.meta.url).href);

export interface Timed {
  seconds: number;
  stdout: string;
}

export interface ProcessOptions {
  /** How many processors the process may use, where it can be pinned. */
  cores?: number;
  env?: Record<string, string>;
}

/** The processors that this process may use; none are known where there is no taskset. */
function allowedCores(): number[] {
  const { status, stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  if (status !== 0) return [];
  return [...stdout.slice(stdout.lastIndexOf(':')).matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last]) =>
    Array.from({ length: Number(last ?? first) - Number(first) + 1 }, (_, offset) => Number(first) + offset),
  );
}

export const CORES = allowedCores();

/** Runs a program to its end, pinned to one core unless told otherwise. Throws if it fails. */
export function timeProcess(program: string, args: string[], { cores = 1, env }: ProcessOptions = {}): Promise<Timed> {
  const pinning = CORES.length > 0 ? ['taskset', '-c', CORES.slice(-cores).join()] : [];
  const [command = program, ...rest] = [...pinning, program, ...args];
  return new Promise((resolve, reject) => {
    const start = performance.now();
    const child = spawn(command, rest, {
      // Extra certificates would add their parsing, 60 ms or so, to the start of every Node process.
      env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined, ...offlineEnvironment, ...env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk: Buffer) => stdout.push(chunk));
    child.stderr.on('data', (chunk: Buffer) => stderr.push(chunk));
    child.on('error', reject).on('close', (code, signal) => {
      const seconds = (performance.now() - start) / 1000;
      if (code === 0) resolve({ seconds, stdout: Buffer.concat(stdout).toString() });
      else reject(new Error(`${program} ${args.join(' ')} ended with ${code ?? signal}:\n${Buffer.concat(stderr)}`));
    });
  });
}

export function timeSketchtree(args: string[], options?: ProcessOptions): Promise<Timed> {
  return timeProcess(process.execPath, [CLI, ...args], options);
}

export async function secondsOf(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** Runs the contenders in turn, so that a slow spell of the machine falls on all, and returns each one's median. */
export async function alternate<Name extends string>(
  repeats: number,
  contenders: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const runs = Object.entries<() => Promise<number>>(contenders).map(([name, run]) => ({
    name,
    run,
    results: [] as number[],
  }));
  for (let round = 0; round < repeats; round++) {
    for (const { run, results } of runs) results.push(await run());
  }
  return Object.fromEntries(runs.map(({ name, results }) => [name, median(results)])) as Record<Name, number>;
}
