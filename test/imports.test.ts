import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { sourceFiles } from './support/folders.js';

/** From the top down. A file may import from its own part and from any part in a lower layer. */
const LAYERS = [
  ['functions', 'infra'],
  ['lib/cli'],
  ['lib/index'],
  ['lib/pages'],
  ['lib/drivers'],
  ['lib/pipeline'],
  ['lib/query'],
  ['lib/store'],
  ['lib/input'],
  ['lib/job'],
  ['lib/metrics'],
  ['lib/expressions'],
  ['lib/sketches', 'lib/storage'],
  ['lib/kernel'],
  ['lib/common'],
];
/** These make up `sketchtree/sketches`, which also runs in a browser. */
const PORTABLE_PARTS = ['lib/sketches', 'lib/kernel', 'lib/common'];
const SPECIFIER = /(?:^(?:import|export)\s[^;']*?\bfrom\s+|^import\s+|\bimport\()'([^']+)'/gm;

const partOf = (path) => /^(lib\/\w+|\w+)/.exec(path)[1];
const layerOf = (path) => LAYERS.findIndex((parts) => parts.includes(partOf(path)));

function faultsIn(file, source) {
  return [...source.matchAll(SPECIFIER)].flatMap(([, specifier]) => {
    if (!specifier.startsWith('.')) {
      const needsServer = isBuiltin(specifier) || /^@?aws-/.test(specifier);
      return needsServer && PORTABLE_PARTS.includes(partOf(file)) ? [`${file} imports ${specifier}`] : [];
    }
    const target = join(dirname(file), specifier);
    const allowed = target === 'package.json' || partOf(target) === partOf(file) || layerOf(target) > layerOf(file);
    return allowed ? [] : [`${file} imports ${target}`];
  });
}

const sources = sourceFiles();

test('every source file belongs to a layer', () => {
  expect(sources.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(LAYERS.flat().filter((part) => !existsSync(part) && !existsSync(`${part}.ts`))).toEqual([]);
});

test('imports point one way', () => {
  expect(sources.flatMap((file) => faultsIn(file, readFileSync(file, 'utf8')))).toEqual([]);
});

describe('the check', () => {
  test.each([
    ['upwards', 'lib/store/a.ts', "import { plan } from '../pipeline/plan.js';"],
    ['sideways', 'lib/sketches/a.ts', "import type {\n  Storage,\n} from '../storage/storage.js';"],
    ['on demand', 'lib/query/a.ts', "const { run } = await import('../drivers/remote/run.js');"],
    ['by a re-export', 'lib/common/a.ts', "export * from '../index.js';"],
    ['out of the product', 'lib/cli/a.ts', "import '../../test/support/random.js';"],
    ['from the sketches to Node', 'lib/sketches/a.ts', "import { readFile } from 'node:fs';"],
  ])('catches an import that points %s', (_, file, source) => {
    expect(faultsIn(file, source)).toHaveLength(1);
  });
});
