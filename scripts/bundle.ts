/** Builds dist/: the entry points, the command, the workers, the pages, the handlers and the job's schema. */
import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { type BuildOptions, build, type Metafile } from 'esbuild';
import { jobJsonSchema } from '../lib/job/file.js';
import { bundleFunctions } from './bundle-functions.js';
import { bytecodePath, compileScript, URL_PARAMETER } from './launchers/cached-script.js';
import { bundledLicences } from './licences.js';

const DIST = 'dist';
const SCRIPTS = { 'cli.script': 'lib/cli/main.ts', 'worker.script': 'lib/drivers/local/worker.ts' };

const FOR_NODE: BuildOptions = {
  platform: 'node',
  target: 'node20',
  format: 'esm',
  mainFields: ['module', 'main'],
  // These are large, or look for files of their own. Every other package loads faster bundled.
  external: ['@aws-sdk/*', 'aws-cdk-lib', 'avsc', 'constructs', 'piscina'],
  // Names are kept for the sake of stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
};

const BUNDLES: BuildOptions[] = [
  // Shared chunks make an error class the same one through every entry point.
  {
    ...FOR_NODE,
    entryPoints: {
      index: 'lib/index.ts',
      sketches: 'lib/sketches/index.ts',
      cdk: 'infra/index.ts',
      'explorer-worker': 'lib/pages/explorer/server/worker.ts',
    },
    splitting: true,
  },
  { ...FOR_NODE, entryPoints: ['scripts/launchers/cli.ts', 'scripts/launchers/worker.ts'] },
  {
    ...FOR_NODE,
    entryPoints: SCRIPTS,
    format: 'cjs',
    banner: { js: `(function (module, require, ${URL_PARAMETER}) {'use strict';` },
    footer: { js: '})' },
    define: { 'import.meta.url': URL_PARAMETER },
    supported: { 'dynamic-import': false },
  },
  {
    entryPoints: [
      { in: 'lib/pages/report/page.ts', out: 'report-page' },
      { in: 'lib/pages/style.css', out: 'report-page' },
      { in: 'lib/pages/explorer/page/main.ts', out: 'explorer-page' },
      { in: 'lib/pages/explorer/page/style.css', out: 'explorer-page' },
    ],
    minify: true,
  },
];

async function bundle(options: BuildOptions): Promise<Metafile> {
  return (await build({ ...options, bundle: true, outdir: DIST, logLevel: 'warning', metafile: true })).metafile;
}

function writeBytecode(path: string): void {
  // V8 would compile each function on its first call. It accepts bytecode only if it was saved under the usual flags.
  setFlagsFromString('--no-lazy');
  const script = compileScript(path);
  setFlagsFromString('--lazy');
  writeFileSync(bytecodePath(path), script.createCachedData());
}

mkdirSync(DIST, { recursive: true });
for (const name of readdirSync(DIST)) {
  if (name !== 'types') rmSync(join(DIST, name), { recursive: true });
}
const metafiles = (await Promise.all([...BUNDLES.map(bundle), bundleFunctions()])).flat();
for (const name of Object.keys(SCRIPTS)) writeBytecode(join(DIST, `${name}.js`));
writeFileSync(join(DIST, 'THIRD-PARTY-LICENSES.txt'), bundledLicences(metafiles));
writeFileSync(join(DIST, 'job.schema.json'), `${JSON.stringify(jobJsonSchema(), null, 2)}\n`);
