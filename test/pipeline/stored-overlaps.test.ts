import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { describe, expect, it } from 'vitest';
import { localContext } from '../../lib/drivers/local/run.js';
import { overlap } from '../../lib/query/overlap.js';
import { seededRandom } from '../support/random.js';
import { csv, jobOver, parquetRows, runHere } from './support.js';

const FIELDS = {
  time: { column: 'ts' },
  dimensions: ['segment'],
  metrics: { users: { type: 'theta', column: 'user', lgK: 4 } },
  overlaps: [{ metric: 'users', by: 'segment' }],
};

/** Some segments are sampled, most are exact, and on the last day none has a user in common. */
function events(segments, rows) {
  const random = seededRandom(segments);
  const segment = () => (random.chance(0.1) ? random.pick(['', 'größte', 's1']) : `s${random.below(segments)}`);
  const visits = Array.from({ length: rows }, () => ['2026-03-01', `u${random.below(rows / 8)}`, segment()]);
  return csv([['ts', 'user', 'segment'], ...visits, ['2026-03-02', 'alone', 's1']]);
}

/** Runs with a plan for `workers`, and notes the stages that had tasks. */
async function store(text, workers) {
  const job = jobOver({ 'a.csv': text }, FIELDS);
  const { storage } = localContext(job);
  const stages = new Set();
  const write = (location, pieces, options) => {
    if (location.endsWith('tasks.jsonl')) stages.add(location.split('/').at(-2));
    if (!location.endsWith('plan.json')) return storage.write(location, pieces, options);
    const plan = { ...JSON.parse(Buffer.concat(pieces)), workers };
    return storage.write(location, [Buffer.from(JSON.stringify(plan))], options);
  };
  const { overlapFiles } = await runHere(job, { context: { storage: { ...storage, write } } });
  return { job, overlapFiles, stages };
}

describe('stored overlaps', () => {
  const text = events(6000, 9000);

  it('have a file for each day, with the rows that the question gives', async () => {
    const { job, overlapFiles } = await store(text, 3);
    expect(overlapFiles.map((file) => basename(file))).toEqual(['2026-03-01.parquet', '2026-03-02.parquet']);
    const { rows } = await overlap(job, { by: 'segment', from: '2026-03-01', to: '2026-03-01' });
    const lines = (all) => all.map((row) => JSON.stringify(row)).join('\n');
    expect(rows.length).toBeGreaterThan(10_000);
    expect(lines(await parquetRows(overlapFiles))).toBe(lines(rows.map((row) => ({ day: '2026-03-01', ...row }))));
  });

  it('have the same bytes from one task as joined from shares', async () => {
    const [alone, shared] = [await store(text, 1), await store(text, 3)];
    expect([alone, shared].map(({ stages }) => stages.has('overlap-2'))).toEqual([false, true]);
    const bytesOf = ({ overlapFiles }) => overlapFiles.map((file) => readFileSync(file, 'base64'));
    expect(bytesOf(shared)).toEqual(bytesOf(alone));
  });
});
