/** Random expressions, as we spell them and as DuckDB does with our rules: empty text is null, and so is a misfit. */
import { sqlText } from '../support/duckdb.js';

const WORDS = [
  'a',
  'Ab',
  ' b ',
  'a/b/c',
  'É/é',
  'ǅ😀x',
  '東京/x',
  'e\u0301',
  'a,b',
  'say "a"',
  'x\ny',
  '12',
  '-3.50',
  null,
];
const NUMBERS = ['0', '1', '2', '-7', '12.5', '-0.25', '19.99', '100', '1e2', '9007199254', 'free', null];
const URLS = [
  ...['https://a.com/x/y?q=1&r=b+c', 'http://u@B.org:80/é#f', '/p/q?r=%C3%A9', '//c.net', '/?q=&r=2', 'a%2Fb+c'],
  null,
];
const DOCUMENTS = [
  '{"a": "é", "b": [1, {"c": true}]}',
  '{"a": null, "b": ["x\\ty"]}',
  '{"a": {"a": 1}}',
  '[1]',
  '{"a":',
  null,
];
const TIMES = [
  '2026-03-08T07:59:59Z',
  '2026-03-08T08:00:00Z',
  '2026-03-01T02:10:00+01:00',
  '2026-11-01T06:30:00Z',
  'x',
  null,
];

export const COLUMNS = { s: WORDS, t: WORDS, n: NUMBERS, m: NUMBERS, url: URLS, doc: DOCUMENTS, ts: TIMES };
export const ZONE = 'America/Chicago';

const DECIMAL = 'decimal(38, 8)';
const SOUND_DOC = 'if(json_valid(doc), doc, null)';
const same = (text) => ({ text, sql: text });
const form = (parts, text, sql = text) => ({
  text: text(...parts.map((part) => part.text)),
  sql: sql(...parts.map((part) => part.sql)),
});
const printed = (sql) => `regexp_replace((${sql})::${DECIMAL}::varchar, '\\.?0*$', '')`;

export function randomExpression(random, depth = 3) {
  const literal = () => same(sqlText(random.pick(['a', 'b', '/', 'é', 'x', '😀', 'Ab'])));
  const whole = (least, most) => same(String(least + random.below(most - least + 1)));
  const pattern = () => same(sqlText(random.pick(['[a-c]+', '^(.)', '(\\pL)/(.)', '(?i)(é|b)', '(\\d+)$'])));
  const grouped = () => same(sqlText(random.pick(['^(.)', '(\\pL)/.', '(?i)(é|b)', '(\\d+)$'])));
  const local = `timezone('${ZONE}', try_cast(ts as timestamptz))`;

  function text(level) {
    if (level === 0) return random.chance(0.85) ? same(random.pick(['s', 't', 's', 't', 'url'])) : literal();
    const inner = () => text(random.below(level));
    const call = (name, ...parts) => form(parts, (...args) => `${name}(${args.join(', ')})`);
    const { text: ours, sql } = random.pick([
      () => call(random.pick(['lower', 'upper', 'trim']), inner()),
      () => call(random.pick(['coalesce', 'nullif']), inner(), inner()),
      () => call('if', condition(level - 1), inner(), inner()),
      () => call('substr', inner(), whole(1, 4), whole(0, 3)),
      () => call('substr', inner(), same(random.pick(['-1', '2']))),
      () => call('replace', inner(), inner(), random.pick([literal(), same("''")])),
      () => call('split_part', inner(), literal(), whole(1, 3)),
      () => call('regexp_extract', inner(), grouped(), whole(0, 1)),
      () => form([inner(), inner(), inner()], (a, b, c) => `(${a} || ${b} || ${c})`),
      () =>
        form(
          [inner()],
          (a) => `normalize(${a})`,
          (a) => `nfc_normalize(${a})`,
        ),
      () =>
        form(
          [number(level - 1)],
          (a) => `('#' || (${a} + 0))`,
          (a) => `'#' || ${printed(a)}`,
        ),
      () =>
        form(
          [condition(level - 1), inner(), condition(0), inner()],
          (a, b, c, d) => `case when ${a} then ${b} when ${c} then ${d} end`,
        ),
      () =>
        form(
          [inner(), grouped()],
          (a, b) => `regexp_replace(${a}, ${b}, '[$1]')`,
          (a, b) => `regexp_replace(${a}, ${b}, '[\\1]', 'g')`,
        ),
      () => ({ text: 'url_extract_host(url)', sql: "regexp_extract(url, '^(?:\\w+:)?//(?:[^/@]*@)?([^/:?#]*)', 1)" }),
      () => ({
        text: 'url_extract_path(url)',
        sql: "url_decode(regexp_extract(url, '^(?:(?:\\w+:)?//[^/?#]*)?([^?#]*)', 1))",
      }),
      () => ({
        text: "url_extract_parameter(url, 'r')",
        sql: "url_decode(replace(regexp_extract(url, '[?&]r=([^&#]*)', 1), '+', ' '))",
      }),
      () => ({ text: 'url_decode(url)', sql: "url_decode(replace(url, '+', ' '))" }),
      () =>
        form(
          [same(sqlText(random.pick(['$.a', '$.b[0]', '$.b[1].c', '$[0]'])))],
          (path) => `json_extract_scalar(doc, ${path})`,
          (path) =>
            `if(json_type(${SOUND_DOC}, ${path}) in ('OBJECT', 'ARRAY'), null, json_extract_string(${SOUND_DOC}, ${path}))`,
        ),
    ])();
    return { text: ours, sql: `nullif(${sql}, '')` };
  }

  function number(level) {
    if (level === 0) {
      const name = random.pick(['n', 'm', 'n', 'm', '3', '-0.5']);
      return { text: name, sql: `try_cast(${name} as ${DECIMAL})` };
    }
    const inner = () => number(random.below(level));
    const operator = random.pick(['+', '-']);
    const { text: ours, sql } = random.pick([
      () => form([inner(), inner()], (a, b) => `(${a} ${operator} ${b})`),
      () => form([inner(), same(random.pick(['3', '-1.5', '100']))], (a, b) => `(${a} * ${b})`),
      () =>
        form(
          [inner(), inner()],
          (a, b) => `(${a} % ${b})`,
          (a, b) => `${a} % nullif(${b}, 0)`,
        ),
      () =>
        form(
          [inner()],
          (a) => `(${a} / 4)`,
          (a) => `${a} * 0.25`,
        ),
      () => form([inner(), same(random.pick(['abs', 'floor', 'round']))], (a, name) => `${name}(${a})`),
      () => form([inner(), whole(-1, 1)], (a, places) => `round(${a}, ${places})`),
      () => form([text(level - 1)], (a) => `length(${a})`),
      () => ({ text: 'hour(ts)', sql: `hour(${local})` }),
      () => ({ text: 'day_of_week(ts)', sql: `isodow(${local})` }),
    ])();
    return { text: ours, sql: `(${sql})::${DECIMAL}` };
  }

  function condition(level) {
    const comparison = random.pick(['=', '!=', '<', '>=']);
    const simple = [
      () => form([text(level), text(0)], (a, b) => `${a} ${comparison} ${b}`),
      () => form([number(level), number(1)], (a, b) => `${a} ${comparison} ${b}`),
      () => form([text(level), literal(), literal()], (a, b, c) => `${a} not in (${b}, ${c})`),
      () =>
        form(
          [text(level), same(random.pick(["like '%a%'", "ilike '_b%'", "like '%/_'", 'is null']))],
          (a, b) => `${a} ${b}`,
        ),
      () =>
        form(
          [text(level), pattern()],
          (a, b) => `regexp_like(${a}, ${b})`,
          (a, b) => `regexp_matches(${a}, ${b})`,
        ),
    ];
    if (level === 0 || random.chance(0.6)) return random.pick(simple)();
    const join = random.pick(['and', 'or', 'and not']);
    return form([condition(level - 1), condition(level - 1)], (a, b) => `(${a} ${join} ${b})`);
  }

  return random.pick([
    () => text(depth),
    () => text(depth),
    () => form([number(depth)], (a) => a, printed),
    () =>
      form(
        [condition(depth - 1)],
        (a) => a,
        (a) => `(${a})::varchar`,
      ),
  ])();
}
