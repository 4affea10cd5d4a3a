import { afterAll, afterEach, expect, it } from 'vitest';
import { localContext, runWith } from '../../lib/drivers/local/run.js';
import { loadJob, query, queryRemote } from '../../lib/index.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { deploy, eventsCsv, jobPath, upload } from './deployment.js';
import { faults } from './fault-proxy.js';
import { proxyFunctions } from './proxied-functions.js';

const { template } = await deploy();
let choose = () => undefined;
const { denied, restore } = await proxyFunctions(template, ['reduce', 'commit', 'query'], (...args) => choose(...args));
afterEach(() => expect(denied).toEqual([]));
afterAll(restore);

const job = loadJob(jobPath);
const DAYS = ['2026-01-30', '2026-01-31'];
const question = { from: DAYS[0], to: DAYS[1], by: ['device'], where: "country = 'FR'", sketches: true };
const runRemote = () => sketchtree(['run', jobPath, '--remote', '--date', DAYS[1]]);

it('makes segments with compact --remote, and the query function gives the same answer from them', async () => {
  for (const day of DAYS) await upload(day, eventsCsv(day, 300));
  await runWith(localContext(job), { from: DAYS[0], to: DAYS[1], workers: 1 });
  const before = await query(job, question);
  expect(before.explanation.segments).toBe(0);

  const made = await sketchtreeJson(['compact', jobPath, '--remote']);
  expect(made).toContainEqual(expect.objectContaining({ period: 'month', from: DAYS[0], to: DAYS[1] }));
  const after = await queryRemote(job, question);
  expect(after).toMatchObject({ rows: before.rows, warnings: before.warnings, explanation: { segments: 1 } });
});

it('makes them again at the end of a run, which succeeds with a warning if it cannot', async () => {
  choose = (name, { method, url }) =>
    name === 'commit' && method === 'PUT' && url.includes('/web/segments/')
      ? faults.refuse(400, 'InvalidRequest')
      : undefined;
  await upload(DAYS[1], eventsCsv(DAYS[1], 5), 'late.csv');
  expect(await runRemote()).toMatchObject({ code: 0, stderr: expect.stringContaining('`sketchtree compact`') });
  expect((await query(job, question)).explanation.segments).toBe(0);

  choose = () => undefined;
  await upload(DAYS[1], eventsCsv(DAYS[1], 7), 'later.csv');
  expect(await runRemote()).toMatchObject({ code: 0, stderr: '' });
  const { rows, explanation } = await query(job, { from: DAYS[0], to: DAYS[1] });
  expect(rows).toMatchObject([{ hits: 612 }]);
  expect(explanation.segments).toBe(1);
});
