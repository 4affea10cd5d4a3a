import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { daysBetween } from '../../lib/common/days.js';
import { launchBrowser } from '../support/browser.js';
import { sketchtree, sketchtreeJson } from '../support/command.js';
import { tempFolder } from '../support/folders.js';

/** Each report is pictured here, for a person to look at. */
const SCREENSHOTS = '.cache/screenshots';
const WIDTHS = { wide: 1200, narrow: 360 };
const THETA = { users: { type: 'theta', column: 'user' } };

let browser;
beforeAll(async () => {
  mkdirSync(SCREENSHOTS, { recursive: true });
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

/** Runs a job over `events`, and writes its report. */
async function makeReport(events, fields = {}, extraLine = '') {
  const job = {
    name: 'web',
    input: { path: 'a.jsonl', maxBadRows: 1 },
    store: 'store',
    time: { column: 'ts' },
    dimensions: ['page'],
    metrics: THETA,
    ...fields,
  };
  const lines = events.map((event) => `${JSON.stringify(event)}\n`);
  const cwd = tempFolder({ 'job.json': JSON.stringify(job), 'a.jsonl': lines.join('') + extraLine });
  await sketchtreeJson(['run', 'job.json'], { cwd });
  expect(await sketchtree(['report', 'job.json', '--out', 'report.html'], { cwd })).toMatchObject({ code: 0 });
  return cwd;
}

/** Text in a chart that leaves its card, or lies on other text. Runs in the page. */
function misplacedText() {
  return [...document.querySelectorAll('.card')].flatMap((card) => {
    const frame = card.getBoundingClientRect();
    const texts = [...card.querySelectorAll('svg text')].map((text) => ({ text, box: text.getBoundingClientRect() }));
    const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const outside = (box) => box.left < frame.left || box.right > frame.right || box.top < frame.top;
    return texts
      .filter(({ text, box }) => outside(box) || texts.some((other) => other.text !== text && meet(box, other.box)))
      .map(({ text }) => text.textContent);
  });
}

/** Opens the report at each width, checks what every report must satisfy, and returns the page. */
async function inspect(cwd, name) {
  const page = await browser.newPage();
  const [requests, faults] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => faults.push(message.text()));
  const url = pathToFileURL(join(cwd, 'report.html')).href;
  await page.goto(url);
  for (const [size, width] of Object.entries(WIDTHS)) {
    await page.setViewportSize({ width, height: 800 });
    await page.screenshot({ path: join(SCREENSHOTS, `${name}-${size}.png`), fullPage: true });
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    expect(await page.evaluate(misplacedText)).toEqual([]);
  }
  expect(await page.locator('[data-chart] > svg').count()).toBe(await page.locator('[data-chart]').count());
  expect(await page.locator('body').innerText()).not.toMatch(/NaN|undefined|Infinity/);
  expect({ requests, faults }).toEqual({ requests: [url], faults: [] });
  return page;
}

const card = (page, title) => page.locator('.card', { has: page.getByRole('heading', { name: title, exact: true }) });
const cellsOf = (table) =>
  table.locator('tr').evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent)));

describe('four weeks in which 100 users a week give way to new ones', () => {
  let page;
  beforeAll(async () => {
    const events = daysBetween('2026-03-02', '2026-03-29').flatMap((ts, index) =>
      Array.from({ length: 400 }, (_, n) => n + 100 * Math.floor(index / 7)).flatMap((user) => [
        { ts, user, page: 'home' },
        ...(user % 4 === 0 ? [{ ts, user, page: 'cart' }] : []),
      ]),
    );
    page = await inspect(await makeReport(events, {}, '{"ts": oops}\n'), 'weeks');
  });

  test('headlines', async () => {
    expect(await page.locator('.tiles .card').allInnerTexts()).toEqual([
      'In all\n700',
      'Last 7 days\n400',
      'On 2026-03-29\n400',
    ]);
  });

  test('daily, weekly and monthly uniques', async () => {
    expect(await card(page, 'Daily').locator('circle').count()).toBe(28);
    expect(await card(page, 'Weekly').locator('svg rect').count()).toBe(4);
    expect(await cellsOf(card(page, 'Monthly'))).toEqual([['2026-03', '700', '']]);
    expect(await card(page, 'Monthly').innerText()).toContain('some days have no data');
    expect(await card(page, 'Weekly').innerText()).not.toContain('some days have no data');
  });

  test('top values and their overlap', async () => {
    const [top, overlap] = await card(page, 'page').all();
    expect(await top.locator('svg text').allTextContents()).toEqual(['homehome', 'cartcart', '700', '175']);
    expect(await overlap.locator('svg text').allTextContents()).toEqual(['home', 'cart', 'home', 'cart', '25%', '25%']);
  });

  test('retention', async () => {
    expect(await cellsOf(page.locator('.retention'))).toEqual([
      ['week', 'users', '+1', '+2', '+3'],
      ['2026-03-02', '400', '75%', '50%', '25%'],
      ['2026-03-09', '400', '75%', '50%', ''],
      ['2026-03-16', '400', '75%', '', ''],
    ]);
  });

  test('growth, with the dormant below the axis', async () => {
    const growth = card(page, 'By week');
    expect((await cellsOf(growth)).slice(0, 3)).toEqual([
      ['week', 'active', 'retained', 'resurrected', 'new', 'dormant'],
      ['2026-03-02', '400', '0', '0', '400', '0'],
      ['2026-03-09', '400', '300', '0', '100', '100'],
    ]);
    const [retained, , fresh, dormant] = await growth
      .locator('svg rect')
      .evaluateAll((bars) =>
        bars.slice(4, 8).map((bar) => ({ top: bar.y.baseVal.value, height: bar.height.baseVal.value })),
      );
    expect(fresh.top + fresh.height).toBeCloseTo(retained.top);
    expect(dormant.top).toBeCloseTo(retained.top + retained.height);
    expect(dormant.height * 3).toBeCloseTo(retained.height);
    expect(await growth.innerText()).toContain('"New" means new since');
    expect(await page.locator('.warning').count()).toBe(0);
  });

  test('frequency', async () => {
    expect((await cellsOf(card(page, 'By days active'))).slice(-3)).toEqual([
      ['5 or more (100%)', '700', ''],
      ['10 or more (71%)', '500', ''],
      ['20 or more (43%)', '300', ''],
    ]);
  });

  test('the last run', async () => {
    expect((await cellsOf(card(page, 'Tasks per level'))).map(([level]) => level)).toEqual(['map', 'reduce 1']);
    expect(await cellsOf(card(page, 'Rows'))).toEqual(
      expect.arrayContaining([
        ['Read', '14,001'],
        ['Skipped as malformed', '1'],
      ]),
    );
  });
});

test('one day of estimates has bounds, and says why there is no retention', async () => {
  const events = Array.from({ length: 20_000 }, (_, n) => ({ ts: '2026-03-02', user: n % 15_000, page: `p${n % 7}` }));
  const page = await inspect(await makeReport(events), 'one-day');
  expect(await page.locator('.tiles').innerText()).toMatch(/^In all\n1[45],\d{3} ± \d{3}$/);
  const whisker = await card(page, 'Daily')
    .locator('[aria-label=rule] line')
    .first()
    .evaluate((line) => line.getTotalLength());
  expect(whisker).toBeGreaterThan(1);
  expect(await page.locator('main').innerText()).toContain('Retention needs two days or more.');
});

test('long labels fit, over a year with gaps', async () => {
  const days = daysBetween('2025-03-01', '2026-03-01').filter((_, index) => index % 100 < 90);
  const page = (n) =>
    n % 3 ? `https://shop.example/${'a-long-path/'.repeat(12)}${n}` : `${'とても長い名前'.repeat(8)}${n}`;
  const events = days.flatMap((ts, day) =>
    Array.from({ length: 30 }, (_, n) => ({ ts, user: day + n * n, page: page(n) })),
  );
  const report = await inspect(await makeReport(events, { name: 'n'.repeat(128) }), 'long-labels');
  expect(await card(report, 'Daily').locator('[aria-label=line] path').count()).toBe(4);
});

test('markup in names, values and bad rows stays text', async () => {
  const values = ['</script><img src=x>', '"><b>bold</b>', "it's <!-- &amp;", '__proto__'];
  const dimension = '<i>"page"</i>';
  const events = values.flatMap((page) => [1, 2].map((day) => ({ ts: `2026-03-0${day}`, user: 'a', page })));
  const fields = {
    name: '</title><img src=x>',
    dimensions: [{ name: dimension, column: 'page' }],
    metrics: { '<u>users</u>': THETA.users },
  };
  const page = await inspect(await makeReport(events, fields, '{"ts":"<img src=x>","user":"a"}\n'), 'markup');
  expect(await page.locator('img, i, u, b:not(dd b)').count()).toBe(0);
  expect(await page.title()).toBe('</title><img src=x>: distinct <u>users</u>');
  const [top, overlap] = await card(page, dimension).all();
  expect((await cellsOf(top)).map(([value]) => value).sort()).toEqual(values.toSorted());
  expect(await cellsOf(overlap)).toHaveLength(6);
  expect(await page.locator('.sample').innerText()).toContain('<img src=x>');
});

test("weeks start on the job's day", async () => {
  const events = daysBetween('2026-03-01', '2026-03-21').map((ts) => ({ ts, user: 'a', page: 'home' }));
  const page = await inspect(await makeReport(events, { time: { column: 'ts', weekStart: 'sunday' } }), 'sundays');
  expect(await cellsOf(page.locator('.retention'))).toEqual([
    ['week', 'users', '+1', '+2'],
    ['2026-03-01', '1', '100%', '100%'],
    ['2026-03-08', '1', '100%', ''],
  ]);
  expect(await page.locator('main').innerText()).toContain('Weeks start on Sunday.');
});

test('a job with no time and only HLL gets what it can', async () => {
  const fields = { time: undefined, metrics: { users: { type: 'hll', column: 'user' } } };
  const page = await inspect(await makeReport([{ user: 'a', page: 'home' }, { user: 'b' }], fields), 'bare');
  expect(await page.locator('main').innerText()).toMatch(/No row has a day.*\(null\).*needs a metric of type theta/s);
});
