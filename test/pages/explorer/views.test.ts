import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { beforeAll, describe, expect, test } from 'vitest';
import { daysBetween } from '../../../lib/common/days.js';
import { loadJob } from '../../../lib/job/job.js';
import { complete } from '../../../lib/pages/explorer/complete.js';
import { outlineOf } from '../../../lib/pages/explorer/outline.js';
import { keywordFilter, narrowed, questionOf, settle, VIEWS } from '../../../lib/pages/explorer/question.js';
import { sourceOf } from '../../../lib/pages/explorer/source.js';
import { answerAsCsv, answerAsHtml } from '../../../lib/pages/explorer/views/index.js';
import { query } from '../../../lib/query/query.js';
import { createStorage } from '../../../lib/storage/index.js';
import { jobOver, runHere } from '../../pipeline/support.js';
import { PLACE, PLACES, runShown, SHOP_FILE, SHOP_FILES } from '../../support/explorer.js';
import { tempFolder } from '../../support/folders.js';

const cwd = tempFolder(SHOP_FILES);
const shop = loadJob(join(cwd, SHOP_FILE));
beforeAll(() => runHere(shop));

const sourceFor = (dataset, checkWanted = () => {}) =>
  sourceOf({ dataset, remote: false, invocation: { jobFile: SHOP_FILE, flags: [] } }, createStorage(), checkWanted);

async function view(job, fields) {
  const source = sourceFor(job);
  const outline = await outlineOf(source);
  const asked = { question: settle(questionOf(new Map(Object.entries(fields))), outline), span: outline.span };
  const { html, fault } = await answerAsHtml(source, asked);
  const { document } = parseHTML(`<html><body>${html}</body></html>`);
  const all = (selector) => [...document.querySelectorAll(selector)];
  const json = (name) => all(`[data-${name}]`).map((found) => JSON.parse(found.getAttribute(`data-${name}`)));
  const csv = async () => (await answerAsCsv(source, asked)).csv;
  return { ...asked, fault, all, json, csv, text: document.body.textContent };
}

test("the shown command prints the view's CSV, whatever is in its names and values", async () => {
  const { json, csv } = await view(shop, { by: PLACE, period: 'week', window: 'cumulative', range: '30d' });
  const rows = await csv();
  expect(rows).toContain(",'=1+1,");
  expect(await runShown(json('copy')[0], 'csv', cwd)).toBe(rows);
});

test('a click on any value filters by exactly that one', async () => {
  const { json } = await view(shop, { view: 'top', by: PLACE });
  const kept = [];
  for (const filter of json('filter')) {
    const { rows } = await query(shop, {
      by: [PLACE],
      where: narrowed("token = 'garden' or token = 'laptop'", filter),
    });
    kept.push(...rows.map((row) => row[PLACE]));
  }
  expect(kept.sort()).toEqual(PLACES.toSorted());
});

test.each([
  ['7d', '2026-03-23'],
  ['1d', '2026-03-29'],
  ['365d', '2026-03-02'],
  ['month', '2026-03-02'],
])("the preset %s ends on the store's last day, and starts inside the store", async (range, from) => {
  const { question, all } = await view(shop, { range });
  expect(question).toMatchObject({ from, to: '2026-03-29' });
  expect(all('.warning')).toHaveLength(0);
});

test('a word alone is a keyword', () => {
  const filters = [' Laptop ', "a = 'b'"].map((text) => keywordFilter(text, { keywordsIn: 'token' }));
  expect([...filters, keywordFilter('laptop', {})]).toEqual(["token = 'laptop'", "a = 'b'", 'laptop']);
});

test('a fault names the filter that it lies in', async () => {
  const { fault } = await view(shop, { view: 'compare', a: "token = 'a'", b: "day > '3 May'" });
  expect(fault).toEqual({ message: expect.stringMatching(/^day must be/), place: { field: 'b', at: 6 } });
});

test('HLL compares what it can', async () => {
  const { csv } = await view(shop, {
    view: 'compare',
    metric: 'visitors',
    a: "token = 'phone'",
    c: "token = 'garden'",
  });
  expect((await csv()).match(/^[^,\n]+/gm)).toEqual(['expr', 'a', 'c', 'a & c', 'a | c']);
});

test('a filter that nothing passes draws nothing, in any view', async () => {
  for (const name of ['trend', 'top', 'growth', 'retention', 'frequency', 'overlap']) {
    expect((await view(shop, { view: name, by: 'token', where: "token = 'none'" })).text).toContain('Nothing matches');
  }
});

test.each([
  [
    'only a count',
    { metrics: { hits: { type: 'count' } } },
    ['needs days', 'a dimension', 'a distinct count', 'its ids', 'a distinct count', 'its ids', 'its ids'],
  ],
  [
    'only HLL',
    { metrics: { users: { type: 'hll', column: 'user' } }, time: { column: 'ts' } },
    ['by day', 'a dimension', 'two or three sets', 'its ids', 'seen again', 'its ids', 'its ids'],
  ],
  [
    'no days',
    { dimensions: ['page'] },
    ['needs days', 'by page', 'two or three sets', 'needs days', 'needs days', 'needs days', 'only one'],
  ],
])('with %s, each view answers or says why it cannot', async (_, fields, expected) => {
  const job = jobOver({ 'a.csv': 'ts,user,page\n2026-03-01,a,home\n2026-03-02,a,home\n' }, fields);
  await runHere(job);
  const texts = [];
  for (const name of Object.keys(VIEWS)) texts.push((await view(job, { view: name })).text);
  expect(texts).toEqual(expected.map((part) => expect.stringContaining(part)));
});

test('frequency takes the metric that keeps numbers, even with no days', async () => {
  const metrics = {
    users: { type: 'theta', column: 'user' },
    spenders: { type: 'tuple', column: 'user', value: 'cents' },
  };
  const job = jobOver({ 'a.csv': 'user,cents\na,400\na,700\nb,5\n' }, { metrics });
  await runHere(job);
  const { text, csv } = await view(job, { view: 'frequency', atLeast: '1,1000' });
  expect(text).toContain('spenders by total cents');
  expect(await csv()).toBe('at_least,spenders,spenders_lower,spenders_upper\n1,2,2,2\n1000,1,1,1\n');
});

test('a count that a split would repeat gets its warning, and no chart', async () => {
  const { all, text } = await view(shop, { metric: 'hits', where: "token in ('laptop', 'phone')" });
  expect([all('[data-chart]').length, all('.warning').length]).toEqual([0, 1]);
  expect(text).toContain('hits has no value to draw');
});

test('a large answer is cut in the page and whole in the CSV, and a wrong clock stays off the chart', async () => {
  const lines = Array.from({ length: 3000 }, (_, n) => `${n ? `2026-03-0${1 + (n % 5)}` : '1971-01-01'},${n},p${n}\n`);
  const job = jobOver({ 'a.csv': `ts,user,page\n${lines.join('')}` }, { dimensions: ['page'], time: { column: 'ts' } });
  await runHere(job);
  const { all, text, csv } = await view(job, { view: 'top', top: '5000' });
  expect([all('tbody tr').length, (await csv()).split('\n').length]).toEqual([500, 3002]);
  expect(text).toContain('The first 500 of 3,000 rows');
  const trend = await view(job, {});
  expect([trend.json('chart')[0].figures.length, trend.all('tbody tr').length]).toEqual([5, 6]);
});

test('a cancelled question stops at its next read', async () => {
  let checks = 0;
  const source = sourceFor(shop, () => {
    if (++checks > 1) throw new Error('Cancelled');
  });
  await expect(source.ask({ command: 'query' })).rejects.toThrow('Cancelled');
});

describe.each([
  ['a list of values', false],
  ['queries', true],
])('completion from %s', (_, remote) => {
  const NAME = '"City, ""State"""';
  // The last days have no rows, so a query must go on to the earlier ones.
  const span = { first: '2026-03-02', last: '2026-06-01' };
  /** The whole filter after each option, with the caret at `|`. */
  async function completed(marked) {
    const text = marked.replace('|', '');
    const { start, end, options } = await complete(
      { ...sourceFor(shop), remote },
      { text, caret: marked.indexOf('|'), span },
    );
    return options.map((option) => text.slice(0, start) + option.text + text.slice(end));
  }

  test.each([
    ['|', [`${NAME} = `, 'token = ']],
    ['"city|', [`${NAME} = `]],
    ['LAP|', ["token = 'laptop'"]],
    ["token = 'a' and not (gard|)", ["token = 'a' and not (token = 'garden')"]],
    ['token is|', ['token is null', 'token is not null']],
    ["token not in ('laptop', 'ph|", ["token not in ('laptop', 'phone'"]],
    ["token = 'ga|x' or day > '2026-01-01'", ["token = 'garden' or day > '2026-01-01'"]],
    ["token = 'ga| or day > '2026-01-01'", ["token = 'garden' or day > '2026-01-01'"]],
    [`${NAME} = 'it''|`, [`${NAME} = 'it''s "$HOME" \`id\` \\ !'`]],
    [`${NAME} = '%|`, [`${NAME} = '東京, 100%_&#+'`]],
    [`${NAME} != 東|`, [`${NAME} != '東京, 100%_&#+'`]],
    ["token = 'laptop'|", []],
    ["nothing = '|", []],
  ])('of %s', async (marked, expected) => {
    expect(await completed(marked)).toEqual(expected);
  });
});

describe('with no batch for a day in the middle', () => {
  const days = daysBetween('2026-03-02', '2026-03-22').filter((day) => day !== '2026-03-11');
  const job = jobOver(Object.fromEntries(days.map((day) => [`${day}.csv`, `ts,user\n${day},a\n${day},b\n`])), {
    input: { path: 'in/{date}.csv' },
    time: { column: 'ts' },
  });
  beforeAll(async () => {
    await runHere(job, { from: days[0], to: '2026-03-10' });
    await runHere(job, { from: '2026-03-12', to: days.at(-1) });
  });
  const AROUND = { period: 'day', from: '2026-03-09', to: '2026-03-13' };
  const marked = (label, partial) => label.slice(-2) + (partial ? '?' : '');
  const drawn = async (fields) =>
    (await view(job, fields)).json('chart')[0].figures.map(({ label, partial }) => marked(label, partial));

  test('retention leaves its cells blank', async () => {
    const { all, text } = await view(job, { view: 'retention', ...AROUND });
    expect(all('.retention tr').map((row) => [...row.children].slice(2).map((cell) => cell.textContent))).toEqual([
      ['+1', '+2', '+3', '+4'],
      ['100%', '', '100%', '100%'],
      ['', '100%', '100%', ''],
      ['100%', '', '', ''],
      ['', '', '', ''],
    ]);
    expect(text).toMatch(/No batch covers 2026-03-11.*Blank: that day/s);
  });

  test('it has no point and no bar, and the growth of the day after is partial', async () => {
    expect(await drawn(AROUND)).toEqual(['09', '10', '12', '13']);
    expect(await drawn({ view: 'growth', ...AROUND })).toEqual(['09', '10', '12?', '13']);
    expect(await drawn({ view: 'growth', ...AROUND, from: '2026-03-12' })).toEqual(['12?', '13']);
  });

  test('its week is partial', async () => {
    expect(await drawn({ period: 'week' })).toEqual(['02', '09?', '16']);
    expect(await drawn({ view: 'growth', period: 'week' })).toEqual(['02', '09?', '16?']);
    const { all } = await view(job, { view: 'retention', period: 'week' });
    expect(all('.rate').map((cell) => cell.classList.contains('partial'))).toEqual([true, false, true]);
  });

  test('a week that a filter cuts is partial, and one that growth counts whole is not', async () => {
    expect(await drawn({ period: 'week', where: "day != '2026-03-18'" })).toEqual(['02', '09?', '16?']);
    expect(await drawn({ view: 'growth', period: 'week', from: '2026-03-04', to: '2026-03-08' })).toEqual(['02']);
  });
});

test('a value whose events all lie before the range is drawn where it has rows', async () => {
  const lines = 'ts,user,page\n2026-03-01,a,old\n2026-03-01,b,home\n2026-03-02,b,home\n';
  const job = jobOver({ 'a.csv': lines }, { dimensions: ['page'], time: { column: 'ts' } });
  await runHere(job);
  const fields = { by: 'page', period: 'day', from: '2026-03-02' };
  const [lineChart] = (await view(job, { ...fields, window: '7' })).json('chart');
  expect(lineChart).toMatchObject({ labels: ['home', 'old'], figures: [{ line: 0 }, { line: 1 }] });
  const cards = (await view(job, { ...fields, view: 'growth' })).json('chart');
  expect(cards.map(({ figures }) => figures[0].parts.at(-1).estimate)).toEqual([0, 1]);
});

test('frequency says so when a split withholds its numbers', async () => {
  const job = jobOver(
    { 'a.csv': 'user,url\na,/x/y\n' },
    {
      dimensions: [{ name: 'token', column: 'url', split: 'words' }],
      metrics: { visits: { type: 'tuple', column: 'user' } },
    },
  );
  await runHere(job);
  const { all, text } = await view(job, { view: 'frequency' });
  expect([all('[data-chart]').length, all('.warning').length]).toEqual([0, 1]);
  expect(text).toContain('visits has no value to draw');
});

test.each(['1,000', '1,500', '5, 2,500, 9', '1,2,1,000', '1 000', '1e3', '0x10', '1.0', '1,,2'])(
  '"At least" refuses %s',
  async (atLeast) => {
    await expect(view(shop, { view: 'frequency', atLeast })).rejects.toThrow('"At least" takes whole numbers');
  },
);

test.each(['1,10,100', ' 1, 10, 100 '])('"At least" reads %j as three steps', async (atLeast) => {
  const { csv } = await view(shop, { view: 'frequency', atLeast });
  expect((await csv()).match(/^\d+/gm)).toEqual(['1', '10', '100']);
});
