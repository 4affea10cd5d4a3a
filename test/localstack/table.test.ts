import { readFileSync } from 'node:fs';
import { afterAll, expect, it } from 'vitest';
import { createStorage } from '../../lib/storage/index.js';
import { newIceberg } from '../input/sources/support.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { createBucket, suite } from './aws.js';
import { deployAnother } from './deployment.js';
import { proxyFunctions } from './proxied-functions.js';

const lake = await createBucket('lake');
const { path, template } = await deployAnother(
  {
    name: `table-${suite.id}`,
    input: { path: `${lake}/events`, batchBy: 'ts' },
    store: `${lake}/sketches`,
    time: { zone: 'Asia/Tokyo' },
    metrics: { users: { type: 'theta', column: 'id' } },
  },
  `tableLocations=${lake}/imported/`,
);
const { denied, restore } = await proxyFunctions(template, ['plan', 'map']);
afterAll(restore);

const storage = createStorage();
const table = newIceberg({ id: 'long', ts: 'timestamptz' });
/** An event a minute, from the start of 2026-03-01 in UTC. */
const minutes = (from, to) =>
  table.file(`SELECT range AS id, to_timestamp(1772323200 + 60 * range) AS ts FROM range(${from}, ${to})`);

async function moveTo(location, file) {
  await storage.write(location, [readFileSync(file.path)]);
  return { ...file, path: location };
}

async function commitAndRun(...files) {
  table.commit(...files);
  for await (const { location } of storage.list(`${table.folder}/`)) {
    await storage.write(location.replace(table.folder, `${lake}/events`), [readFileSync(location)]);
  }
  return sketchtree(['run', path, '--remote', '--date', '2026-03-02', '--format', 'json']);
}

it("counts a day of a table, less its deleted rows, within its roles' permissions", async () => {
  const [first, second] = [
    await minutes(0, 1440),
    await moveTo(`${lake}/imported/a.parquet`, await minutes(1440, 2880)),
  ];
  table.commit(first, second);
  const result = await commitAndRun(
    table.vector(first, [0, 1000]),
    await table.equalityDeletes('SELECT 1500 AS id', [1]),
  );
  expect(result.code, result.stderr).toBe(0);
  expect(await sketchtreeJson(['query', path, '--by', 'day'])).toMatchObject([{ day: '2026-03-02', users: 1438 }]);
  expect(denied).toEqual([]);
});

it('names a file outside the granted places, and the cure', async () => {
  const { code, stderr } = await commitAndRun(await moveTo(`${lake}/elsewhere/b.parquet`, await minutes(0, 1)));
  expect(code).toBe(1);
  expect(stderr).toMatch(/elsewhere\/b.parquet, which is outside .* tableLocations/);
  expect(denied).toEqual([]);
});
