import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CreateTableCommand, GlueClient } from '@aws-sdk/client-glue';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { count, parseJob, query, run } from '../../lib/index.js';
import { createStorage } from '../../lib/storage/index.js';
import { sketchtree } from '../support/command.js';
import { tempFolder } from '../support/folders.js';
import { startTableWriters } from './support/tables.js';

/** Clocks go forward there on 2026-03-08. Events' hours count from the start of 2026-03-06 in UTC. */
const ZONE = 'America/Los_Angeles';
const DAYS = { from: '2026-03-05', to: '2026-03-10' };
/** Each step, and for some the state of each day after it: p for published, u for unchanged. */
const HISTORY = [
  [['append', 0, 72, 3000], 'pppppp'],
  [['append', 110, 5, 300], 'uuuuup'],
  [['delete', 'FR']],
  [['overwrite', '2026-03-07', 24, 400], 'uppuuu'],
  [['rename']],
  [['append', 40, 60, 1000]],
  [['repartition']],
  [['append', 54, 4, 500]],
  [['delete', 'DE']],
  [['compact']],
];

const folder = tempFolder();
let writers;
beforeAll(async () => {
  writers = await startTableWriters(folder);
  vi.stubEnv('AWS_ENDPOINT_URL', writers.endpoint);
});
afterAll(() => writers?.stop());

const inOrder = (rows) =>
  rows.map(({ day, country, users, events }) => JSON.stringify([day, country, users, events])).sort();

describe.each([
  ['iceberg', 'glue://web/events', 'ts'],
  ['delta', join(folder, 'events'), 'utc_day'],
])('a table that %s writes', (format, path, batchBy) => {
  const store = tempFolder();
  let column = 'user';

  async function takeStep(step, states?) {
    await writers.call(format, ...step);
    if (step[0] === 'rename') column = 'visitor';
    const job = parseJob({
      name: 'events',
      input: { path, batchBy: 'ts', allowEmpty: true },
      store,
      time: { zone: ZONE },
      dimensions: ['country'],
      metrics: { users: { type: 'theta', column }, events: { type: 'count' } },
    });
    const summaries = await run(job, { ...DAYS, workers: 1 });
    expect(summaries.flatMap(({ warnings }) => warnings)).toEqual([]);
    if (states) expect(summaries.map(({ state }) => state[0]).join('')).toBe(states);
    const expected = await writers.call(format, 'counts', ZONE);
    expect(expected.length).toBeGreaterThan(10);
    expect(inOrder((await query(job, { by: ['day', 'country'] })).rows)).toEqual(inOrder(expected));
  }

  it.each(HISTORY.slice(0, 4))(`has the writer's own counts for each day after %j`, takeStep);

  it('is recognised by init, whose job counts every row', async () => {
    const cwd = tempFolder();
    const { stdout, stderr } = await sketchtree(['init', path], { cwd });
    expect(stderr).toBe('');
    expect(JSON.parse(readFileSync(join(cwd, 'job.json'), 'utf8'))).toMatchObject({
      input: { batchBy },
      time: { column: 'ts' },
      dimensions: ['country'],
    });
    const command = /sketchtree (run .*)/.exec(stdout)[1].split(' ');
    const batches = JSON.parse((await sketchtree([...command, '--format', 'json'], { cwd })).stdout);
    const total = (rows, name) => rows.reduce((sum, row) => sum + row[name], 0);
    expect(total(batches, 'rows')).toBe(total(await writers.call(format, 'counts', ZONE), 'events'));
  });

  it.each(HISTORY.slice(4))('still has them after %j', takeStep);
});

describe('Glue', () => {
  const visitors = (path) => count(path, { id: 'visitor', workers: 1 });
  const register = (Name, Location, Parameters) =>
    new GlueClient().send(
      new CreateTableCommand({
        DatabaseName: 'web',
        TableInput: { Name, Parameters, StorageDescriptor: { Location } },
      }),
    );

  it("gives what the table's folder gives, without the doubt", async () => {
    const [byCatalog, byFolder] = [await visitors('glue://web/events'), await visitors('s3://lake/events')];
    expect(byFolder.rows).toEqual(byCatalog.rows);
    expect([byCatalog.warnings, byFolder.warnings]).toEqual([
      [],
      [expect.stringContaining('may not have been committed')],
    ]);
  });

  it('finds a Delta table too', async () => {
    const storage = createStorage();
    for await (const { location } of storage.list(join(folder, 'events/'))) {
      await storage.write(location.replace(folder, 's3://lake/delta'), [readFileSync(location)]);
    }
    await register('in_delta', 's3://lake/delta/events', { table_type: 'DELTA' });
    expect((await visitors('glue://web/in_delta')).rows).toEqual((await visitors(join(folder, 'events'))).rows);
  });

  it('says what is wrong with any other name', async () => {
    await register('plain', 's3://lake/plain/', {});
    await expect(visitors('glue://web/plain')).rejects.toThrow(
      'If it is plain files, give their path: s3://lake/plain/',
    );
    await expect(visitors('glue://web/absent')).rejects.toThrow('glue://web/absent does not exist');
  });
});
