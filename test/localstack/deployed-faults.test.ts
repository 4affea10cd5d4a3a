import { afterAll, afterEach, expect, it } from 'vitest';
import { localContext } from '../../lib/drivers/local/run.js';
import { gc, loadJob } from '../../lib/index.js';
import { recordFailure } from '../../lib/store/attempts.js';
import { entryOf, readCatalog } from '../../lib/store/catalog.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { deploy, eventsCsv, jobPath, upload } from './deployment.js';
import { faults } from './fault-proxy.js';
import { proxyFunctions } from './proxied-functions.js';
import { rowsOfOneLocalTask, storedRows } from './stored-rows.js';

const { template } = await deploy();
let choose = () => undefined;
const { denied, restore } = await proxyFunctions(template, ['control', 'plan', 'map', 'reduce', 'commit'], (...args) =>
  choose(...args),
);
afterEach(() => expect(denied).toEqual([]));
afterAll(restore);

const runArguments = (date) => ['run', jobPath, '--remote', '--date', date];
const hitsOn = async (date) => (await sketchtreeJson(['query', jobPath, '--from', date, '--to', date]))[0].hits;

it("stores the same bytes through 503s, cut bodies and stalls, within its roles' permissions", async () => {
  const anyRequest = [faults.refuse(503, 'SlowDown'), faults.reset(), faults.loseAnswer()];
  const faultsFor = { reads: [...anyRequest, faults.cutBody(0.5), faults.stallBody(0.5)], others: anyRequest };
  const seen = { reads: 0, others: 0 };
  // Every fourth request of each kind meets the next of that kind's faults.
  choose = (_, { headers }) => {
    const kind = headers.range ? 'reads' : 'others';
    return faultsFor[kind][(++seen[kind] / 4) % faultsFor[kind].length];
  };
  const csv = eventsCsv('2026-05-01', 6000);
  await upload('2026-05-01', csv);
  const [{ files }] = await sketchtreeJson(runArguments('2026-05-01'));
  expect(await storedRows(files)).toEqual(await rowsOfOneLocalTask('2026-05-01', csv));
  expect(Math.min(seen.reads, seen.others)).toBeGreaterThan(40);
});

it('publishes nothing while a map always fails, and then redoes only that task', async () => {
  choose = () => undefined;
  // Each file is too large to share a task.
  await upload('2026-05-02', eventsCsv('2026-05-02', 600), 'a.csv');
  await sketchtreeJson(runArguments('2026-05-02'));
  const archived = await upload('2026-05-02', eventsCsv('2026-05-02', 700), 'b.csv');

  choose = (name, { url }) =>
    name === 'map' && url.includes('b.csv') ? faults.refuse(403, 'InvalidObjectState') : undefined;
  const { code, stderr } = await sketchtree(runArguments('2026-05-02'));
  expect(code).toBe(1);
  expect(stderr).toContain(`Cannot read ${archived}: The proxy said InvalidObjectState`);
  expect(await hitsOn('2026-05-02')).toBe(600);

  const filesMapped = new Set();
  choose = (name, { url }) => void (name === 'map' && filesMapped.add(/\w\.csv/.exec(url)?.[0]));
  await sketchtreeJson(runArguments('2026-05-02'));
  expect([...filesMapped].filter(Boolean)).toEqual(['b.csv']);
  expect(await hitsOn('2026-05-02')).toBe(1300);
});

it('runs a task again when S3 stays down for longer than the function waits', async () => {
  let refusals = 0;
  choose = (name) => (name === 'commit' && refusals++ < 20 ? faults.refuse(503, 'SlowDown') : undefined);
  await upload('2026-05-03', eventsCsv('2026-05-03', 10));
  expect(await sketchtreeJson(runArguments('2026-05-03'))).toMatchObject([{ state: 'published', rows: 10 }]);
});

it.each([
  ['map', 'GET', 'plan.json', '2026-05-04'],
  ['commit', 'PUT', '/catalog/', '2026-05-05'],
])('starts a run again under another name when gc gives it up during %s', async (during, method, part, date) => {
  const context = localContext(loadJob(jobPath));
  let collections = 0;
  const collect = async (response) => {
    // A recorded failure makes the run look abandoned without a day's wait.
    await recordFailure(context, date, 'Stopped.');
    await gc(context.job, { olderThanHours: 0 });
    response.destroy();
  };
  choose = (name, request) =>
    name === during && request.method === method && request.url.includes(part) && collections++ === 0
      ? collect
      : undefined;
  await upload(date, eventsCsv(date, 10));
  expect(await sketchtreeJson(runArguments(date))).toMatchObject([{ state: 'published', rows: 10 }]);
  const catalog = await readCatalog(context.storage, context.job.store);
  expect(catalog.dead.filter(({ batch }) => batch === date)).toEqual([
    { batch: date, runId: expect.not.stringMatching(entryOf(catalog, date).runId) },
  ]);
  expect(await hitsOn(date)).toBe(10);
});
