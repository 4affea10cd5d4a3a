/** The stores in golden/ were written by released versions. They are never regenerated: a new format adds a folder. */
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { checksum, fingerprint } from '../../lib/common/checksum.js';
import { compact, gc, loadJob, query, run, status } from '../../lib/index.js';
import { FORMAT_VERSION } from '../../lib/store/catalog.js';
import { filesOf } from '../../lib/store/manifest.js';
import { duckDb, grainFiles, manifestOf, parquetRows, runHere, storedRows } from '../pipeline/support.js';
import { sqlText } from '../support/duckdb.js';
import { filesUnder, tempFolder } from '../support/folders.js';
import { memoryStorage } from '../support/memory-storage.js';

const GOLDEN = join(import.meta.dirname, 'golden');
const DAYS = ['2026-03-01', '2026-03-02'];
/** Version 2 also has four days of February, for its segments. */
const MARCH = { from: DAYS[0] };
const versions = readdirSync(GOLDEN).filter((name) => name.startsWith('version-'));

function copyOf(version) {
  const store = tempFolder();
  cpSync(join(GOLDEN, version), store, { recursive: true });
  return { ...loadJob(join(GOLDEN, 'job.json')), store };
}

/** Runs a day whose one event is a new user's. */
function addNewcomer(job, date) {
  const events = tempFolder({ [`${date}.csv`]: `ts,user,country,url,price\n${date},newcomer,DE,/a,1\n` });
  return runHere({ ...job, input: { ...job.input, path: join(events, '{date}.csv') } }, { date });
}

it('the current format has a golden store', () => {
  expect(versions).toContain(`version-${FORMAT_VERSION}`);
});

describe.each(versions)('the golden store %s', (version) => {
  it('gives the exact answers for the events that it was made from', async () => {
    const exact =
      await duckDb.all(`SELECT ts[:10] AS day, country, count(DISTINCT "user")::INT AS users, users AS visitors,
      users AS people, count(*)::INT AS hits, sum(price::DOUBLE) AS total, min(price::DOUBLE) AS least, max(price::DOUBLE) AS most
      FROM read_csv(${sqlText(join(GOLDEN, 'events/2026-03-*.csv'))}, all_varchar = true) GROUP BY 1, 2 ORDER BY 1, 2 NULLS FIRST`);
    expect((await query(copyOf(version), { ...MARCH, by: ['day', 'country'] })).rows).toMatchObject(exact);
    expect((await query(copyOf(version), { ...MARCH, where: "word = 'case'" })).rows).toMatchObject([
      { users: 45, hits: 60 },
    ]);
  });

  it('has its stored overlaps', async () => {
    const job = copyOf(version);
    const { overlaps } = await manifestOf(job, DAYS[0]);
    expect(await parquetRows(grainFiles(job, overlaps[0]), 'a, b, users')).toEqual([
      { a: 'case', b: 'phone', users: 30 },
    ]);
  });

  it('is whole, and gc takes nothing from it', async () => {
    const job = copyOf(version);
    expect((await status(job, MARCH)).rows).toMatchObject(DAYS.map((batch) => ({ batch, state: 'present', rows: 60 })));
    await gc(job, { olderThanHours: 0 });
    for (const day of DAYS) {
      for (const file of filesOf(await manifestOf(job, day))) {
        expect(await checksum(readFileSync(join(job.store, file.path)))).toBe(file.checksum);
      }
    }
  });

  it('takes a new day, with no warning', async () => {
    const job = copyOf(version);
    expect(await addNewcomer(job, '2026-03-03')).toMatchObject({ state: 'published', warnings: [] });
    await gc(job, { olderThanHours: 0 });
    expect((await query(job, MARCH)).rows).toMatchObject([{ users: 91, hits: 121 }]);
  });

  it('holds the rows and sketch bytes that a run writes today, and takes that run', async () => {
    const job = copyOf(version);
    const before = await storedRows(job, DAYS[1]);
    expect(await run(job, { date: DAYS[1], force: true })).toMatchObject([{ state: 'published' }]);
    expect(await storedRows(job, DAYS[1])).toEqual(before);
    expect((await query(job, MARCH)).rows).toMatchObject([{ users: 90, hits: 120 }]);
  });
});

it.each([
  [{ by: ['word'] }, 'word', 'true'],
  [{ by: ['day'], where: "word = 'case'" }, 'day', "word = 'case'"],
  [{ by: ['country'], from: '2026-02-27' }, 'country', "day >= '2026-02-27'"],
])('the segments of version 2 give the exact answer to %j', async (question, key, filter) => {
  const exact =
    await duckDb.all(`SELECT ${key}, count(DISTINCT "user")::INT AS users, users AS visitors, users AS people,
    min(price::DOUBLE) AS least FROM (SELECT *, ts[:10] AS day, unnest(string_split(url[2:], '/')) AS word
    FROM read_csv(${sqlText(join(GOLDEN, 'events/2026-02-*.csv'))}, all_varchar = true))
    WHERE ${filter} GROUP BY 1 ORDER BY 1 NULLS FIRST`);
  const job = copyOf('version-2');
  await gc(job, { olderThanHours: 0 });
  const { rows, explanation } = await query(job, { ...question, to: '2026-02-28' });
  expect(rows).toMatchObject(exact);
  expect(explanation.segments).toBe(1);
});

it('a store of version 1 gains segments from compact, and answers as before', async () => {
  const job = copyOf('version-1');
  await addNewcomer(job, '2026-03-31');
  const ask = () => query(job, { by: ['word'], sketches: true });
  const { rows, warnings } = await ask();
  expect((await compact(job, { workers: 1 })).rows).toMatchObject([{ period: 'month', to: '2026-03-31' }]);
  expect(await ask()).toMatchObject({ rows, warnings, explanation: { segments: 1 } });
});

/**
 * A fingerprint covers each input's place and version, which no checkout repeats. These are the ones that the release
 * of format 1 gives the golden events at the place and time below.
 */
const RELEASED_FINGERPRINTS = ['441654aef04702c2', 'c937bd19bba0c27d'];

it('a store of version 1 finds its days unchanged, before and after its first commit of version 2', async () => {
  const objects = new Map();
  const place = (from, to) => {
    for (const name of filesUnder(join(GOLDEN, from))) {
      objects.set(`/golden/${to}/${name}`, { bytes: readFileSync(join(GOLDEN, from, name)), modified: 0 });
    }
  };
  place('events', 'events');
  place('version-1', 'store');
  const newest = objects.get('/golden/store/catalog/9999999997.json');
  const catalog = JSON.parse(newest.bytes);
  const batches = catalog.batches.map((entry, day) => ({ ...entry, fingerprint: RELEASED_FINGERPRINTS[day] }));
  newest.bytes = Buffer.from(JSON.stringify({ ...catalog, batches, checksum: await fingerprint(batches) }));
  objects.set('/golden/events/2026-03-03.csv', objects.get(`/golden/events/${DAYS[1]}.csv`));

  const golden = loadJob(join(GOLDEN, 'job.json'));
  const job = { ...golden, store: '/golden/store', input: { ...golden.input, path: '/golden/events/{date}.csv' } };
  const states = [];
  for (const date of [...DAYS, '2026-03-03', ...DAYS]) {
    states.push((await runHere(job, { date, context: { storage: memoryStorage(objects) } })).state);
  }
  expect(states).toEqual(['unchanged', 'unchanged', 'published', 'unchanged', 'unchanged']);
});
