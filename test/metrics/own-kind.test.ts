/** A kind is one module and one entry in the list: this file adds two, and touches nothing else. */
import { expect, it } from 'vitest';
import * as z from 'zod/mini';
import { overlap, query } from '../../lib/index.js';
import { jobJsonSchema } from '../../lib/job/file.js';
import { Feed, StoredForm } from '../../lib/kernel/abi/aggregate.js';
import { idsKeptIn } from '../../lib/metrics/distinct.js';
import { METRIC_KINDS } from '../../lib/metrics/index.js';
import { amountText } from '../../lib/sketches/amounts.js';
import { max } from '../../lib/sketches/index.js';
import { jobOver, runHere, storedRows } from '../pipeline/support.js';

METRIC_KINDS.push(
  {
    type: 'any',
    fields: z.strictObject({ type: z.literal('any'), column: z.string() }),
    define: ({ type, column }, { name }) => ({ name, type, column }),
    feed: () => Feed.Amounts,
    stores: StoredForm.Amount,
    repeatsHarm: false,
    hashing: () => 'any',
    common: (first) => first,
    spec: () => ({ type: 'max' }),
    aggregator: max,
    sets: 'none',
    columnKind: 'text',
    finish: (state) => (state.length > 0 && Number(amountText(state)) > 0 ? 'yes' : 'no'),
    ofNothing: 'no',
  },
  {
    ...idsKeptIn('theta'),
    type: 'accounts',
    fields: z.strictObject({ type: z.literal('accounts'), number: z.string() }),
    define: ({ type, number }, { name }) => ({ name, type, column: number, lgK: 6, idType: 'long' }),
    sets: 'all',
    columnKind: 'sketch',
  },
);

const EVENTS = { 'a.csv': 'account,tags,errors\n1,a b,0\n01,a,0\n2,b,3\n3,c,\n' };
const FIELDS = {
  dimensions: [{ name: 'tag', column: 'tags', split: ' ' }],
  metrics: { failed: { type: 'any', column: 'errors' }, accounts: { type: 'accounts', number: 'account' } },
};

it('runs, stores and answers a job of kinds that the project does not know', async () => {
  const job = jobOver(EVENTS, FIELDS);
  expect(await runHere(job)).toMatchObject({ state: 'published', rows: 4, warnings: [] });
  expect(Object.keys((await storedRows(job))[0][0])).toEqual([
    'day',
    'tag',
    'failed',
    'accounts',
    'accounts_lower',
    'accounts_upper',
    'accounts_sketch',
  ]);
  expect((await query(job, { by: ['tag'] })).rows).toMatchObject([
    { tag: 'a', failed: 'no', accounts: 1 },
    { tag: 'b', failed: 'yes', accounts: 2 },
    { tag: 'c', failed: 'no', accounts: 1 },
  ]);
  expect((await query(job)).rows).toMatchObject([{ failed: 'yes', accounts: 3 }]);
  expect((await query(job, { where: "tag = 'z'" })).rows).toMatchObject([{ failed: 'no', accounts: 0 }]);
});

it('gives them the set operations that they declare', async () => {
  const job = jobOver(EVENTS, FIELDS);
  await runHere(job);
  const sets = ['a', 'b'].map((name) => ({ name, where: `tag = '${name}'` }));
  expect((await query(job, { sets, expr: 'b - a' })).rows).toMatchObject([{ accounts: 1 }]);
  expect((await overlap(job, { by: 'tag' })).rows).toMatchObject([{ a: 'a', b: 'b', accounts: 1 }]);
  await expect(query(job, { sets, expr: 'b - a', metrics: ['failed'] })).rejects.toThrow('needs a distinct count');
});

it("checks their fields, and offers them in the job's schema", () => {
  expect(() => jobOver({}, { metrics: { a: { type: 'acounts' } } })).toThrow('Did you mean "accounts"?');
  expect(() => jobOver({}, { metrics: { a: { type: 'accounts' } } })).toThrow('metrics.a.number is required.');
  expect(JSON.stringify(jobJsonSchema())).toContain('"const":"any"');
});
