/** A small world of events, a job over it, and the job's answers worked out by DuckDB from the raw rows. */
import { addDays, daysBetween } from '../../lib/common/days.js';
import { sqlText } from '../support/duckdb.js';
import { randomFilter, sqlName } from '../support/filters.js';

export const RANGE = { from: '2026-02-20', to: '2026-03-10' };
const DAYS = daysBetween(RANGE.from, RANGE.to);
const WORDS = ['laptop', 'phone', 'garden', 'lap', '10'];
const VALUES = {
  country: ['FR', 'DE', 'fr', "d'or", 'a/b\\c', 'say "hi"', 'two\nlines', '😀', 'ｚ', '9', '10'],
  ['__proto__']: ['constructor', '__proto__', '-1.5'],
};

export const JOB_FIELDS = {
  time: { column: 'ts' },
  dimensions: ['country', '__proto__', { name: 'token', column: 'url', split: 'words' }],
  metrics: {
    users: { type: 'theta', column: 'user' },
    buyers: { type: 'theta', column: 'buyer' },
    visitors: { type: 'hll', column: 'user' },
    hits: { type: 'count' },
    total: { type: 'sum', column: 'amount' },
    least: { type: 'min', column: 'amount' },
  },
};
export const ROLLUPS = [[], ['country'], ['token'], ['__proto__', 'country']];

/**
 * `batch` is the day on which an event arrived, which for a few is the day after it happened. Only one batch in five
 * has events with two tokens.
 */
export function randomEvents(random, count, users) {
  const orNull = (value) => (random.chance(0.1) ? null : value);
  return Array.from({ length: count }, () => {
    const batch = random.pick(DAYS);
    const day = batch > RANGE.from && random.chance(0.05) ? addDays(batch, -1) : batch;
    const user = orNull(`u${Math.floor(random.fraction() ** 2 * users)}`);
    return {
      batch,
      ts: `${day}T12:00:00Z`,
      user,
      buyer: random.chance(0.2) ? user : null,
      ...Object.fromEntries(Object.entries(VALUES).map(([name, values]) => [name, orNull(random.pick(values))])),
      url: `/${Array.from({ length: random.below(DAYS.indexOf(batch) % 5 === 2 ? 3 : 2) }, () => random.pick(WORDS)).join('-')}`,
      amount: orNull((random.below(4000) - 1000) / 100),
    };
  });
}

/** JSON Lines, by the names that `{date}.jsonl` finds. */
export function filesOf(events) {
  const lines = (day) => events.filter(({ batch }) => batch === day).map((event) => `${JSON.stringify(event)}\n`);
  return Object.fromEntries(DAYS.map((day) => [`${day}.jsonl`, lines(day).join('')]));
}

/** A row for each event and token. */
export function loadEvents(db, table, folder) {
  const columns = ['batch', 'ts', 'user', 'buyer', 'country', '__proto__', 'url', 'amount'].map(
    (name) => `"${name}": 'TEXT'`,
  );
  return db.all(`
    CREATE TABLE ${table} AS
    SELECT *, unnest(CASE WHEN url = '/' THEN [NULL] ELSE list_distinct(string_split(url[2:], '-')) END) AS token
    FROM (SELECT row_number() OVER () AS event, ts[:10] AS day, * REPLACE (amount::DECIMAL(9, 2) AS amount)
          FROM read_json(${sqlText(`${folder}/*.jsonl`)}, format = 'newline_delimited', columns = {${columns}}))`);
}

function randomExpression(random, depth) {
  if (depth === 0) {
    const name = random.pick(['a', 'b', 'c']);
    return { text: name, sql: name };
  }
  const [left, right] = [depth - 1, random.below(depth)].map((below) => randomExpression(random, below));
  const [symbol, word] = random.pick(Object.entries({ '|': 'OR', '&': 'AND', '-': 'AND NOT' }));
  return { text: `(${left.text} ${symbol} ${right.text})`, sql: `(${left.sql} ${word} ${right.sql})` };
}

/** A filter, and what it does to `token`: nothing, pin it to one value, or read it and let several through. */
function randomWhere(random) {
  const rest = randomFilter(random, { ...VALUES, day: DAYS }, 2);
  const any = randomFilter(random, { token: WORDS }, 1);
  const word = `token = '${random.pick(WORDS)}'`;
  const both = (token, text, sql = text) => ({
    token,
    text: `(${rest.text}) and ${text}`,
    sql: `(${rest.sql}) AND ${sql}`,
  });
  const loose = both('read', `((${any.text}) or token = 'lap')`, `((${any.sql}) OR token = 'lap')`);
  return random.pick([rest, rest, both('pinned', word), loose]);
}

/** The days that hold rows of a batch in which some event has several tokens. */
const repeatingDays = (table) => `SELECT day FROM ${table} WHERE batch IN
  (SELECT batch FROM ${table} GROUP BY batch, event HAVING count(*) > 1)`;

/** Options for `query`, and a function from a table's name, and whether it has ROLLUPS, to the SQL that must agree. */
export function randomQuery(random) {
  const filter = (depth) => randomFilter(random, { ...VALUES, token: WORDS, day: DAYS }, depth);
  const period = random.chance(0.6) ? random.pick(['day', 'day', 'week', 'month']) : undefined;
  const dimensions = ['country', '__proto__', 'token'].filter(() => random.chance(0.25));
  const by = random.shuffle([...dimensions, ...(period ? [period] : [])]);
  const [from, to] = [random.pick(DAYS), random.pick(DAYS)].sort().map((day) => (random.chance(0.4) ? day : undefined));
  const where = random.chance(0.5) ? randomWhere(random) : undefined;
  const window = period && random.chance(0.4) ? 1 + random.below(period === 'day' ? 9 : 3) : undefined;
  const options = { by, from, to, where: where?.text, window };
  const keys = by.map(sqlName);
  const sql = (table) => `WITH scope AS (${scopeSql(table, options, period, where?.sql)})`;
  const order = by.length > 0 ? `ORDER BY ${keys.map((key) => `${key} NULLS FIRST`)}` : '';

  if (random.chance(0.6)) {
    const isSingle = by.includes('token') || where?.token === 'pinned';
    const withheld = (rolledUp) =>
      isSingle || (rolledUp && !where?.token) ? 'false' : 'coalesce(bool_or(repeats), false)';
    const figures = (isNull) => [
      'count(DISTINCT "user")::INT AS users, count(DISTINCT buyer)::INT AS buyers',
      `count(DISTINCT "user")::INT AS visitors, if(${isNull}, NULL, count(*))::INT AS hits`,
      `if(${isNull}, NULL, if(count(*) = 0, 0, sum(amount)))::DOUBLE AS total, min(amount)::DOUBLE AS least`,
    ];
    const events = (table) =>
      `SELECT DISTINCT ${[...keys, 'event, "user", buyer, amount']}, own_day IN (${repeatingDays(table)}) AS repeats FROM scope`;
    return {
      options,
      sql: (table, rolledUp = false) =>
        `${sql(table)} SELECT ${[...keys, figures(withheld(rolledUp))]} FROM (${events(table)}) GROUP BY ALL ${order}`,
    };
  }

  const expression = randomExpression(random, 1 + random.below(2));
  const sets = ['a', 'b', 'c']
    .filter((name) => expression.text.includes(name))
    .map((name, index) => ({
      name,
      filter: filter(1),
      metric: index > 0 && random.chance(0.3) ? 'buyers' : undefined,
    }));
  const members = sets.map(
    ({ name, metric }) =>
      `SELECT ${[...keys, `${metric ? 'buyer' : '"user"'} AS id`]}, '${name}' AS name FROM matches WHERE in_${name}`,
  );
  return {
    options: {
      ...options,
      metrics: ['users'],
      sets: sets.map(({ name, filter, metric }) => ({ name, where: filter.text, metric })),
      expr: expression.text,
    },
    sql: (table) => `${sql(table)},
      matches AS (SELECT *, ${sets.map(({ name, filter }) => `(${filter.sql.replaceAll('"day"', 'own_day')}) AS in_${name}`)} FROM scope),
      ids AS (SELECT ${[...keys, 'id', sets.map(({ name }) => `bool_or(name = '${name}') AS ${name}`)]}
              FROM (${members.join(' UNION ALL ')}) GROUP BY ALL)
      SELECT ${[...keys, `count(id) FILTER (${expression.sql})::INT AS users`]} FROM ids GROUP BY ALL ${order}`,
  };
}

/** The rows in scope with their period's label; for a window, once for each window that holds them. */
function scopeSql(table, { from, to, window }, period = 'day', where = 'true') {
  const startOf = (day) => `date_trunc('${period}', ${day}::DATE)`;
  const shown = `${startOf('own_day')} + to_${period}s(later::INT)`;
  const tests = [
    to && `own_day <= '${to}'`,
    from && (window ? `${shown} >= ${startOf(`'${from}'`)}` : `own_day >= '${from}'`),
    `${shown} <= '${to ?? RANGE.to}'::DATE`,
  ];
  return `SELECT *, strftime(${shown}, '${period === 'month' ? '%Y-%m' : '%Y-%m-%d'}') AS "${period}"
    FROM (SELECT * EXCLUDE (day), day AS own_day FROM ${table} WHERE ${where}), range(${window ?? 1}) steps(later)
    WHERE ${tests.filter(Boolean).join(' AND ')}`;
}
