import { expect, test } from 'vitest';
import { compileScript } from '../scripts/launchers/cached-script.js';
import { CLI, execute } from './support/command.js';
import { tempFolder } from './support/folders.js';

/** Runs a module beside package.json, so that it can import the built package by name, and parses what it prints. */
async function evaluate(source, ...args) {
  const { stdout, stderr } = await execute(process.execPath, ['--input-type=module', '--eval', source, ...args]);
  expect(stderr).toBe('');
  return JSON.parse(stdout);
}

test('the public surface changes only on purpose', async () => {
  const names = await evaluate(`
    const entries = await Promise.all(['sketchtree', 'sketchtree/sketches', 'sketchtree/cdk'].map((name) => import(name)));
    console.log(JSON.stringify(entries.map((entry) => Object.keys(entry).join(' '))));`);
  expect(names).toEqual([
    'DataError ServiceError SketchtreeError TransientError UsageError compact compactRemote count dryRun explore frequency frequencyRemote gc growth growthRemote loadJob overlap overlapRemote parseJob query queryRemote retention retentionRemote run runRemote status',
    'DataError SketchtreeError UsageError count deserialize difference hll intersection intersectionEstimate jaccard max min pgHll sum theta treeAggregate tuple union',
    'Sketchtree',
  ]);
});

test('an error class is the same through every entry point', async () => {
  const same = await evaluate(`
    import * as main from 'sketchtree';
    import * as sketches from 'sketchtree/sketches';
    console.log(main.DataError === sketches.DataError);`);
  expect(same).toBe(true);
});

test('counting local files loads no package at all, such as the AWS SDK or CDK', async () => {
  const loaded = await evaluate(
    `import { Session } from 'node:inspector';
    const [session, urls] = [new Session(), []];
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => urls.push(params.url));
    const { count } = await import('sketchtree');
    await count(process.argv[1], { id: 'user', workers: 1 });
    session.post('Debugger.enable');
    console.log(JSON.stringify(urls));`,
    tempFolder({ 'a.csv': 'user,page\na,home\n' }),
  );
  expect(loaded).toContainEqual(expect.stringMatching(/dist\/index\.js$/));
  expect(loaded.filter((url) => url.includes('/node_modules/'))).toEqual([]);
});

test("V8 accepts the command's bytecode", () => {
  expect(compileScript(CLI.replace('cli.js', 'cli.script.js')).cachedDataRejected).toBe(false);
});
