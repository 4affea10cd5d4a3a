import { expect, it } from 'vitest';
import { growth } from '../../lib/query/growth.js';
import { query } from '../../lib/query/query.js';
import { datedStore, usersFrom } from './support.js';

it('an answer lists its partial periods, and growth those that its rows are compared with', async () => {
  const { job, add } = datedStore();
  for (const day of ['2026-03-01', '2026-03-02', '2026-03-04']) await add(day, usersFrom(0, 3, { page: 'a' }));
  expect((await query(job, { by: ['day'] })).partialPeriods).toEqual([]);
  expect((await query(job, { by: ['day'], window: 2 })).partialPeriods).toEqual(['2026-03-03']);
  expect((await query(job, { by: ['month'] })).partialPeriods).toEqual(['2026-03']);
  expect((await growth(job, { by: ['day'], from: '2026-03-04' })).partialPeriods).toEqual(['2026-03-03']);
});

it('a period does not pass for the stored dimension that had its name', async () => {
  const { job, add } = datedStore({ metrics: { hits: { type: 'count' } } });
  const dimensions = [{ name: 'quarter', column: 'page', split: 'words' }];
  await add('2026-03-01', usersFrom(0, 3, { page: 'north-east' }), { dimensions });
  const { rows, warnings } = await query(job, { by: ['quarter'] });
  expect(rows).toEqual([{ quarter: '2026-Q1', hits: null }]);
  expect(warnings).toContainEqual(expect.stringContaining('would count once for each'));
});
