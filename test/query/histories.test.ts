/** A job lives through edits, late events, gaps and re-runs. DuckDB says what the job makes of the raw rows. */
import { describe, expect, it } from 'vitest';
import { addDays, daysBetween } from '../../lib/common/days.js';
import { query } from '../../lib/query/query.js';
import { retention } from '../../lib/query/retention.js';
import { duckDb } from '../pipeline/support.js';
import { seededRandom } from '../support/random.js';
import { cellsOf, datedStore, sqlCells } from './support.js';

/** Two whole weeks. */
const DAYS = daysBetween('2026-03-02', '2026-03-15');
const COLUMNS = ['batch', 'user', 'device', 'bot', 'place', 'sent', 'seen'];
const FIRST_FORM = { where: undefined, time: 'sent', id: 'user', place: 'place' };
/** For each part of a job: its other form, and the warning that fits when a question meets both. */
const EDITS = {
  where: ["bot = '0'", /^input\.where /],
  time: ['seen', /^time\.column /],
  id: ['device', /^The metric "users" /],
  place: ['bot', /^The dimension "place" /],
};

const fieldsOf = ({ where, time, id, place }) => ({
  input: { path: 'in/{date}.csv', where },
  time: { column: time },
  dimensions: [{ name: 'place', column: place }],
  metrics: { users: { type: 'theta', column: id }, hits: { type: 'count' } },
});

/** An event is seen on its batch's day. In every batch but the first, one or more were sent the day before. */
function eventsOf(random, batch, count) {
  return Array.from({ length: count }, (_, index) => {
    const isLate = batch > DAYS[0] && (index === 0 || random.chance(0.1));
    const [user, device, bot] = [`u${random.below(30)}`, `d${random.below(12)}`, index < 2 ? 0 : random.below(2)];
    return [batch, user, device, bot, random.pick(['x', 'y']), addDays(batch, isLate ? -1 : 0), batch];
  });
}

async function live(random, table, isClean) {
  const store = datedStore();
  const [events, stored] = [new Map(), new Map()];
  let form = FIRST_FORM;
  const run = async (day) => {
    events.set(day, [...(events.get(day) ?? []), ...eventsOf(random, day, 8)]);
    await store.add(day, [COLUMNS, ...events.get(day)], fieldsOf(form));
    stored.set(day, form);
  };
  const maybeEdit = () => {
    if (isClean || !random.chance(0.15)) return;
    const part = random.pick(Object.keys(EDITS));
    form = { ...form, [part]: form[part] === FIRST_FORM[part] ? EDITS[part][0] : FIRST_FORM[part] };
  };
  for (const day of DAYS) {
    maybeEdit();
    if (!isClean && random.chance(0.1)) events.set(day, eventsOf(random, day, 8));
    else await run(day);
    if (stored.size > 0 && random.chance(0.2)) await run(random.pick([...stored.keys()]));
  }
  maybeEdit();
  const values = [...events.values()].flat().map((row) => `(${row.map((value) => `'${value}'`)})`);
  await duckDb.all(`CREATE TABLE ${table} AS FROM (VALUES ${values}) t(${COLUMNS.map((name) => `"${name}"`)})`);
  return { stored, latest: form, jobOf: (own) => store.jobWith(fieldsOf(own)), table };
}

/** DuckDB's answer for one form of the job. */
function exactCells({ stored, table }, form, sql) {
  // The late events of a day that was run cannot be expected before their own batch is.
  const known = `batch IN (${[...stored.keys()].map((day) => `'${day}'`)}) OR batch = ${form.time}`;
  const events = `SELECT ${form.time} AS day, "${form.id}" AS id, ${form.place} AS place FROM ${table}
                  WHERE (${known}) AND ${form.where ?? 'true'}`;
  return sqlCells(duckDb, `WITH events AS (${events}) FROM (${sql})`);
}

/** A question, and SQL over `events` for what its rows claim to be: whole periods, whatever the range. */
function randomQuestion(random) {
  const period = random.pick(['day', 'day', 'week', undefined]);
  const first = random.below(DAYS.length);
  const ranges = [
    [DAYS[first], DAYS[Math.min(first + random.below(5), 13)]],
    random.pick([
      [DAYS[0], DAYS[6]],
      [DAYS[7], DAYS[13]],
      [DAYS[0], DAYS[13]],
    ]),
  ];
  const [from, to] = random.pick(ranges);
  const startOf = (day) => `date_trunc('${period ?? 'day'}', ${day}::DATE)::DATE`;
  const scope = `(SELECT *, ${startOf('day')} AS p FROM events WHERE p BETWEEN ${startOf(`'${from}'`)} AND '${to}')`;
  const [isCut, reach] = [period === 'week' && !(DAYS.indexOf(from) % 7 === 0 && DAYS.indexOf(to) % 7 === 6), from];
  if (period && random.chance(0.3)) {
    const sql = `WITH m AS (SELECT p, list(DISTINCT id) AS ids FROM ${scope} GROUP BY p)
      SELECT a.p::TEXT, b.p::TEXT, len(list_intersect(a.ids, b.ids))::INT FROM m a JOIN m b ON a.p <= b.p ORDER BY 1, 2`;
    return {
      ask: retention,
      options: { by: period, from, to },
      names: ['cohort', 'period', 'users'],
      sql,
      isCut,
      reach,
    };
  }
  const figures = 'count(DISTINCT id)::INT, count(*)::INT';
  if (period === 'day' && from > DAYS[0] && random.chance(0.4)) {
    const sql = `SELECT (day::DATE + later::INT)::TEXT AS shown, ${figures} FROM events, range(2) steps(later)
      WHERE shown BETWEEN '${from}' AND '${to}' GROUP BY 1 ORDER BY 1`;
    const options = { by: ['day'], window: 2, from, to };
    return { ask: query, options, names: ['day', 'users', 'hits'], sql, isCut, reach: addDays(from, -1) };
  }
  const by = [period, random.chance(0.4) && 'place'].filter(Boolean);
  const keys = by.map((name) => (name === period ? 'p::TEXT' : name));
  const sql = `SELECT ${[...keys, figures]} FROM ${scope} GROUP BY ALL ORDER BY ALL`;
  return { ask: query, options: { by, from, to }, names: [...by, 'users', 'hits'], sql, isCut, reach };
}

/** From the history alone: the warnings that a question must carry, and those that it may for the batch after it. */
function fittingWarnings({ stored }, form, { options, names, isCut, reach }) {
  const days = daysBetween(reach, options.to);
  const editsIn = (batches) =>
    Object.entries(EDITS)
      .filter(([part]) => part !== 'place' || names.includes('place'))
      .filter(([part]) => batches.some((day) => stored.has(day) && stored.get(day)[part] !== form[part]))
      .map(([, [, warning]]) => warning);
  const hasGap = days.some((day) => !stored.has(day));
  const partial = names.includes('week') || options.by === 'week' ? [/^Only part of the week/] : [];
  const required = [...editsIn(days), ...(hasGap ? [/^No batch covers/] : [])];
  return { required, partial: isCut || hasGap ? partial : [], allowed: editsIn([addDays(options.to, 1)]) };
}

describe('over seeded histories', () => {
  it.each([1, 2, 3, 4, 5, 6])("each answer is DuckDB's, or has the warning that fits (seed %i)", async (seed) => {
    const random = seededRandom(seed);
    const history = await live(random, `edited_${seed}`, false);
    let compared = 0;
    for (let trial = 0; trial < 30; trial++) {
      const question = randomQuestion(random);
      // The latest form of the job fits few days, so it alone would leave nearly every answer with a warning.
      const form = (trial % 3 > 0 && history.stored.get(question.options.from)) || history.latest;
      const { rows, warnings } = await question.ask(history.jobOf(form), question.options);
      const { required, partial, allowed } = fittingWarnings(history, form, question);
      const place = JSON.stringify([question.options, warnings]);
      for (const pattern of [...required, ...(rows.length > 0 && question.isCut ? partial : [])]) {
        expect(warnings, place).toContainEqual(expect.stringMatching(pattern));
      }
      const fitting = [...required, ...partial, ...allowed];
      expect(
        warnings.filter((warning) => !fitting.some((pattern) => pattern.test(warning))),
        place,
      ).toEqual([]);
      if (warnings.length > 0) continue;
      expect(cellsOf(rows, question.names), place).toEqual(await exactCells(history, form, question.sql));
      compared++;
    }
    expect(compared).toBeGreaterThanOrEqual(3);
  });

  it.each([7, 8])('whole periods of a clean history are right, and carry no warning (seed %i)', async (seed) => {
    const random = seededRandom(seed);
    const history = await live(random, `clean_${seed}`, true);
    const questions = Array.from({ length: 40 }, () => randomQuestion(random));
    for (const { ask, options, names, sql } of questions.filter(({ isCut }) => !isCut)) {
      const { rows, warnings } = await ask(history.jobOf(history.latest), options);
      expect({ options, warnings, cells: cellsOf(rows, names) }).toEqual({
        options,
        warnings: [],
        cells: await exactCells(history, history.latest, sql),
      });
    }
  });
});
