import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { init } from '../../../lib/cli/init/init.js';
import { addDays } from '../../../lib/common/days.js';
import { count, dryRun, loadJob, parseJob, run } from '../../../lib/index.js';
import { ClassWatcher } from '../../../lib/pipeline/plan/storage-classes.js';
import { createStorage } from '../../../lib/storage/index.js';
import { SOCKETS } from '../../../lib/storage/s3/client-config.js';
import { tempFolder } from '../../support/folders.js';
import { startSmallS3 } from '../../support/small-s3.js';

const DATE = { date: '2026-03-01', workers: 1 };
const FILE = 'logs/2026-03-01/a.csv';
const body = 'user,n\n1,1\n2,1\n';

const jobWith = (input = {}, fields = {}) =>
  parseJob({
    name: 'web',
    input: { path: 's3://logs/{date}/', ...input },
    store: 's3://sketches/web',
    metrics: { users: { type: 'theta', column: 'user' } },
    ...fields,
  });

const LARGE_FILE_BYTES = 2 ** 32;
/** A plan need not open a file that fits in one split. */
const jobOfLargeFiles = () => jobWith({}, { tuning: { splitBytes: LARGE_FILE_BYTES } });

/** 100 GB as AWS bills them, in few files, since the class of each may cost a request. */
const hundredGigabytes = (fields, date = DATE.date) =>
  Object.fromEntries(
    Array.from({ length: 25 }, (_, n) => [`logs/${date}/${n}.csv`, { size: LARGE_FILE_BYTES, ...fields }]),
  );

describe('a dry run', () => {
  it.each([
    [{}, 0],
    [{ storageClass: 'INTELLIGENT_TIERING' }, 0],
    [{ storageClass: 'STANDARD_IA' }, 1],
    [{ storageClass: 'ONEZONE_IA' }, 1],
    [{ storageClass: 'GLACIER_IR' }, 3],
    [{ storageClass: 'DEEP_ARCHIVE' }, 2],
    [{ storageClass: 'DEEP_ARCHIVE', restoring: false }, 0],
  ])('prices 100 GB kept as %j at $%d beside the work', async (fields, dollars) => {
    await startSmallS3(hundredGigabytes(fields));
    const { rows, warnings } = await dryRun(jobOfLargeFiles(), DATE);
    expect(rows[0].estimatedDollars).toBeGreaterThan(dollars);
    expect(rows[0].estimatedDollars).toBeLessThan(dollars + 0.15);
    expect(warnings).toHaveLength(dollars === 2 ? 1 : 0);
  });

  it('prices input in another region, and warns of it once', async () => {
    await startSmallS3(
      { ...hundredGigabytes(), ...hundredGigabytes({}, '2026-03-02') },
      { logs: { region: 'eu-west-1' } },
    );
    const { total, warnings } = await dryRun(jobOfLargeFiles(), { from: '2026-03-01', to: '2026-03-02' });
    expect(total.estimatedDollars).toBeCloseTo(4.1, 1);
    expect(warnings).toEqual([expect.stringMatching(/input is in eu-west-1 and the functions in us-east-1.*\$4\.00/)]);
  });

  it('does not warn when the input and the store are both in a region other than the configured one', async () => {
    const region = { region: 'eu-west-1' };
    await startSmallS3({ [FILE]: { body } }, { logs: region, sketches: region });
    expect((await dryRun(jobWith(), DATE)).warnings).toEqual([]);
  });

  it('names an archived object that is too large to plan without opening', async () => {
    await startSmallS3({ [FILE]: { size: 2 ** 32, storageClass: 'GLACIER' } });
    expect(await dryRun(jobWith(), DATE)).toMatchObject({
      rows: [{ mapTasks: 8 }],
      warnings: [expect.stringContaining(FILE)],
    });
  });

  it('totals a range, with its days side by side', async () => {
    const days = Array.from({ length: 20 }, (_, index) => addDays(DATE.date, index));
    await startSmallS3(Object.fromEntries(days.map((date) => [`logs/${date}/a.csv`, { size: 1e8 }])));
    const { rows, total } = await dryRun(jobWith(), { from: days[0], to: addDays(days[19], 1) });
    expect(rows).toHaveLength(21);
    expect(total).toMatchObject({ batches: 20, inputBytes: 2e9 });
    expect(total.estimatedDollars).toBeGreaterThan(19.9 * rows[0].estimatedDollars);
    expect(total.estimatedSeconds).toBeGreaterThanOrEqual(rows[0].estimatedSeconds);
    expect(total.estimatedSeconds).toBeLessThan(5 * rows[0].estimatedSeconds);
  });
});

describe('a run', () => {
  it.each([
    [{ storageClass: 'GLACIER' }, /\(GLACIER\)\. Restore archived objects/],
    [{ storageClass: 'DEEP_ARCHIVE', restoring: true }, /being restored\)\. Run again once/],
    [{ storageClass: 'INTELLIGENT_TIERING', tier: 'ARCHIVE_ACCESS' }, /\(INTELLIGENT_TIERING\)\. Restore/],
  ])('names an object kept as %j before it reads or writes anything', async (fields, advice) => {
    const { requests } = await startSmallS3({ 'logs/2026-03-01/0.csv': { body }, [FILE]: { body, ...fields } });
    const error = await run(jobWith(), DATE).catch((thrown) => thrown);
    expect(error).toMatchObject({
      name: 'DataError',
      message: expect.stringContaining(`1 archived object (15 B): s3://${FILE}`),
    });
    expect(error.message).toMatch(advice);
    const work = requests.filter(({ method, isListing }) => method !== 'HEAD' && !isListing);
    expect(work).toMatchObject([{ method: 'PUT', path: 'sketches/web/attempts/2026-03-01.json' }]);
  });

  it('reads a restored object, and leaves its batch unchanged wherever it moves later', async () => {
    const { objects } = await startSmallS3({ [FILE]: { body, storageClass: 'GLACIER', restoring: false } });
    expect(await run(jobWith(), DATE)).toMatchObject([{ state: 'published', rows: 2, warnings: [] }]);
    for (const storageClass of ['STANDARD', 'DEEP_ARCHIVE']) {
      objects.set(FILE, { body, storageClass });
      expect(await run(jobWith(), DATE)).toMatchObject([{ state: 'unchanged' }]);
    }
  });

  it('advises a restore for an object that was archived after the plan', async () => {
    await startSmallS3({ [FILE]: { body, storageClass: 'GLACIER' } });
    await expect(createStorage().read(`s3://${FILE}`)).rejects.toMatchObject({
      name: 'DataError',
      message: expect.stringContaining('Restore archived objects'),
    });
  });

  it("asks for the class of a file that only a table's log names", async () => {
    await startSmallS3({ [FILE]: { body, storageClass: 'GLACIER' } });
    const classes = await new ClassWatcher(createStorage()).classesOf([{ location: `s3://${FILE}`, size: 15 }]);
    expect([...classes.values()]).toMatchObject([{ storageClass: 'GLACIER', archive: 'archived' }]);
  });
});

describe('Requester Pays', () => {
  const files = { [FILE]: { body }, 'logs/2026-03-01/b.csv': { body, storageClass: 'INTELLIGENT_TIERING' } };
  const start = () => startSmallS3(files, { logs: { requesterPays: true } });

  it('is accepted in every request for the input, on every thread, and in none for the store', async () => {
    const { requests } = await start();
    const job = jobWith({ requesterPays: true }, { tuning: { splitBytes: 1 } });
    expect(await run(job, { ...DATE, workers: 2 })).toMatchObject([{ rows: 4 }]);
    expect(requests.filter(({ path, pays }) => pays !== path.startsWith('logs/'))).toEqual([]);
    expect(new Set(requests.filter(({ pays }) => pays).map(({ method }) => method))).toEqual(new Set(['GET', 'HEAD']));
  });

  it('is suggested when the input is refused, and serves count too', async () => {
    await start();
    await expect(run(jobWith(), DATE)).rejects.toThrow(/AccessDenied.*input\.requesterPays/);
    await expect(count('s3://logs/', { id: 'user' })).rejects.toThrow('--requester-pays');
    expect((await count('s3://logs/', { id: 'user', requesterPays: true })).rows).toMatchObject([{ uniques: 2 }]);
  });

  it('is written into the job by init', async () => {
    await start();
    const out = join(tempFolder(), 'job.json');
    await init('s3://logs/', { out, requesterPays: true });
    expect(await run(loadJob(out), DATE)).toMatchObject([{ rows: 4 }]);
  });

  it('redoes no stored batch when it is turned on', async () => {
    await startSmallS3(files);
    await run(jobWith(), DATE);
    expect(await run(jobWith({ requesterPays: true }), DATE)).toMatchObject([{ state: 'unchanged' }]);
  });
});

it("keeps well within Lambda's 1,024 file descriptors however many spills a merge asks for at once", async () => {
  await startSmallS3({ [FILE]: { body } });
  // The server accepts sockets no faster than it answers them, so only the client can count those that are open.
  const sockets = { open: 0, most: 0 };
  const watch = ({ socket }) => {
    sockets.most = Math.max(sockets.most, ++sockets.open);
    socket.on('close', () => sockets.open--);
  };
  subscribe('net.client.socket', watch);
  onTestFinished(() => void unsubscribe('net.client.socket', watch));
  const storage = createStorage();
  const reads = await Promise.all(Array.from({ length: 4 * SOCKETS }, () => storage.read(`s3://${FILE}`)));
  expect(reads.filter(({ length }) => length === body.length)).toHaveLength(4 * SOCKETS);
  expect(sockets.most).toBeGreaterThanOrEqual(SOCKETS);
  // A slow read may be raced by a second one.
  expect(sockets.most).toBeLessThanOrEqual(3 * SOCKETS);
});
