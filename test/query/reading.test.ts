import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { DataError } from '../../lib/common/errors.js';
import { localQueryContext } from '../../lib/query/context.js';
import { answerOverlap } from '../../lib/query/overlap.js';
import { answerQuery, query } from '../../lib/query/query.js';
import { createStorage } from '../../lib/storage/index.js';
import { grainFiles, jobOver, manifestOf, runHere, USERS } from '../pipeline/support.js';
import { tempFolder } from '../support/folders.js';
import { cellsOf, datedStore, usersFrom } from './support.js';

describe('a query over 100,000 stored keys', () => {
  const store = datedStore({
    dimensions: ['url', 'country'],
    metrics: { ...USERS, visitors: { type: 'hll', column: 'user' }, hits: { type: 'count' } },
    rollups: [['country'], []],
  });
  const explain = async (options) => (await query(store.job, options)).explanation;
  beforeAll(async () => {
    const rows = Array.from({ length: 100_000 }, (_, n) => [n % 1000, `/${100_000 + n}`, `C${n % 7}`]);
    await store.add('2026-03-01', [['user', 'url', 'country'], ...rows]);
    await store.add('2026-03-02', usersFrom(0, 5, { url: '/other', country: 'C1' }), { rollups: [] });
  });

  it.each([
    [{}, []],
    [{ by: ['week'] }, []],
    [{ by: ['country'] }, ['country']],
    [{ where: "country = 'C1'" }, ['country']],
    [{ by: ['country'], where: "url = '/100001'" }, ['url', 'country']],
  ])('reads the smallest grouping that can answer %j', async (options, dimensions) => {
    expect((await explain({ ...options, to: '2026-03-01' })).grains).toEqual([{ dimensions, batches: 1 }]);
  });

  it('chooses for each batch among the groupings that it has', async () => {
    expect(await query(store.job)).toMatchObject({
      rows: [{ users: 1000, hits: 100_005 }],
      explanation: { grains: [{ dimensions: [] }, { dimensions: ['url', 'country'] }], keys: 2 },
    });
  });

  it('skips files and row groups by their statistics', async () => {
    expect(await query(store.job, { where: "url like '/15000_'" })).toMatchObject({
      rows: [{ hits: 10 }],
      explanation: { files: { read: 1, skipped: 1 }, rowGroups: { read: 1, skipped: 3 } },
    });
  });

  it('reads only the columns that it needs, joins neighbouring ranges, and reports the bytes truly', async () => {
    const storage = createStorage();
    const ranges = [];
    const read = (location, range) => {
      if (location.endsWith('.parquet')) ranges.push(range.end - range.start);
      return storage.read(location, range);
    };
    const options = { by: ['country'], where: "url != ''", metrics: ['hits'], to: '2026-03-01' };
    await query(store.job, options);
    const { explanation } = await answerQuery(localQueryContext(store.job, { ...storage, read }), options);
    expect(explanation.columns.sort()).toEqual(['country', 'day', 'hits', 'url']);
    expect(explanation).toMatchObject({ reads: ranges.length, bytesRead: ranges.reduce((a, b) => a + b) });
    expect(explanation.reads).toBeLessThanOrEqual(2 * explanation.rowGroups.read);
    expect(explanation.bytesRead).toBeLessThan((await explain({ ...options, metrics: [] })).bytesRead);
  });

  it('finds the top of more groups than fit in memory at once', async () => {
    const cramped = { ...localQueryContext(store.job), groupBytes: 8_000_000 };
    const { rows, explanation } = await answerQuery(cramped, { by: ['url'], metrics: ['users'], top: 3 });
    expect(cellsOf(rows, ['url', 'users']).join(' ')).toBe('/other,5 /100000,1 /100001,1');
    expect(explanation.passes).toBeGreaterThan(2);
  });

  it('streams in one pass, however little memory it has, when each stored key is a group', async () => {
    const cramped = { ...localQueryContext(store.job), groupBytes: 1 };
    const options = { by: ['country', 'url'], metrics: ['hits'], to: '2026-03-01' };
    const { rows, explanation } = await answerQuery(cramped, options);
    expect(explanation).toMatchObject({ passes: 1, rowGroups: { read: 4 } });
    expect(rows).toHaveLength(100_000);
    expect(cellsOf(rows.slice(0, 2), ['country', 'url', 'hits']).join(' ')).toBe('C0,/100000,1 C0,/100007,1');
  });

  it('refuses to pair more values than fit in memory', async () => {
    const cramped = { ...localQueryContext(store.job), groupBytes: 8000 };
    await expect(answerOverlap(cramped, { by: 'country' })).rejects.toThrow('too many values to pair');
  });
});

describe('a damaged store', () => {
  const job = jobOver({ 'a.csv': 'user,place\na,x\nb,x\nc,y\n' }, { dimensions: ['place'] });
  beforeAll(() => runHere(job));

  it('gives the right answer or an error that names the file, whichever byte is flipped or cut', async () => {
    const options = { by: ['day', 'place'] };
    const { rows } = await query(job, options);
    const [original] = grainFiles(job, (await manifestOf(job)).grains[0]);
    const bytes = readFileSync(original);
    const damages = [...bytes.keys()].filter((at) => at % 11 === 0).map((at) => bytes.with(at, bytes[at] ^ 4));
    let refused = 0;
    for (const damaged of [...damages, bytes.subarray(0, 40), bytes.subarray(0, -1)]) {
      const store = tempFolder();
      cpSync(job.store, store, { recursive: true });
      const file = original.replace(job.store, store);
      writeFileSync(file, damaged);
      const outcome = await query({ ...job, store }, options).catch((error) => error);
      if (outcome instanceof DataError) {
        expect(outcome.message).toContain(`${file} is damaged`);
        refused++;
      } else expect(outcome.rows).toEqual(rows);
    }
    expect(refused).toBeGreaterThan(damages.length / 2);
  });
});

describe('what is cached', () => {
  it('never hides a batch that was run again', async () => {
    const store = datedStore();
    for (const users of [3, 8]) {
      await store.add('2026-03-01', usersFrom(0, users));
      expect((await query(store.job)).rows).toMatchObject([{ users }]);
    }
  });
});
