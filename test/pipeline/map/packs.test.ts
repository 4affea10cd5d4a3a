import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { createStorage, MissingObjectError } from '../../../lib/storage/index.js';
import { KEPT_BYTES } from '../../../lib/storage/open-ahead.js';
import { sqlText } from '../../support/duckdb.js';
import { tempFolder } from '../../support/folders.js';
import { duckDb, jobOver, runHere, storedBytes } from '../support.js';

const BUCKET = 's3://events/';
const users = (from, count) => `user,x\n${Array.from({ length: count }, (_, row) => `u${from + row},1\n`).join('')}`;

/** The job of `files`, read as if from S3. `log` has each request for input, and each reader's closing. */
function onS3(files, { missing } = {}) {
  const local = jobOver(files);
  const disk = createStorage();
  const log = [];
  const pathOf = (location) => location.replace(BUCKET, local.input.path);
  const request = (method, location, options) => {
    if (!location.startsWith(BUCKET)) return disk[method](location, options);
    log.push(`${method} ${location.slice(BUCKET.length)}`);
    return disk[method](pathOf(location), { ...options, etag: undefined });
  };
  const storage = {
    ...disk,
    async *list(prefix) {
      if (!prefix.startsWith(BUCKET)) return yield* disk.list(prefix);
      for (const name of readdirSync(local.input.path).sort()) {
        if (!(BUCKET + name).startsWith(prefix)) continue;
        yield { location: BUCKET + name, size: statSync(join(local.input.path, name)).size, etag: 'e', modified: 0 };
      }
    },
    stat: (location) => disk.stat(pathOf(location)),
    read: (location, options) => request('read', location, options),
    async open(location, options) {
      if (location === BUCKET + missing) throw new MissingObjectError(location);
      const reader = await request('open', location, options);
      const close = () => log.push(`close ${location.slice(BUCKET.length)}`) && reader.close();
      return location.startsWith(BUCKET) ? { read: (into) => reader.read(into), close } : reader;
    },
  };
  const job = { ...local, input: { ...local.input, path: BUCKET } };
  const named = (verb) => log.filter((line) => line.startsWith(verb)).map((line) => line.slice(verb.length + 1));
  return { job, log, named, run: (options?) => runHere(job, { context: { storage }, ...options }), storage };
}

async function parquet(rows) {
  const path = join(tempFolder(), 'made.parquet');
  await duckDb.all(`COPY (SELECT md5(range::VARCHAR) AS "user" FROM range(${rows})) TO ${sqlText(path)}`);
  return readFileSync(path);
}

describe('a pack of objects on S3', () => {
  const long = users(0, 150_000);

  it('is stored as from a disk, with one request for each object but long Parquet', async () => {
    const files = {
      'a.csv': long,
      'b.csv': users(200_000, 5),
      'c.csv.gz': gzipSync(users(300_000, 5)),
      'd.parquet': await parquet(10),
      'e.parquet': await parquet(50_000),
      'f-unnamed': await parquet(20),
    };
    expect(Math.min(long.length, files['e.parquet'].length)).toBeGreaterThan(KEPT_BYTES);
    const [local, remote] = [jobOver(files), onS3(files)];
    await runHere(local);
    expect(await remote.run()).toMatchObject({ mapTasks: 1, rows: 200_040 });
    expect(await storedBytes(remote.job)).toEqual(await storedBytes(local));
    expect(remote.log.slice(0, 6)).toEqual(Object.keys(files).map((name) => `open ${name}`));
    expect(new Set(remote.named('open').slice(6))).toEqual(new Set(['e.parquet']));
    expect(remote.named('read')).toEqual([]);
    expect(remote.named('close').sort()).toEqual(remote.named('open').sort());
  });

  it('fails on its first bad object, though a later one failed sooner, and leaves none open', async () => {
    const files = { 'a.csv': long, 'b.csv': 'who,x\nu,1\n', 'c.csv': users(0, 1), 'd.csv': long };
    const remote = onS3(files, { missing: 'c.csv' });
    await expect(remote.run()).rejects.toThrow(`${BUCKET}b.csv`);
    expect(remote.named('close').sort()).toEqual(['a.csv', 'b.csv', 'd.csv']);
  });

  it('names an object that has gone', async () => {
    const remote = onS3({ 'a.csv': users(0, 1), 'b.csv': users(0, 1) }, { missing: 'b.csv' });
    await expect(remote.run()).rejects.toThrow(`${BUCKET}b.csv does not exist.`);
  });

  it('leaves none open when the run is stopped', async () => {
    const remote = onS3({ 'a.csv': long, 'b.csv': long });
    const stop = new AbortController();
    const open = (location, options) => {
      if (location.endsWith('b.csv')) stop.abort(new Error('Stopped'));
      return remote.storage.open(location, options);
    };
    const context = { storage: { ...remote.storage, open } };
    await expect(remote.run({ context, signal: stop.signal })).rejects.toThrow('Stopped');
    expect(remote.named('close').sort()).toEqual(['a.csv', 'b.csv']);
  });
});
