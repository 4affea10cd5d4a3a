import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dryRun } from '../../../lib/drivers/local/dry-run.js';
import { jobIn, runHere } from '../../pipeline/support.js';
import { tempFolder } from '../../support/folders.js';

const DATE = { date: '2026-03-01' };
const INPUT = { path: 'in/{date}.csv', allowEmpty: true };

async function expectEmptyBatch(job, options) {
  const { rows, warnings, total } = await dryRun(job, options);
  const { mapTasks, rows: stored } = await runHere(job, options);
  expect(rows).toMatchObject([{ state: 'to run', inputObjects: 0, mapTasks }]);
  expect(warnings).toEqual([expect.stringContaining('A run would publish an empty batch.')]);
  expect([stored, total.batches]).toEqual([0, 1]);
  expect([total.estimatedSeconds, total.estimatedDollars].every((cost) => cost > 0 && cost < 600)).toBe(true);
  expect((await dryRun(job, { date: options.date })).rows).toMatchObject([{ state: 'unchanged' }]);
}

test('an empty day that the job allows is to run', () => expectEmptyBatch(jobIn(tempFolder(), { input: INPUT }), DATE));

test('a table with no files is to run', () => {
  const schemaString = JSON.stringify({ type: 'struct', fields: [{ name: 'user', type: 'string', metadata: {} }] });
  const actions = [
    { protocol: { minReaderVersion: 1, minWriterVersion: 2 } },
    { metaData: { id: 'a', format: { provider: 'parquet' }, schemaString, partitionColumns: [], configuration: {} } },
  ];
  const log = actions.map((action) => `${JSON.stringify(action)}\n`).join('');
  const folder = tempFolder({ [`in/_delta_log/${'0'.repeat(20)}.json`]: log });
  return expectEmptyBatch(jobIn(folder, { input: { format: 'delta' } }), {});
});

test('a stored day whose input has expired is to run only by force', async () => {
  const folder = tempFolder({ 'in/2026-03-01.csv': 'user,n\na,1\n' });
  const job = jobIn(folder, { input: INPUT });
  await runHere(job, DATE);
  rmSync(join(folder, 'in/2026-03-01.csv'));
  expect((await dryRun(job, DATE)).rows).toMatchObject([{ state: 'no input' }]);
  await expectEmptyBatch(job, { ...DATE, force: true });
});
