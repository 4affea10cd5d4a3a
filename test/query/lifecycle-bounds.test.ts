import { expect, it } from 'vitest';
import { addDays } from '../../lib/common/days.js';
import { frequency } from '../../lib/query/frequency.js';
import { growth } from '../../lib/query/growth.js';
import { STAGES } from '../../lib/query/ids/lifecycle.js';
import { retention } from '../../lib/query/retention.js';
import { jobOver, runHere } from '../pipeline/support.js';
import { seededRandom } from '../support/random.js';

const DAYS = 365;
const dayAt = (day) => addDays('2025-01-01', day);

/** A day has about 400 ids: some fresh, some of yesterday's, and some from any time. */
function yearOfIds(random) {
  const days = [];
  for (let day = 0, known = 0; day < DAYS; day++) {
    const fresh = Array.from({ length: 100 + random.below(60) }, () => known++);
    const stayed = (days.at(-1) ?? []).filter(() => random.chance(0.35));
    days.push([...new Set([...fresh, ...stayed, ...Array.from({ length: 130 }, () => random.below(known))])]);
  }
  return days;
}

function coverage(checks) {
  const sampled = checks.filter(({ lower, upper }) => upper > lower);
  expect(checks.filter(({ lower, upper, truth }) => lower === upper && truth !== lower)).toEqual([]);
  expect(sampled.length).toBeGreaterThan(300);
  return sampled.filter(({ lower, upper, truth }) => lower <= truth && truth <= upper).length / sampled.length;
}

const check = (row, name, truth) => ({ lower: row[`${name}_lower`], upper: row[`${name}_upper`], truth });

it('about 95% of true values lie within the bounds, against a year of history and for rare frequencies', async () => {
  const days = yearOfIds(seededRandom(5));
  const lines = days.flatMap((ids, day) => ids.map((id) => `${dayAt(day)},${id}\n`));
  const fields = {
    time: { column: 'day' },
    dimensions: [],
    metrics: { users: { type: 'theta', column: 'id', lgK: 7 } },
  };
  const job = jobOver({ 'all.csv': `day,id\n${lines.join('')}` }, fields);
  await runHere(job);

  const seen = new Set();
  const cohorts = [];
  const truths = days.map((ids, day) => {
    const before = new Set(days[day - 1]);
    const [fresh, retained] = [ids.filter((id) => !seen.has(id)), ids.filter((id) => before.has(id)).length];
    for (const id of ids) seen.add(id);
    cohorts.push(new Set(fresh));
    return [ids.length, fresh.length, retained, ids.length - fresh.length - retained, before.size - retained];
  });
  const { rows } = await growth(job, { by: ['day'] });
  const shares = STAGES.map((stage, index) => coverage(rows.map((row, day) => check(row, stage, truths[day][index]))));
  // The year's union, trimmed to k, would leave about one hash of a day.
  expect(rows.at(-1).new_upper - rows.at(-1).new_lower).toBeLessThan(truths.at(-1)[1]);
  expect((await growth(job, { by: ['day'], from: dayAt(DAYS - 1) })).rows).toEqual(rows.slice(-1));

  const returns = (await retention(job, { by: 'day', new: true, from: dayAt(DAYS - 120) })).rows.filter(
    ({ offset }) => offset < 4,
  );
  const indexOf = (label) => rows.findIndex(({ day }) => day === label);
  const returned = ({ cohort, period }) =>
    days[indexOf(period)].filter((id) => cohorts[indexOf(cohort)].has(id)).length;
  shares.push(coverage(returns.map((row) => check(row, 'users', returned(row)))));

  // About one id in sixty comes on five days of a week, and one in a thousand on all seven.
  const weekly = (await frequency(job, { by: ['week'], atLeast: [1, 2, 3, 4, 5, 6, 7] })).rows;
  const reaching = ({ week, at_least }) => {
    const times = new Map();
    for (let day = 0; day < 7; day++) {
      for (const id of days[indexOf(addDays(week, day))] ?? []) times.set(id, (times.get(id) ?? 0) + 1);
    }
    return [...times.values()].filter((count) => count >= at_least).length;
  };
  shares.push(coverage(weekly.map((row) => check(row, 'users', reaching(row)))));
  // Each share rests on about 360 rows, and so strays by about 1.1%. Bounds on a few hashes err on the wide side.
  for (const share of shares) expect(share).toBeGreaterThan(0.915);
  expect(shares.reduce((sum, share) => sum + share) / shares.length).toBeLessThan(0.985);
});
