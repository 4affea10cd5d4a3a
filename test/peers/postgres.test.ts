import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { deserialize, pgHll, union } from '../../lib/sketches/index.js';
import { runShell, sketchtreeJson } from '../support/command.js';
import { tempFolder, writeFiles } from '../support/folders.js';
import { hexOf, range, sketchHex } from '../support/sketches.js';
import { COUNTRY_IDS, EVENTS_COLUMNS, recipe, runOurs, THEIRS, WHOLE } from './support/exchange.js';
import { startPostgres } from './support/postgres.js';

const folder = tempFolder();
let postgres;
beforeAll(async () => {
  postgres = await startPostgres(folder);
  await postgres.psql('CREATE EXTENSION hll');
});
afterAll(() => postgres?.stop());

const sketchOf = (hash, [first, end], parameters = '') =>
  `(SELECT hll_add_agg(${hash}${parameters}) FROM generate_series(${first}, ${end - 1}) AS id)`;

describe.each([
  ['string', 'hll_hash_text(id::text)'],
  ['long', 'hll_hash_bigint(id)'],
  ['int', 'hll_hash_integer(id)'],
])('with %s ids', (idType, hash) => {
  it("either side's union has the bytes of one sketch of all the ids", async () => {
    const ours = (await runOurs({ users: { type: 'pg-hll', column: 'id', idType } })).sketchOf('users');
    const [[theirs, whole, theirUnion]] =
      await postgres.psql(`SELECT ${sketchOf(hash, THEIRS)}, ${sketchOf(hash, WHOLE)},
      ${sketchOf(hash, THEIRS)} || '\\x${hexOf(ours)}'::hll`);
    expect(theirUnion).toBe(whole);
    expect(`\\x${sketchHex(union([deserialize(theirs), deserialize(ours)]))}`).toBe(whole);
  });
});

it.each([
  { lgK: 11, regwidth: 5, expthresh: -1, sparseon: true },
  { lgK: 11, regwidth: 5, expthresh: 0, sparseon: true },
  { lgK: 11, regwidth: 4, expthresh: 128, sparseon: false },
  { lgK: 4, regwidth: 3, expthresh: -1, sparseon: true },
  { lgK: 17, regwidth: 5, expthresh: 8192, sparseon: true },
])('has the same bytes and the same count in every form, at %o', async (options) => {
  const parameters = `, ${Object.values(options).map(Number)}`;
  // 755 to 775 ids fill about 640 registers, where the default sketch turns from sparse to full.
  for (const size of [1, 2, 128, 129, 160, 161, ...range(755, 775), 5000, 8192, 8193, 50_000]) {
    const [[bytes, count]] = await postgres.psql(
      `SELECT sketch, hll_cardinality(sketch) FROM ${sketchOf('hll_hash_bigint(id)', [0, size], parameters)} AS t(sketch)`,
    );
    const ours = pgHll({ ...options, idType: 'long' }).from(range(0, size));
    expect(`\\x${sketchHex(ours)}`, `${size} ids`).toBe(bytes);
    // PostgreSQL has no count once the ids outnumber what narrow registers can tell apart.
    if (count === 'NaN') expect(options.regwidth).toBe(3);
    else expect(ours.estimate().estimate / Number(count)).toBeCloseTo(1, 9);
  }
});

it("follows the manual's recipes from PostgreSQL and back", async () => {
  const [from, to] = [recipe('From PostgreSQL'), recipe('To PostgreSQL')];
  await postgres.psql(
    `CREATE TABLE events AS SELECT ${EVENTS_COLUMNS} FROM generate_series(0, 20049) AS id;\n${from.sql}`,
  );
  writeFiles(folder, { 'job.json': from.json });
  expect(await runShell(from.sh, folder)).toMatch(/MT +50\b/);

  const rows = await sketchtreeJson(['query', 'job.json', '--by', 'country', '--sketches'], { cwd: folder });
  expect(rows.map((row) => sketchHex(deserialize(row.users_sketch)))).toEqual(
    Object.values(COUNTRY_IDS).map((ids) => sketchHex(pgHll().from(ids))),
  );

  await runShell(to.sh, folder);
  const counts = (await postgres.psql(to.sql)).map(([country, users]) => [country, Number(users)]);
  expect(counts).toEqual(rows.map(({ country, users }) => [country, expect.closeTo(users, 6)]));
});
