/** Whatever has happened to a store, segments change no byte of an answer and no warning. */
import { expect, it } from 'vitest';
import { addDays, daysBetween } from '../../../lib/common/days.js';
import { seededRandom } from '../../support/random.js';
import { killedAfter } from '../faulty-storage.js';
import { eventsOn, FIELDS, World } from './world.js';

const SEEDS = Number(process.env.SKETCHTREE_HISTORIES ?? 2);
/** Two months, a few days on each side, and the end of a year. */
const DAYS = daysBetween('2026-11-26', '2027-01-12');

const METRICS = {
  users: { type: 'theta', column: 'user', lgK: 5 },
  visitors: { type: 'hll', column: 'user', lgK: 8 },
  people: { type: 'pg-hll', column: 'user', lgK: 6 },
  hits: { type: 'count' },
  total: { type: 'sum', column: 'amount' },
  least: { type: 'min', column: 'amount' },
};
const BASE = { ...FIELDS, metrics: METRICS };
const EDITS = [
  { metrics: { ...METRICS, users: { ...METRICS.users, lgK: 4 }, people: { ...METRICS.people, lgK: 5, regwidth: 4 } } },
  { metrics: { users: METRICS.users, hits: METRICS.hits } },
  { dimensions: ['country'], rollups: [[]] },
  { rollups: [['token'], ['country']] },
  { time: { column: 'ts', zone: 'Pacific/Auckland' } },
];
const FILTERS = [
  "token = 'w0'",
  "token in ('w1', 'w7', 'nothing')",
  "token like 'w1%'",
  "token like '%2%' and country != 'DE'",
  "country = 'é' or token is null",
  'country is null',
  "not (country = 'FR' and token > 'w1')",
  "day != '2026-12-15'",
  "day like '2026-12%' or country = 'DE'",
  "day in ('2026-12-01', '2027-01-02') and token = 'w0'",
  'day > country',
];

function randomQuestion(random) {
  const maybe = (chance, value) => (random.chance(chance) ? value : undefined);
  const [from, to] = [random.pick([...DAYS, ...Array(20).fill('2026-12-01')]), random.pick(DAYS)].sort();
  const scope = { from: maybe(0.4, from), to: maybe(0.4, to), where: maybe(0.6, random.pick(FILTERS)) };
  const period = random.pick(['day', 'week', 'month', 'year']);
  const dimensions = random.pick([[], [], ['country'], ['token'], ['token', 'country']]);
  const sets = ['a', 'b'].map((name) => ({ name, where: random.pick(FILTERS) }));
  const plain = { by: [...dimensions, ...(maybe(0.4, [period]) ?? [])], sketches: true };
  const kinds = [
    plain,
    plain,
    { ...plain, by: ['token', ...plain.by], top: 1 + random.below(3), metrics: [random.pick(Object.keys(METRICS))] },
    { by: [period], window: 1 + random.below(4), sketches: true },
    { ...plain, sets, expr: random.pick(['a & b', 'a - b', 'a | b']), metrics: ['users'] },
    { command: 'overlap', by: random.pick(['token', 'country', 'month']) },
    { by: ['token', period], cumulative: true, top: 2, weekStart: 'sunday' },
    random.pick([
      { command: 'growth', by: [period, ...dimensions] },
      { command: 'frequency', atLeast: [1, 3] },
    ]),
    { command: 'retention', by: random.pick(['week', 'month']) },
  ];
  return { ...scope, ...random.pick(kinds) };
}

/** Some events are late, and a few batches have an event with two words, which a count must not meet twice. */
function batchOf(random, day, lateness) {
  const late = random.chance(lateness) ? eventsOn(random, addDays(day, 1 - random.below(40)), 2) : [];
  const twice = random.chance(0.1) ? [[`${day}T01:00:00Z`, 'u1', 'DE', '/w0/w1', 1]] : [];
  return random.chance(0.03) ? [] : [...eventsOn(random, day, 25), ...late, ...twice];
}

it.each(Array.from({ length: SEEDS }, (_, seed) => seed))('history %i of dated batches', async (seed) => {
  const random = seededRandom(seed);
  const world = new World(BASE);
  const lateness = [1, 0, 0.3][seed % 3];
  // So little memory makes every sort spill, and the tree gets several levels and shards.
  const tuning = seed % 2 === 0 ? { fanIn: 4, shards: 2 } : {};
  const runDays = async (days, options = {}) => {
    for (const day of days) await world.put(day, batchOf(random, day, lateness));
    world.memoryBytes = 512 << 20;
    await world.run({ from: days[0], to: days.at(-1) }, options);
  };
  const stretch = () => DAYS.slice(random.below(DAYS.length)).slice(0, 1 + random.below(3));
  const compact = (storage) => {
    const [fields, memoryBytes] = [world.fields, world.memoryBytes];
    Object.assign(world, { fields: { ...fields, tuning }, memoryBytes: tuning.fanIn ? 20_000 : memoryBytes });
    return world.compact(storage).finally(() => Object.assign(world, { fields, memoryBytes }));
  };
  const steps = [
    () => runDays(stretch()),
    () => runDays(stretch(), { compacts: false }),
    async () => {
      world.fields = { ...BASE, ...random.pick(EDITS) };
      await runDays(stretch());
      world.fields = BASE;
    },
    async () => {
      await runDays(stretch(), { compacts: false });
      await compact(killedAfter(world.storage, random.below(150))).catch((error) =>
        expect(error.message).toBe('Killed.'),
      );
    },
    () => world.gc(random.pick([0, 24])),
    () => compact(),
  ];

  const gap = 1 + random.below(DAYS.length - 4);
  await runDays(DAYS.slice(0, gap), { compacts: false });
  await runDays(DAYS.slice(gap + 1), { compacts: false });
  await compact();
  let fromSegments = 0;
  for (const step of [() => undefined, ...random.shuffle(steps)]) {
    await step();
    for (let count = 0; count < 5; count++) {
      fromSegments += Number((await world.expectSame(randomQuestion(random)))?.segments > 0);
    }
  }
  expect(fromSegments).toBeGreaterThan(15);
});

it.each(Array.from({ length: Math.ceil(SEEDS / 3) }, (_, seed) => seed))(
  'history %i of the undated batch',
  async (seed) => {
    const random = seededRandom(seed);
    const world = new World(BASE, '*.csv');
    let fromSegments = 0;
    for (const compacts of [true, false, true]) {
      await world.put(
        'all',
        DAYS.flatMap((day) => batchOf(random, day, 0.2)),
      );
      await world.run({}, { compacts });
      for (let count = 0; count < (compacts ? 15 : 2); count++) {
        const segments = (await world.expectSame(randomQuestion(random)))?.segments ?? 0;
        if (!compacts) expect(segments).toBe(0);
        fromSegments += Number(segments > 0);
      }
    }
    expect(fromSegments).toBeGreaterThan(15);
  },
);
