import { expect, test } from 'vitest';
import { ServiceError } from '../../../lib/common/errors.js';
import { localContext } from '../../../lib/drivers/local/run.js';
import { jobOver, runHere } from '../../pipeline/support.js';

const part = (number) => `dt=2026-03-01/part-0000${number}.c000.csv`;
const log = (...numbers) =>
  `v1\n${numbers.map((number) => JSON.stringify({ path: `s3a://moved/${part(number)}`, action: 'add' })).join('\n')}`;
const PARTS = Object.fromEntries([1, 2, 3].map((number) => [part(number), `user\n${number}\n`]));
const COMMITTED = { ...PARTS, '_spark_metadata/9.compact': log(1, 2), '_spark_metadata/10': log(3) };

function runOver(files, path, refused?: 'list' | 'open') {
  const job = jobOver(files, { input: { path } });
  const { storage } = localContext(job);
  const refuse = (location, ...rest) => {
    if (location.includes('_spark_metadata')) throw new ServiceError('denied');
    return storage[refused](location, ...rest);
  };
  const context = refused && { storage: { ...storage, [refused]: refuse } };
  return runHere(job, { date: path.includes('{date}') ? '2026-03-01' : undefined, context });
}

test.each(['in/', 'in/dt={date}/', 'in/*/*.csv'])(
  'only files that Spark never committed are warned of: %s',
  async (path) => {
    expect(await runOver(COMMITTED, path)).toMatchObject({ rows: 3, warnings: [] });
    expect(await runOver(PARTS, path)).toMatchObject({ rows: 3, warnings: [] });
    const { rows, warnings } = await runOver({ ...COMMITTED, '_spark_metadata/10': log() }, path);
    expect([rows, warnings]).toEqual([3, [expect.stringMatching(/does not list them: 1, such as .*part-00003/)]]);
  },
);

test('a role that may not see the log still runs, and is warned if it knows of one', async () => {
  expect(await runOver(COMMITTED, 'in/dt={date}/', 'list')).toMatchObject({ rows: 3, warnings: [] });
  expect((await runOver(COMMITTED, 'in/', 'open')).warnings).toEqual([expect.stringContaining('could not be read')]);
});
