import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { afterAll } from 'vitest';

const made = [];
afterAll(() => {
  for (const folder of made) rmSync(folder, { recursive: true, force: true });
});

/** A new folder holding `files` (relative path to content), removed when the test file ends. */
export function tempFolder(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'sketchtree-test-'));
  made.push(folder);
  writeFiles(folder, files);
  return folder;
}

export function writeFiles(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}

/** The paths, from `folder`, of the files at any depth below it. */
export function filesUnder(folder) {
  return readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile());
}

/** The product's TypeScript, but for what the build generates. */
export function sourceFiles() {
  return ['lib', 'functions', 'infra']
    .flatMap((root) => filesUnder(root).map((name) => join(root, name)))
    .filter((path) => path.endsWith('.ts') && !path.startsWith('lib/kernel/generated'));
}

/** A path among the public test files, which are kept outside the project. */
export function vectorPath(...parts) {
  const root = process.env.SKETCHTREE_VECTORS;
  if (!root || !existsSync(root)) throw new Error('Set SKETCHTREE_VECTORS to the folder of public test files.');
  return resolve(root, ...parts);
}
