const PIECES = [
  'a',
  'bc',
  '007',
  ' ',
  ',',
  ';',
  '\t',
  '"',
  '""',
  '\n',
  '\r\n',
  '\r',
  'é',
  '日本',
  '😀',
  'x'.repeat(70),
];
const JSON_PIECES = [...PIECES, '\\', '/', '\b\f', '\0', '}{"', '\u2028'];

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Valid RFC 4180 text, in which no row is blank. */
export function randomTable(random, count) {
  const names = times(2 + random.below(random.chance(0.2) ? 40 : 5), (index) => `c${index}`);
  const separator = random.pick([',', ';', '\t', '|']);
  const lineEnd = random.pick(['\n', '\r\n', '\r']);
  const pieces = random.shuffle(PIECES).slice(0, 1 + random.below(PIECES.length));
  const quoteRate = random.pick([0, 0.3, 1]);
  const field = () => {
    const value = times(random.below(4), () => random.pick(pieces)).join('');
    const mustQuote = value.includes(separator) || /["\r\n]/.test(value);
    return mustQuote || random.chance(quoteRate) ? `"${value.replaceAll('"', '""')}"` : value;
  };
  const record = (row) => random.shuffle([`r${row}`, ...names.slice(1).map(field)]).join(separator);
  const records = times(count, record);
  const text = [names.join(separator), ...records].join(lineEnd) + (random.chance(0.7) ? lineEnd : '');
  return { text, names, separator };
}

const LONG_KEY = 'a key that is too long to be compared in one step';
export const JSON_PATHS = ['id', 'tags', 'née', LONG_KEY, 'user.id', 'user.geo.city', 'items.sku'];

/** The texts of records that have some of JSON_PATHS, and more, with keys in varying order and spelling. */
export function randomJson(random, count) {
  const disorder = random.pick([0, 0.1, 1]);
  const spaces = random.pick([[''], [''], [' '], ['', '', ' ', '\t', '\n', '\r\n  ']]);
  const space = () => random.pick(spaces);
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const string = (text) => (random.chance(0.1) ? `"${text.split('').map(escaped).join('')}"` : JSON.stringify(text));
  const scalar = () =>
    random.chance(0.6)
      ? string(times(random.below(4), () => random.pick(JSON_PIECES)).join(''))
      : random.pick(['0', '-7', '123456789012', '0.25', '-1.5e-7', '1e+21', 'true', 'false', 'null']);
  const array = (item) => `[${space()}${times(random.below(7), () => item() + space()).join(`,${space()}`)}]`;
  const object = (makers) => {
    const all = Object.entries(makers);
    const members = random.chance(disorder) ? random.shuffle(all).filter(() => random.chance(0.8)) : all;
    const texts = members.map(([key, make]) => `${string(key)}${space()}:${space()}${make()}${space()}`);
    return `{${space()}${texts.join(`,${space()}`)}}`;
  };
  const other = () => random.pick([scalar, scalar, () => array(scalar), () => object({ id: scalar, more: other })])();
  const user = () => object({ id: scalar, name: other, geo: () => object({ city: scalar }) });
  return times(count, () =>
    object({
      id: scalar,
      idle: other,
      tags: () => array(() => (random.chance(0.1) ? array(scalar) : scalar())),
      née: scalar,
      [LONG_KEY]: scalar,
      user: () => (random.chance(0.9) ? user() : scalar()),
      items: () => array(() => object({ sku: scalar, price: other })),
    }),
  );
}

/** What a dotted path leads to in parsed JSON: text, null, or a flat list if the way passes an array. */
export function valueAtPath(record, path) {
  const follow = (value, steps) => {
    if (Array.isArray(value)) return value.flatMap((item) => follow(item, steps));
    if (steps.length === 0) return value === null || value === '' ? null : String(value);
    return value !== null && typeof value === 'object' && steps[0] in value
      ? follow(value[steps[0]], steps.slice(1))
      : [];
  };
  const found = follow(record, path.split('.'));
  return found?.length === 0 ? null : found;
}
