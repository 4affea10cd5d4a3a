/** Follows the README in a fresh clone, then installs the package from that clone, as users do. */
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { execute } from '../support/command.js';
import { startExploring } from '../support/explorer.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { lambdaNode } from '../support/lambda-node.js';

const KERNEL = 'lib/kernel/generated';
const HANDLER_COUNT = readdirSync('functions').filter((name) => name.endsWith('.ts')).length;

const clone = tempFolder();
const linkPrefix = tempFolder();
const env = {
  // The npm that runs the tests puts this checkout's tools on the path, and its settings in the environment.
  PATH: [
    join(linkPrefix, 'bin'),
    ...process.env.PATH.split(delimiter).filter((folder) => !folder.includes('node_modules')),
  ].join(delimiter),
  npm_config_local_prefix: undefined,
  npm_config_prefix: linkPrefix,
  npm_config_prefer_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
  CDK_NOTICES: 'false',
  NO_COLOR: '1',
};

/** Runs shell commands, which must all succeed, and returns their standard output. */
async function shell(script, cwd) {
  const { code, stdout, stderr } = await execute('bash', ['-e', '-o', 'pipefail', '-c', script], { cwd, env });
  expect(code, `${script}\n${stdout}\n${stderr}`).toBe(0);
  return stdout;
}

function blocksOf(page, language) {
  return [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter(([, name]) => name === language)
    .map(([, , text]) => text);
}

/** This suite is itself run beside `npm test`, and there is no account to deploy to. */
function withoutAws(script) {
  return script
    .replace(/^npm test\b.*$/m, '')
    .replace('cdk deploy', 'cdk synth --no-notices --quiet')
    .replace(/^sketchtree .* --remote$/m, '');
}

let printed;
beforeAll(async () => {
  const files = (await shell('git ls-files -z --cached --others --exclude-standard', '.')).split('\0');
  for (const file of files.filter((name) => existsSync(name))) cpSync(file, join(clone, file));
  await shell(
    'git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm Snapshot',
    clone,
  );
  // This spares compiling the kernel here. The install from the git URL builds it from nothing.
  cpSync(KERNEL, join(clone, KERNEL), { recursive: true });
  printed = await shell(withoutAws(blocksOf('README.md', 'sh').join('')), clone);
});

describe('in a clone', () => {
  test("the README's commands print what it shows", () => {
    const shown = blocksOf('README.md', 'text');
    expect(shown).not.toEqual([]);
    for (const text of shown) expect(printed).toContain(text);
  });

  test('npm start prints answers, and leaves a report', () => {
    expect(printed).toMatch(/--expr "a & b" --metric users\n *users\n *[\d,]+ ± \d+/);
    expect(readFileSync(join(clone, 'examples/report.html'), 'utf8')).toContain('<h2>Retention</h2>');
    expect(printed).toContain('node dist/cli.js explore examples/job.json');
  });

  test("the command reference's examples run", async () => {
    expect(await shell(blocksOf('docs/commands.md', 'sh').join(''), join(clone, 'examples'))).toContain('missing');
  });
});

/** A user's project outside the checkout, with the examples in it and `packages` installed. */
async function projectWith(packages) {
  const project = tempFolder({ 'package.json': '{"private": true, "type": "module"}' });
  const wanted = readdirSync('examples').filter((name) => /\.(mjs|json)$/.test(name));
  for (const name of [...wanted, 'events/dt=2026-03-01']) {
    cpSync(join(clone, 'examples', name), join(project, name), { recursive: true });
  }
  await shell(`npm install ${packages}`, project);
  return project;
}

const CDK_PACKAGES = ['aws-cdk-lib', 'constructs']
  .map((name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, 'utf8')).version}`)
  .join(' ');

const SOURCES = {
  'npm pack': async () => join(clone, (await shell('npm pack --silent', clone)).trim()),
  'a git URL': async () => `git+file://${clone}`,
};

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

describe.each(Object.keys(SOURCES))('installed from %s', (source) => {
  let project;
  beforeAll(async () => {
    project = await projectWith(await SOURCES[source]());
  });

  test('it runs a job on two threads and reports, with neither CDK nor a compiler installed', async () => {
    for (const name of ['aws-cdk-lib', 'assemblyscript', 'esbuild']) {
      expect(existsSync(join(project, 'node_modules', name))).toBe(false);
    }
    const job = JSON.parse(readFileSync(join(project, 'job.json'), 'utf8'));
    writeFiles(project, { 'split.json': JSON.stringify({ ...job, tuning: { splitBytes: 100_000 } }) });
    const command = 'node_modules/.bin/sketchtree';
    const [batch] = JSON.parse(
      await shell(`${command} run split.json --date 2026-03-01 --workers 2 --format json`, project),
    );
    const lines = readFileSync(join(project, 'events/dt=2026-03-01/events.csv'), 'utf8').trim().split('\n');
    expect(batch.rows).toBe(lines.length - 1);
    expect(batch.mapTasks).toBeGreaterThan(2);
    await shell(`${command} report split.json && test -s report.html`, project);
  });

  test("the job stores and answers the same on this Node and on the functions'", async () => {
    const job = JSON.parse(readFileSync(join(project, 'job.json'), 'utf8'));
    const outcomes = [];
    for (const [index, node] of [process.execPath, lambdaNode()].entries()) {
      const own = { ...job, store: `store-${index}`, tuning: { splitBytes: 100_000 } };
      writeFiles(project, { 'own.json': JSON.stringify(own) });
      const sketchtree = (words) =>
        shell(`"${node}" node_modules/.bin/sketchtree ${words} --format json 2>&1`, project);
      const [{ files }] = JSON.parse(await sketchtree('run own.json --date 2026-03-01 --workers 2'));
      const answer = await sketchtree('query own.json --by country --from 2026-03-01 --to 2026-03-01');
      outcomes.push({ files: files.map((file) => readFileSync(file, 'base64')), answer });
    }
    expect(outcomes[0].answer).toContain('"users"');
    expect(outcomes[1]).toEqual(outcomes[0]);
  });

  test('its explorer draws what was stored', async () => {
    const explorer = await startExploring(['split.json'], { cwd: project, cli: 'node_modules/.bin/sketchtree' });
    onTestFinished(explorer.stop);
    const page = await browser.newPage();
    await page.goto(`${explorer.url}&view=top&by=device`);
    await page.locator('[data-chart] svg').waitFor();
    expect(await page.locator('.rows .value').allTextContents()).toEqual(['mobile', 'desktop', 'tablet']);
  });

  test('the examples of the library and the sketches run', async () => {
    expect(await shell('node library.mjs', project)).toMatch(/^mobile: \d+ users looked at laptops$/m);
    const estimates = [...(await shell('node sketches.mjs', project)).matchAll(/estimate: ([\d.]+)/g)];
    expect(estimates.map(([, estimate]) => Math.round(estimate / 10_000))).toEqual([10, 2]);
  });

  test("a user's own stack synthesises, with the handlers prebuilt", async () => {
    await shell(`npm install ${CDK_PACKAGES} && CDK_OUTDIR=cdk.out node stack.mjs`, project);
    const { Resources } = JSON.parse(readFileSync(join(project, 'cdk.out/Analytics.template.json'), 'utf8'));
    const types = Object.values(Resources).map(({ Type }) => Type);
    expect(types.filter((type) => type === 'AWS::Lambda::Function')).toHaveLength(HANDLER_COUNT);
    expect(types).toEqual(expect.arrayContaining(['AWS::StepFunctions::StateMachine', 'AWS::Scheduler::Schedule']));
    const assets = readdirSync(join(project, 'cdk.out')).filter((name) => name.startsWith('asset.'));
    expect(assets.filter((name) => existsSync(join(project, 'cdk.out', name, 'index.mjs')))).toHaveLength(
      HANDLER_COUNT,
    );
  });

  test('every entry point has types, which pass the examples and catch a mistake', async () => {
    writeFiles(project, {
      'wrong.ts': [
        "import { loadJob, query } from 'sketchtree';",
        "import type { SketchtreeProps } from 'sketchtree/cdk';",
        "import { hll } from 'sketchtree/sketches';",
        ...[
          "query(loadJob('job.json'), { top: 'ten' });",
          "hll({ lgK: '12' });",
          "export const props: SketchtreeProps = { job: { name: 'web' } };",
        ].map((line) => `// @ts-expect-error\n${line}`),
      ].join('\n'),
    });
    const modules = resolve('node_modules');
    const flags = `--noEmit --strict --allowJs --checkJs --module nodenext --types node --typeRoots ${modules}/@types`;
    await shell(`${modules}/.bin/tsc ${flags} wrong.ts library.mjs stack.mjs`, project);
  });
});
