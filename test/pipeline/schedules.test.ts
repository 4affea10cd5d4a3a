/** gc, two runs and a reader on one store, with the next storage call chosen by a seed. */
import { afterEach, expect, it, vi } from 'vitest';
import { localContext, runWith } from '../../lib/drivers/local/run.js';
import { parseJob } from '../../lib/job/job.js';
import { localQueryContext } from '../../lib/query/context.js';
import { answerQuery } from '../../lib/query/query.js';
import { readCatalog } from '../../lib/store/catalog.js';
import { gcWith } from '../../lib/store/gc.js';
import { filesOf } from '../../lib/store/manifest.js';
import { memoryStorage } from '../support/memory-storage.js';
import { seededRandom } from '../support/random.js';
import { interleave } from './interleave.js';

const SCHEDULES = 500;
const DAY = 86_400_000;
const STORE = '/memory/store';
/** The job over an input of this many users. */
const jobOf = (users) =>
  parseJob({
    name: 'test',
    input: { path: `/memory/${users}.csv` },
    store: STORE,
    metrics: { users: { type: 'theta', column: 'user' } },
  });
const JOBS = { 1: jobOf(1), 2: jobOf(2), 3: jobOf(3), 4: jobOf(4) };

const contextOf = (users, storage) => ({ ...localContext(JOBS[users]), storage });
const runOver = (users, storage) => runWith(contextOf(users, storage), { workers: 1 });
const usersIn = async (storage) => (await answerQuery(localQueryContext(JOBS[1], storage), {})).rows[0]?.users ?? 0;

/** Storage of a process that is killed as it writes a location that contains `part`. */
function killedAt(storage, part) {
  let killed = false;
  const guard = (method) => async (location, pieces) => {
    killed ||= location.includes(part);
    if (killed) throw new Error('killed');
    return storage[method](location, pieces);
  };
  return { ...storage, write: guard('write'), create: guard('create') };
}

/** A store after `published` runs in turn, and then a run over 3 users that was killed. */
async function history(published, part) {
  const objects = new Map();
  const storage = memoryStorage(objects);
  for (const users of [1, 2, 3, 4]) {
    const rows = Array.from({ length: users }, (_, user) => `u${user},1\n`);
    await storage.write(`/memory/${users}.csv`, [Buffer.from(['user,x\n', ...rows].join(''))]);
  }
  for (const users of published) await runOver(users, storage);
  await expect(runOver(3, killedAt(storage, part))).rejects.toThrow('killed');
  return { objects, before: published.at(-1) ?? 0 };
}

function missingFiles(objects) {
  const [newest] = [...objects.keys()].filter((location) => location.startsWith(`${STORE}/catalog/`)).sort();
  const parse = (location) => JSON.parse(objects.get(location).bytes);
  return (newest ? parse(newest).batches : []).flatMap(({ manifest }) => {
    const location = `${STORE}/${manifest.path}`;
    if (!objects.has(location)) return [manifest.path];
    return filesOf(parse(location)).filter(({ path }) => !objects.has(`${STORE}/${path}`));
  });
}

afterEach(() => vi.useRealTimers());

it(`in ${SCHEDULES} schedules, no catalog names a missing file, and runs and readers come to the right answer`, async () => {
  const start = Date.parse('2026-03-01');
  vi.useFakeTimers({ now: start, toFake: ['Date'] });
  const histories = [];
  for (const published of [[], [1], [1, 2]]) {
    for (const part of ['/catalog/', '/catalog/', '/manifests/', '/data/'])
      histories.push(await history(published, part));
  }
  const seen = { gcFirst: 0, runFirst: 0, restarted: 0 };

  for (let seed = 0; seed < SCHEDULES; seed++) {
    const random = seededRandom(seed);
    const label = `seed ${seed}`;
    const past = random.pick(histories);
    const objects = new Map(past.objects);
    const storage = memoryStorage(objects);
    const isOld = random.chance(0.75);
    vi.setSystemTime(start + (isOld ? 2 * DAY : 1000));
    const olderThanHours = random.pick([24, 24, 0]);
    const rival = random.pick([3, 3, 4]);
    const plans = [0, 0];
    const runner = (users, index) => (gated) => {
      const onProgress = ({ stage }) => (plans[index] += stage === 'plan');
      return runWith(contextOf(users, gated), { workers: 1, onProgress });
    };
    const collector = (gated) => gcWith(contextOf(1, gated), { olderThanHours });
    const actors = [runner(3, 0), runner(rival, 1), usersIn, collector, ...(random.chance(0.3) ? [collector] : [])];

    const [first, second, reader, ...collectors] = await interleave(storage, actors, random, () => {
      vi.setSystemTime(Date.now() + 1);
      const missing = missingFiles(objects);
      if (missing.length > 0) expect(missing, label).toEqual([]);
    });

    for (const { error } of collectors) expect(error, label).toBeUndefined();
    // Of two runs over different input, one may lose. An age of 0 spares no reader.
    const errors = [first.error, second.error].filter(Boolean);
    expect(errors.length, `${label}: ${errors}`).toBeLessThanOrEqual(rival === 3 ? 0 : 1);
    for (const { message } of errors) expect(message, label).toMatch(/Another run published/);
    if (reader.error && olderThanHours === 0) expect(reader.error.message, label).toMatch(/does not exist/);
    else expect([past.before, 3, rival], `${label}: ${reader.error}`).toContain(reader.value);
    expect([first.value && 3, second.value && rival], label).toContain(await usersIn(storage));

    const { dead } = await readCatalog(storage, STORE);
    if (isOld) seen[dead.length > 0 ? 'gcFirst' : 'runFirst']++;
    if (Math.max(...plans) > 1) seen.restarted++;

    // Whatever happened, a later gc leaves the published batch and nothing else.
    vi.setSystemTime(start + 5 * DAY);
    await gcWith(contextOf(1, storage), {});
    const left = [...objects.keys()].filter((location) => /store\/(data|manifests|work)\//.test(location));
    expect([left.length, missingFiles(objects)], label).toEqual([2, []]);
  }
  for (const count of Object.values(seen)) expect(count).toBeGreaterThan(25);
});
