import { describe, expect, it } from 'vitest';
import { seededRandom } from '../../support/random.js';
import { jobOver, jsonLines, manifestOf, runHere, storedRows } from '../support.js';

const METRICS = {
  users: { type: 'theta', column: 'user', lgK: 4 },
  everyone: { type: 'theta', column: 'user', lgK: 16 },
  visitors: { type: 'hll', column: 'user', lgK: 4 },
  hits: { type: 'count' },
  priced: { type: 'count', column: 'price' },
  total: { type: 'sum', column: 'price' },
  most: { type: 'max', column: 'price' },
};
const WORDS = { name: 'word', column: 'text', split: 'words' };
const TAGS = { name: 'tag', column: 'tags', split: '::' };
const SMALL_MEMORY = { memoryBytes: 4 << 20 };

const skewed = (random, count) => Math.floor((count * random.below(1000) ** 4) / 1000 ** 4);

function randomRows(seed, count, changes = () => ({})) {
  const random = seededRandom(seed);
  const word = () => random.pick(['w', 'W', 'w', 'w', 'w', 'w', 'Ö', 'x'.repeat(30)]) + skewed(random, 60);
  const some = (make, glue) => Array.from({ length: random.below(4) }, make).join(glue);
  return Array.from({ length: count }, (_, index) => ({
    ts: `2026-03-0${1 + random.below(2)}`,
    user: random.chance(0.1) ? null : `u${random.below(500)}`,
    price: random.chance(0.2) ? null : random.below(100) - 20,
    country: random.pick(['DE', 'DE', 'DE', 'D', 'FR', null]),
    device: random.pick(['phone', 'phone', 'a desktop computer']),
    text: some(word, random.pick([' ', '/', '@[`{', '—'])),
    tags: some(() => random.pick(['a', 'b', ':', 'a:b']), '::'),
    ...changes(index, random),
  }));
}

function valuesOf(row, dimension) {
  const { column, split } = typeof dimension === 'string' ? { column: dimension } : dimension;
  const cut = (text) =>
    split === 'words' ? text.toLowerCase().split(/[^\p{L}\p{N}]/u) : split ? text.split(split) : text;
  const values = new Set([row[column] ?? []].flat().flatMap(cut).filter(Boolean));
  return values.size > 0 ? [...values] : [null];
}

/** What a grain should hold, worked out a row at a time, in the order of its keys. */
function expectedRows(rows, dimensions) {
  const groups = new Map();
  for (const row of rows) {
    const keys = dimensions.reduce(
      (heads, dimension) => heads.flatMap((head) => valuesOf(row, dimension).map((value) => `${head}\0${value ?? ''}`)),
      [row.ts],
    );
    for (const key of keys) (groups.get(key) ?? groups.set(key, []).get(key)).push(row);
  }
  return [...groups.keys()].sort().map((key) => {
    const members = groups.get(key);
    const prices = members.flatMap(({ price }) => price ?? []);
    const users = new Set(members.flatMap(({ user }) => user ?? []));
    const amounts = prices.length > 0 ? [prices.reduce((a, b) => a + b), Math.max(...prices)] : [null, null];
    return [key, users.size, members.length, prices.length, ...amounts].join('|');
  });
}

async function runAndCheck(rows, dimensions, rollups, context?) {
  const job = jobOver(
    { 'a.jsonl': jsonLines(rows) },
    { time: { column: 'ts' }, dimensions, metrics: METRICS, rollups },
  );
  await runHere(job, { context });
  const stored = await storedRows(job);
  for (const [index, { dimensions: names }] of (await manifestOf(job)).grains.entries()) {
    const keyOf = (row) => ['day', ...names].map((name) => row[name] ?? '').join('\0');
    const found = stored[index].map((row) =>
      [keyOf(row), row.everyone, row.hits, row.priced, row.total, row.most].join('|'),
    );
    const own = dimensions.filter((dimension) => names.includes(dimension.name ?? dimension));
    expect(found.join('\n')).toBe(expectedRows(rows, own).join('\n'));
  }
  return stored;
}

const textOf = (grain) => grain.map((row) => Object.values(row).join()).join('\n');

describe('each grain holds the right keys in order, whichever way its rows took', () => {
  it.each([
    ['last', ['country', 'device', WORDS]],
    ['in the middle', ['country', WORDS, 'device']],
    ['first', [WORDS, 'country', 'device']],
  ])('with words %s', async (_, dimensions) => {
    await runAndCheck(randomRows(1, 6000), dimensions, [[], ['country', 'device'], ['word'], ['device']]);
  });

  it('with two split dimensions', async () => {
    await runAndCheck(randomRows(2, 3000), [TAGS, 'country', WORDS], [['tag'], ['country', 'word'], ['country']]);
  });

  it('when lists of values or of ids first come in a later batch of rows', async () => {
    const rows = randomRows(3, 17_000, (index) => {
      if (index === 9000) return { device: ['phone', 'watch', 'phone'] };
      return index === 16_900 ? { user: ['u1', 'new'] } : {};
    });
    await runAndCheck(rows, ['country', 'device', TAGS], [['country', 'device'], ['device'], ['country'], []]);
  });

  it('when every batch has lists of ids, which several metrics read', async () => {
    const ids = (random) => Array.from({ length: random.below(5) }, () => `u${random.below(5000)}`);
    const rows = randomRows(6, 17_000, (_, random) => (random.chance(0.8) ? { user: ids(random) } : {}));
    await runAndCheck(rows, ['country', TAGS], [['country']], SMALL_MEMORY);
  });

  it('when a grain with no split outgrows its table', async () => {
    const rows = randomRows(4, 50_000, (index) => ({ page: `/${index % 7 === 0 ? 0 : index % 45_001}` }));
    const stored = await runAndCheck(rows, ['page', 'country'], [['country'], []]);
    expect(stored[0].length).toBeGreaterThan(40_000);
  });
});

describe('a sketch has the same bytes', () => {
  const rows = randomRows(5, 9000);

  it('in a roll-up that is merged from a finer grain as in a job of its own', async () => {
    const [, merged] = await runAndCheck(rows, ['country', 'device'], [['device']]);
    const [own] = await runAndCheck(rows, ['device'], []);
    expect(textOf(merged)).toBe(textOf(own));
  });

  it('through the log, with spills or without, as through the table', async () => {
    const spelledOut = rows.flatMap((row) => valuesOf(row, WORDS).map((word) => ({ ...row, word })));
    const [plain] = await runAndCheck(spelledOut, ['country', 'word'], []);
    for (const context of [undefined, SMALL_MEMORY]) {
      const [logged] = await runAndCheck(rows, ['country', WORDS], [], context);
      expect(textOf(logged)).toBe(textOf(plain));
    }
  });
});

describe('a sum that passes its digits stops the run', () => {
  const huge = (count, textOfRow) =>
    jsonLines(Array.from({ length: count }, (_, index) => ({ text: textOfRow(index), price: '9'.repeat(24) })));
  const metrics = { total: METRICS.total };

  it.each([
    ['in the log', huge(110, () => 'a b'), { dimensions: [WORDS] }],
    ['only in a roll-up', huge(110, String), { dimensions: ['text'], rollups: [[]] }],
  ])('%s', async (_, text, fields) => {
    await expect(runHere(jobOver({ 'a.jsonl': text }, { ...fields, metrics }))).rejects.toThrow(
      /"total" has passed 26/,
    );
  });
});
