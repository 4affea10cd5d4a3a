/** How little a question reads of a store with many keys. The histories show that the answers are the same. */
import { beforeAll, describe, expect, it } from 'vitest';
import { addDays, daysBetween } from '../../lib/common/days.js';
import { fanOut, mergeTask } from '../../lib/drivers/remote/questions/fan-out.js';
import { localQueryContext } from '../../lib/query/context.js';
import { eventsOn, FIELDS, World } from '../pipeline/compact/world.js';
import { seededRandom } from '../support/random.js';

const DAYS = daysBetween('2026-02-25', '2026-03-02');
const WORDS = 12_000;
const COUNTRIES = ['DE', 'FR', 'IT'];
const world = new World({ ...FIELDS, metrics: { ...FIELDS.metrics, hits: { type: 'count' } } });

/** Every word in every country, a few words with many users, and one event that is weeks late. */
function eventsOf(random, day) {
  const event = (word, country, on = day) => [`${on}T12:00:00Z`, `u${random.below(5000)}`, country, `/w${word}`, ''];
  const each = Array.from({ length: WORDS }, (_, word) => COUNTRIES.map((country) => event(word, country))).flat();
  const common = Array.from({ length: 2000 }, () => event(1000 * Math.floor(random.fraction() ** 2 * 6), 'DE'));
  return [...each, ...common, event(1, 'DE', '2026-02-01')];
}

beforeAll(async () => {
  const random = seededRandom(1);
  for (const day of DAYS) await world.put(day, eventsOf(random, day));
  await world.run({ from: DAYS[0], to: DAYS.at(-1) });
});

const ALL_KEYS = DAYS.length * WORDS * COUNTRIES.length;

it('keeps each day of the running week in order too', async () => {
  expect(await world.segments()).toEqual([
    'day 2026-03-02 2026-03-02',
    'month 2026-02-25 2026-02-28',
    'week 2026-03-01 2026-03-01',
  ]);
});

describe.each([
  { where: "token = 'w7311'" },
  { where: "token = 'w7311'", by: ['day'] },
  { where: "token in ('w12', 'w9000') and country = 'FR'" },
  { where: "token like 'w731%'", by: ['token'] },
  { where: "upper(token) like '%W731%'", from: '2026-02-27' },
  {
    sets: [
      { name: 'a', where: "token = 'w0'" },
      { name: 'b', where: "token = 'w1000'" },
    ],
    expr: 'a & b',
  },
  { by: ['token'], top: 3 },
  { by: ['token', 'country'], top: 2, where: "token != 'w0'" },
])('%j', (question) => {
  it('reads a small share of the bytes that the batches would take', async () => {
    const options = { ...question, ...(question.top ? {} : { metrics: ['users'] }), sketches: true };
    const [answer, bare] = [await world.ask(options), await world.askBatches(options)];
    expect(answer.rows).toEqual(bare.rows);
    expect(answer.warnings).toEqual(bare.warnings);
    expect(answer.explanation.segments).toBe(3);
    expect(answer.explanation.keys).toBeLessThan(ALL_KEYS * 0.8);
    expect(answer.explanation.bytesRead).toBeLessThan(bare.explanation.bytesRead / 3);
  });
});

it('ranks rightly when no word stands out', async () => {
  await world.expectSame({ by: ['token'], top: 8, from: DAYS.at(-1), metrics: ['users'] });
});

it('reads only the late rows for a day that has nothing else, with segments and without', async () => {
  const question = { from: '2026-02-01', to: '2026-02-01', by: ['token'] };
  for (const { rows, explanation } of [await world.ask(question), await world.askBatches(question)]) {
    expect(rows).toMatchObject([{ token: 'w1', hits: DAYS.length }]);
    expect(explanation.keys).toBeLessThanOrEqual(DAYS.length);
  }
});

it('reads one batch for one whole day, not the month', async () => {
  const day = addDays(DAYS[0], 1);
  const { explanation } = await world.ask({ from: day, to: day, where: "country = 'FR' and length(token) > 0" });
  expect(explanation.keys).toBeLessThanOrEqual(WORDS * COUNTRIES.length);
});

it("shares a segment's row groups among helpers", async () => {
  const context = localQueryContext(world.job, world.storage);
  const delegate = (plan) => fanOut(context, plan, (event) => mergeTask(context, event), 100_000);
  const explanation = await world.expectSame(
    { by: ['country'], where: "token like '%7'", sketches: true },
    { delegate },
  );
  expect(explanation.helpers).toBeGreaterThan(1);
  expect(explanation.segments).toBeGreaterThan(0);
});

const WORD = "token = 'w7311'";
const wordAnd = (where, expr) => ({
  sets: [
    { name: 'a', where: WORD },
    { name: 'b', where },
  ],
  expr,
  sketches: true,
});
/** The same filter, but one that needs the finest grain. */
const finely = (where?) => [where ?? [], '(token is null or token is not null)'].flat().join(' and ');

describe.each(
  [
    { ask: (other) => ({ command: 'retention', by: 'day', start: WORD, return: other }) },
    { ask: (other) => ({ command: 'retention', by: 'week', start: other, return: WORD }) },
    { ask: (other) => ({ command: 'retention', by: 'day', new: true, from: DAYS[2], start: WORD, return: other }) },
    { ask: (other) => wordAnd(other, 'b - a') },
    { ask: (other) => ({ ...wordAnd(other, 'a | b'), by: ['day'], window: 2 }) },
    { ask: (other) => wordAnd(other, 'a & b'), other: "country = 'FR'", rollup: ['country'] },
    { ask: (other) => ({ ...wordAnd(other, 'a | b'), by: ['country'] }), rollup: ['country'] },
  ].map((test) => ({ rollup: [], ...test, question: test.ask(test.other) })),
)('a word on one side of $question', ({ ask, other, rollup, question }) => {
  it('reads the other side from a roll-up, and answers as the finest grain does', async () => {
    const { explanation, ...answer } = await world.ask(question);
    const { explanation: fine, ...expected } = await world.ask(ask(finely(other)));
    expect(answer).toEqual(expected);
    expect(fine.grains).toHaveLength(1);
    expect(explanation.grains).toHaveLength(2);
    expect(explanation.grains).toContainEqual(expect.objectContaining({ dimensions: rollup }));
    expect(explanation.bytesRead).toBeLessThan(fine.bytesRead / 3);
  });

  it('answers the same with helpers, and a share of the groups at a time', async () => {
    const context = localQueryContext(world.job, world.storage);
    const delegate = (plan) => fanOut(context, plan, (event) => mergeTask(context, event), 1000);
    expect((await world.expectSame(question, { delegate, groupBytes: 1 })).helpers).toBeGreaterThan(1);
  });
});

it("reads only a set's own days at its grain", async () => {
  const { explanation } = await world.ask(wordAnd(`day = '${DAYS[1]}'`, 'a - b'));
  expect(explanation.grains).toMatchObject([{ batches: DAYS.length }, { dimensions: [], batches: 1 }]);
});

it("ranks a part of a month by the month's sums", async () => {
  const question = { by: ['token'], top: 3, from: DAYS[1], to: DAYS[2], sketches: true };
  const explanation = await world.expectSame(question);
  expect(explanation.segments).toBe(1);
  expect(explanation.bytesRead).toBeLessThan((await world.askBatches(question)).explanation.bytesRead / 3);
});

it.each([
  "token || '/' || country = 'w7311/FR'",
  "not (token != 'w7311' or country = 'FR')",
  `token || day = 'w7311${DAYS[1]}'`,
])('fetches only the sketches that pass %s', async (where) => {
  const { bytesRead } = await world.expectSame({ where, sketches: true, metrics: ['users'] });
  const all = await world.ask({ where: `not (${where})`, metrics: ['users'] });
  expect(bytesRead).toBeLessThan(all.explanation.bytesRead / 2);
});

describe('two sides of a store whose job was edited', () => {
  const edited = new World();
  const users = (fields) => ({ metrics: { users: { ...FIELDS.metrics.users, ...fields } } });
  const forms = [
    { dimensions: ['country'], rollups: [[]] },
    { metrics: { hits: { type: 'count' } } },
    { ...users({ lgK: 5 }), rollups: [] },
    users({ lgK: 6 }),
    users({ lgK: 7 }),
  ];
  const ask = (other, by) => ({
    sets: [
      { name: 'a', where: "token = 'w0'" },
      { name: 'b', where: other },
    ],
    expr: 'b - a',
    sketches: true,
    by,
  });

  beforeAll(async () => {
    const random = seededRandom(2);
    for (const [index, date] of daysBetween('2026-01-23', '2026-02-01').entries()) {
      edited.fields = { ...FIELDS, ...forms[index >> 1] };
      await edited.put(date, eventsOn(random, date, 400));
      await edited.run({ date });
    }
  });

  it.each([[[]], [['day']], [['country', 'week']]])('answer and warn as one scan does, by %j', async (by) => {
    const { explanation, ...answer } = await edited.ask(ask(undefined, by));
    const { explanation: fine, ...expected } = await edited.ask(ask(finely(), by));
    expect(answer).toEqual(expected);
    expect(answer.warnings.length).toBeGreaterThan(1);
    expect(explanation.grains).not.toEqual(fine.grains);
  });

  it('fall back on the batches when the segments are damaged', async () => {
    const question = ask(undefined, ['day']);
    const sound = await edited.ask(question);
    for (const location of edited.filesIn('segments').filter((name) => name.endsWith('.parquet'))) {
      await edited.storage.write(location, [new Uint8Array((await edited.storage.read(location)).length)]);
    }
    const { rows, warnings, explanation } = await edited.ask(question);
    expect(rows).toEqual(sound.rows);
    expect(warnings).toHaveLength(sound.warnings.length + 1);
    expect(explanation.segments).toBe(0);
  });
});
