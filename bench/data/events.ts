/** The benchmark's events, as DuckDB queries. Each column is a function of the row number, so the data never varies. */

const PEOPLE_PER_ROW = 0.25;
const COUNTRIES = 200;
const PAGES = 50_000;

/** A fraction in [0, 1) from a whole number. The higher `skew`, the more often it is near 0. */
function skewed(source: string, stream: string, skew: number): string {
  return `pow(md5_number_upper('${stream}:' || ${source}) / 2 ** 64, ${skew})`;
}

function oneOf(choices: string[], index: string): string {
  return `list_extract([${choices.map((choice) => `'${choice}'`).join(', ')}], 1 + (${index}) % ${choices.length})`;
}

function visits(rows: number): string {
  const people = Math.ceil(rows * PEOPLE_PER_ROW);
  return `SELECT n, person, page,
      make_timestamp(2026, 3, 1, 0, 0, 0) + to_milliseconds(n * 86400000 // ${rows}) AS time,
      'C' || trunc(${COUNTRIES} * ${skewed('person', 'country', 4)})::INTEGER AS country,
      ${oneOf(['phone', 'phone', 'desktop', 'tablet'], 'person + (n & 1)')} AS device,
      concat('/', ${oneOf(['cameras', 'audio', 'kitchen', 'games', 'bikes', 'pets', 'tools'], 'page')}, '/item-', page) AS url,
      (hash(n) % 100000)::INTEGER AS bytes
    FROM (
      SELECT n,
        trunc(${people} * ${skewed('n', 'person', 2)})::BIGINT AS person,
        trunc(${PAGES} * ${skewed('n', 'page', 3)})::INTEGER AS page
      FROM range(${rows}) AS numbers(n)
    )`;
}

/** One day of a shop's page views, in time order: a few heavy users, countries and pages, and long tails of each. */
export function tidyEvents(rows: number): string {
  return `SELECT date_trunc('second', time) AS ts, md5('id:' || person)::UUID::VARCHAR AS user_id, country, device, url, bytes
    FROM (${visits(rows)})`;
}

const MESSY_COLUMNS = {
  agent: `'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/' || (100 + person % 40)`,
  device: `CASE device WHEN 'tablet' THEN 'tablet, 10"' ELSE device END`,
  title: `concat('Café "', page, '", größer', CASE WHEN n % 16 = 0 THEN chr(10) ELSE ' ' END, '\\ 特価')`,
  url: 'url',
  user_id: '9007199254740993 + person * 7',
  ...Object.fromEntries(Array.from({ length: 12 }, (_, index) => [`extra_${index}`, `nullif((n + ${index}) % 97, 0)`])),
  ts: `strftime(time + INTERVAL 330 MINUTE, '%Y-%m-%dT%H:%M:%S.%g+05:30')`,
  bytes: 'bytes',
  country: 'country',
};

/** Wide rows with quotes, commas and line ends inside fields, 64-bit integer ids and times at an offset. */
export function messyEvents(rows: number): string {
  const columns = Object.entries(MESSY_COLUMNS).map(([name, value]) => `${value} AS ${name}`);
  return `SELECT ${columns.join(', ')} FROM (${visits(rows)})`;
}

/** The messy events as JSON text, with a nested object, and with the keys in one of three orders from row to row. */
export function messyJsonLines(rows: number): string {
  const pairs = Object.entries(MESSY_COLUMNS).map(([name, value]) => `'${name}', ${value}`);
  pairs.push(`'context', json_object('country', 'none', 'tags', ['a', 'b}'])`);
  const orders = [pairs, pairs.toReversed(), [...pairs.slice(4), ...pairs.slice(0, 4)]];
  const cases = orders.map((order, index) => `WHEN ${index} THEN json_object(${order.join(', ')})`);
  return `SELECT (CASE hash(n, 1) % ${orders.length} ${cases.join(' ')} END)::VARCHAR FROM (${visits(rows)})`;
}

/** The UTC day of a TIMESTAMPTZ, whatever the machine's zone, and without the cost of a calendar library. */
export function utcDay(instant: string): string {
  return `make_timestamp(epoch_us(${instant}))::DATE`;
}

/** The rows of a table, once for each different word of a column, which is their `token`. */
export function withWords(table: string, column = 'url'): string {
  return `(SELECT *, unnest(list_distinct(regexp_extract_all(lower(${column}), '[\\pL\\pN]+'))) AS token FROM ${table})`;
}
