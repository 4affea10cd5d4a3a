import { deepStrictEqual } from 'node:assert';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { localQueryContext } from '../../lib/query/context.js';
import { answerFrequency } from '../../lib/query/frequency.js';
import { answerGrowth } from '../../lib/query/growth.js';
import { overlap } from '../../lib/query/overlap.js';
import { answerQuery, query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { deserialize, intersection, jaccard } from '../../lib/sketches/index.js';
import { duckDb, jobOver, runHere } from '../pipeline/support.js';
import { seededRandom } from '../support/random.js';
import { filesOf, JOB_FIELDS, loadEvents, RANGE, ROLLUPS, randomEvents, randomQuery } from './events.js';
import { cellsOf, sqlCells } from './support.js';

async function storeEvents(events, fields, table?) {
  const job = jobOver(filesOf(events), { input: { path: 'in/{date}.jsonl' }, ...JOB_FIELDS, ...fields });
  await runHere(job, RANGE);
  if (table) await loadEvents(duckDb, table, join(job.store, '../in'));
  return job;
}

describe('while sketches are exact', () => {
  const events = randomEvents(seededRandom(1), 1500, 150);
  const jobs = {};
  beforeAll(async () => {
    jobs.plain = await storeEvents(events, {}, 'few');
    jobs.rolledUp = await storeEvents(events, { rollups: ROLLUPS, tuning: { shards: 2 } });
  });

  it("random queries equal DuckDB's SQL on the raw rows, with and without roll-ups", async () => {
    const random = seededRandom(2);
    const counts = { known: 0, withheld: 0, mixed: 0 };
    for (let trial = 0; trial < 70; trial++) {
      const { options, sql } = randomQuery(random);
      const plain = await sqlCells(duckDb, sql('few'));
      const rolledUp = sql('few', true) === sql('few') ? plain : await sqlCells(duckDb, sql('few', true));
      for (const [store, expected] of Object.entries({ plain, rolledUp })) {
        const { columns, rows, warnings } = await query(jobs[store], options);
        const names = columns.filter(({ kind }) => kind !== 'bound').map(({ name }) => name);
        expect(cellsOf(rows, names), JSON.stringify(options)).toEqual(expected);
        expect(rows.filter((row) => row.users_lower !== row.users || row.users_upper !== row.users)).toEqual([]);
        if (!names.includes('hits')) continue;
        const nulls = expected.filter((row) => row[names.indexOf('hits')] === null).length;
        expect(warnings.some((warning) => warning.includes('"hits" is null'))).toBe(nulls > 0);
        counts[nulls === 0 ? 'known' : nulls === rows.length ? 'withheld' : 'mixed']++;
      }
    }
    expect(counts.known).toBeGreaterThan(30);
    expect(counts.withheld).toBeGreaterThan(0);
    expect(counts.mixed).toBeGreaterThan(3);
  });

  it('a query that must merge its groups a share at a time gives the same answer', async () => {
    const cramped = { ...localQueryContext(jobs.plain), groupBytes: 320_000 };
    const common = { by: ['token', 'day', 'country', '__proto__'], metrics: ['users'], sketches: true };
    for (const options of [common, { ...common, window: 3, top: 25 }]) {
      const { rows, explanation } = await answerQuery(cramped, options);
      expect(explanation.passes).toBeGreaterThan(3);
      expect(rows).toEqual((await query(jobs.plain, options)).rows);
    }
  });

  it.each([answerGrowth, answerFrequency])(
    '%o, which follows single ids, gives the same answer a share at a time',
    async (ask) => {
      const [roomy, options] = [localQueryContext(jobs.plain), { by: ['token', 'week', 'country'] }];
      const { rows, explanation } = await ask({ ...roomy, groupBytes: 275_000 }, options);
      expect(explanation.passes).toBeGreaterThan(2);
      expect(rows).toEqual((await ask(roomy, options)).rows);
    },
  );

  it('top keeps the largest rows of the first metric, and breaks ties by key', async () => {
    const { rows } = await query(jobs.rolledUp, { by: ['day', 'country'], metrics: ['buyers', 'users'], top: 9 });
    expect(cellsOf(rows, ['day', 'country', 'buyers'])).toEqual(
      await sqlCells(
        duckDb,
        `SELECT day, country, count(DISTINCT buyer)::INT AS n FROM few GROUP BY ALL
                          ORDER BY n DESC, day, country NULLS FIRST LIMIT 9`,
      ),
    );
  });

  it.each(['country', 'token', '__proto__', 'day'])("overlap by %s equals DuckDB's self-join", async (by) => {
    const expected = await sqlCells(
      duckDb,
      `
      WITH m AS (SELECT DISTINCT "${by}" AS v, buyer FROM few WHERE buyer IS NOT NULL AND day >= '2026-02-25'),
           n AS (SELECT *, count(*) OVER (PARTITION BY v) AS size FROM m)
      SELECT a.v, b.v, count(*)::INT, count(*) / (a.size + b.size - count(*))
      FROM n a JOIN n b ON a.buyer = b.buyer AND a.v < b.v GROUP BY a.v, b.v, a.size, b.size ORDER BY 1, 2`,
    );
    const options = { by, metric: 'buyers', from: '2026-02-25' };
    const names = ['a', 'b', 'buyers', 'jaccard'];
    expect(cellsOf((await overlap(jobs.rolledUp, options)).rows, names)).toEqual(expected);
    const largest = expected.toSorted((a, b) => b[2] - a[2]).slice(0, 2);
    expect(cellsOf((await overlap(jobs.plain, { ...options, top: 2 })).rows, names)).toEqual(largest);
  });

  it.each([
    ['day', 'users', '%Y-%m-%d'],
    ['week', 'visitors', '%Y-%m-%d'],
    ['month', 'users', '%Y-%m'],
  ])("retention by %s of %s equals DuckDB's self-join", async (by, metric, format) => {
    const { rows } = await retention(jobs.plain, { by, metric, where: "country != 'FR'" });
    expect(cellsOf(rows, ['cohort', 'period', 'offset', metric, 'rate'])).toEqual(
      await sqlCells(
        duckDb,
        `
        WITH m AS (SELECT date_trunc('${by}', day::DATE) AS p, list(DISTINCT "user") FILTER ("user" NOT NULL) AS ids
                   FROM few WHERE country != 'FR' GROUP BY ALL)
        SELECT strftime(a.p, '${format}'), strftime(b.p, '${format}'), date_diff('${by}', a.p, b.p)::INT,
               len(list_intersect(a.ids, b.ids))::INT AS n, n / len(a.ids)
        FROM m a JOIN m b ON a.p <= b.p ORDER BY 1, 2`,
      ),
    );
  });
});

describe('once sketches sample', () => {
  const events = randomEvents(seededRandom(3), 20_000, 9000);
  const small = (metric) => ({ ...JOB_FIELDS.metrics[metric], lgK: 6 });
  const metrics = {
    ...JOB_FIELDS.metrics,
    users: small('users'),
    buyers: small('buyers'),
    visitors: small('visitors'),
  };
  const jobs = {};
  beforeAll(async () => {
    jobs.plain = await storeEvents(events, { metrics }, 'many');
    jobs.rolledUp = await storeEvents(events, { metrics, rollups: ROLLUPS });
  });

  it('about 95% of true values fall inside the bounds, and roll-ups change no sketch', async () => {
    const random = seededRandom(4);
    const inside = [];
    for (let trial = 0; trial < 60; trial++) {
      const { options, sql } = randomQuery(random);
      options.metrics ??= ['users', 'buyers', 'visitors'];
      const { rows } = await query(jobs.rolledUp, { ...options, sketches: true });
      // Node compares bytes natively, where toEqual takes them one at a time.
      if (trial % 4 === 0) deepStrictEqual((await query(jobs.plain, { ...options, sketches: true })).rows, rows);
      const truths = await sqlCells(duckDb, sql('many'));
      expect(rows).toHaveLength(truths.length);
      for (const [index, row] of rows.entries()) {
        for (const [column, name] of options.metrics.entries()) {
          const [lower, upper] = [row[`${name}_lower`], row[`${name}_upper`]];
          const truth = truths[index][options.by.length + column];
          if (upper - lower >= 1) inside.push(lower <= truth && truth <= upper);
        }
      }
    }
    // The rows share their ids and so their luck, which makes the share vary more than their number suggests.
    expect(inside.length).toBeGreaterThan(2000);
    expect(inside.filter(Boolean).length / inside.length).toBeGreaterThan(0.92);
    expect(inside.filter(Boolean).length / inside.length).toBeLessThan(0.99);
  });

  it('overlap gives each pair what intersecting its two sketches gives', async () => {
    const { rows } = await overlap(jobs.rolledUp, { by: 'country' });
    expect(rows).toHaveLength(55);
    const { rows: sketches } = await query(jobs.rolledUp, { by: ['country'], metrics: ['users'], sketches: true });
    const sketchOf = (country) => deserialize(sketches.find((row) => row.country === country).users_sketch);
    for (const row of rows) {
      const [a, b] = [sketchOf(row.a), sketchOf(row.b)];
      const { estimate, lower, upper } = intersection([a, b]).estimate();
      expect(row).toMatchObject({ users: estimate, users_lower: lower, users_upper: upper });
      expect(row.jaccard).toBe(jaccard(a, b).estimate);
    }
  });
});
