import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test } from 'vitest';
import { launchBrowser } from '../support/browser.js';
import { sketchtreeJson } from '../support/command.js';
import { MARKUP, PLACE, runShown, SHOP_FILE, SHOP_FILES, startExploring } from '../support/explorer.js';
import { tempFolder } from '../support/folders.js';

/** Each view is pictured here, for a person to look at. */
const SCREENSHOTS = '.cache/screenshots';
const [WIDE, NARROW] = [1200, 360].map((width) => ({ width, height: 900 }));

const cwd = tempFolder(SHOP_FILES);
const faults = [];
let browser;
let explorer;
let page;

async function newPage() {
  const opened = await browser.newPage({ viewport: WIDE });
  opened.on('pageerror', (error) => faults.push(error.message));
  opened.on('console', (message) => faults.push(message.text()));
  opened.on('request', (request) => {
    const [url] = request.url().split('#');
    if (!url.includes('//127.0.0.1:') || /token=/.test(url + request.headers().referer)) faults.push(url);
  });
  return opened;
}

beforeAll(async () => {
  mkdirSync(SCREENSHOTS, { recursive: true });
  await sketchtreeJson(['run', SHOP_FILE], { cwd });
  [browser, explorer] = await Promise.all([launchBrowser(), startExploring([SHOP_FILE], { cwd })]);
  page = await newPage();
});
afterEach(() => expect(faults.splice(0)).toEqual([]));
afterAll(() => Promise.all([browser?.close(), explorer?.stop()]));

const answered = (on = page) => on.locator('main[aria-busy=false]').waitFor();
const filter = () => page.getByLabel('Filter', { exact: true });
const addressed = (field) => page.evaluate((name) => new URLSearchParams(location.hash.slice(1)).get(name), field);

async function open(fields, { url = explorer.url, on = page } = {}) {
  await on.goto('about:blank');
  await on.goto(`${url}&${new URLSearchParams(fields)}`);
  await answered(on);
}

const shownRows = (on = page) =>
  on
    .locator('.rows tr')
    .evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.trim())));
const shownCommands = () => page.locator('.command code').allTextContents();

/** A cell of the command's JSON, as a reader should see it. */
function expectedText(row, name) {
  const value = row[name];
  if (typeof value !== 'number') return value ?? '(null)';
  if (['rate', 'jaccard'].includes(name)) return `${(value * 100).toFixed(1)}%`;
  const margin = Math.round(Math.max(row[`${name}_upper`] - value, value - row[`${name}_lower`]));
  return Math.round(value).toLocaleString('en-US') + (margin > 0 ? ` ± ${margin}` : '');
}

test.each([
  ['trend', { where: "token = 'laptop'" }, 'users'],
  ['trend', { by: PLACE, period: 'week', metric: 'hits' }, 'hits'],
  ['top', { by: PLACE, range: '7d' }, 'users'],
  ['growth', {}, 'active'],
  ['retention', { cohort: 'new', return: "token = 'phone'" }],
  ['frequency', { by: 'token', atLeast: '1, 3' }, 'users'],
  ['overlap', { by: PLACE }, 'users'],
])("%s has its command's numbers, in its table, its chart and its CSV (%#)", async (view, fields, charted) => {
  await open({ view, ...fields });
  const [command] = await shownCommands();
  const rows = JSON.parse(await runShown(command, 'json', cwd));
  const [names, ...cells] = await shownRows();
  expect(rows.length).toBeGreaterThan(3);
  expect(cells).toEqual(rows.map((row) => names.map((name) => expectedText(row, name))));

  if (charted) {
    const drawn = await page
      .locator('[data-chart]:has(svg)')
      .evaluateAll((charts) => charts.flatMap((chart) => JSON.parse(chart.dataset.chart).figures));
    expect(drawn.map(({ estimate }) => estimate).sort()).toEqual(rows.map((row) => row[charted]).sort());
  } else {
    const rates = rows.filter(({ offset }) => offset > 0).map(({ rate }) => `${Math.round(rate * 100)}%`);
    expect(await page.locator('.rate').allTextContents()).toEqual(rates);
  }

  const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download CSV').click()]);
  expect(readFileSync(await download.path(), 'utf8')).toBe(await runShown(command, 'csv', cwd));
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.locator('main').innerText()).not.toMatch(/NaN|undefined|Infinity/);

  await page.screenshot({ path: join(SCREENSHOTS, `explorer-${view}.png`) });
  await Promise.all([page.setViewportSize(NARROW), page.emulateMedia({ colorScheme: 'dark' })]);
  await page.screenshot({ path: join(SCREENSHOTS, `explorer-${view}-narrow.png`), fullPage: true });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(NARROW.width);
  await Promise.all([page.setViewportSize(WIDE), page.emulateMedia({ colorScheme: 'light' })]);
});

test('each part of a comparison has the number of its own command', async () => {
  await open({ view: 'compare', a: "token = 'phone'", b: "token = 'garden'" });
  const expected = [];
  for (const command of await shownCommands()) {
    const [row] = JSON.parse(await runShown(command, 'json', cwd));
    expected.push([/--expr "?([^"]+)/.exec(command)[1], expectedText(row, 'users')]);
  }
  expect(expected.map(([expr]) => expr)).toEqual(['a', 'b', 'a & b', 'a - b', 'b - a', 'a | b']);
  expect((await shownRows()).slice(1)).toEqual(expected);
});

test('markup in a value is only text, a click filters by it, and Back and a bookmark restore their views', async () => {
  await open({});
  await page.getByRole('link', { name: 'Top values' }).click();
  await page.getByLabel('Days').selectOption('7d');
  await answered();
  const before = await shownRows();
  await page.locator('.targets rect', { hasText: MARKUP }).click();
  await answered();
  const after = await shownRows();
  expect(after).toEqual([before[0], before.find(([value]) => value === MARKUP)]);
  expect(await page.locator('img').count()).toBe(0);

  const other = await newPage();
  await other.goto(await page.evaluate(() => location.href));
  await answered(other);
  expect(await shownRows(other)).toEqual(after);
  expect(await other.locator('#where').inputValue()).toBe(`"City, ""State""" = '${MARKUP}'`);
  expect(await other.locator('#from').inputValue()).toBe('2026-03-23');
  await other.close();

  await page.goBack();
  await expect.poll(shownRows, { timeout: 30_000 }).toEqual(before);
  expect(await filter().inputValue()).toBe('');
});

test('the keyboard alone completes a filter, enters a keyword and picks a value', async () => {
  await open({ view: 'top' });
  await page.keyboard.press('/');
  for (const [typed, option, key] of [
    ['tok', 'token', 'Tab'],
    ['ga', 'garden', 'Enter'],
  ]) {
    await page.keyboard.insertText(typed);
    await page.locator('[role=option]:only-child', { hasText: option }).waitFor();
    await page.keyboard.press('ArrowDown');
    await page.keyboard.press(key);
  }
  expect(await addressed('where')).toBe("token = 'garden'");

  await filter().fill('Laptop');
  await page.keyboard.press('Enter');
  await answered();
  await page.getByRole('button', { name: '(null)' }).press('Enter');
  await answered();
  expect(await filter().inputValue()).toBe(`token = 'laptop' and "City, ""State""" is null`);
  expect(await shownRows()).toHaveLength(2);
});

test('a wrong filter is marked in place, and no stale number stays', async () => {
  await open({});
  await filter().fill("token = '🙂' and tokn = 'b'");
  await page.keyboard.press('Enter');
  await answered();
  expect(await page.locator('mark').textContent()).toBe('tokn');
  expect(await filter().getAttribute('aria-invalid')).toBe('true');
  expect(await page.locator('#where-fault').textContent()).toContain('Did you mean "token"?');
  expect(await page.locator('main svg, main table').count()).toBe(0);
});

test('a new question cancels the one before', async () => {
  await open({});
  await page.route('**/api/answer', () => {}, { times: 1 });
  await Promise.all([page.waitForRequest('**/api/answer'), page.getByRole('link', { name: 'Growth' }).click()]);
  const [cancelled] = await Promise.all([
    page.waitForEvent('requestfailed'),
    page.getByRole('link', { name: 'Overlap' }).click(),
  ]);
  await answered();
  expect(cancelled.postDataJSON().question.view).toBe('growth');
  expect(await shownCommands()).toEqual([expect.stringMatching(/^sketchtree overlap/)]);
});

test("an earlier start's bookmark works only in a browser that has opened the new address", async () => {
  const url = explorer.url.replace(/token=.*/, 'token=old');
  await open({});
  await open({ view: 'growth' }, { url });
  expect(await shownRows()).toHaveLength(5);
  const stranger = await newPage();
  await open({}, { url, on: stranger });
  expect(await stranger.locator('main').innerText()).toContain('Open the whole address');
  await stranger.close();
  expect(faults.splice(0).filter((fault) => !fault.includes('401'))).toEqual([]);
});

test('an empty store says what to do', async () => {
  const empty = await startExploring([SHOP_FILE], { cwd: tempFolder(SHOP_FILES) });
  onTestFinished(empty.stop);
  await open({}, empty);
  expect(await page.locator('main').innerText()).toMatch(/Run the job first\.\s+sketchtree run "the shop's job.json"/);
  await page.screenshot({ path: join(SCREENSHOTS, 'explorer-empty.png') });
});

const dates = () => Promise.all(['#from', '#to'].map((box) => page.locator(box).inputValue()));
const historyLength = () => page.evaluate(() => history.length);

async function typeFrom(keys) {
  await page.locator('#from').click({ position: { x: 14, y: 14 } });
  await page.keyboard.type(keys, { delay: 250 });
}

test.each([
  ['01152026', { range: '7d' }, '2026-01-15'],
  ['02032026', {}, '2026-02-03'],
])('the date typed as %s is asked once, when it is whole', async (keys, fields, from) => {
  await open(fields);
  const before = await historyLength();
  await typeFrom(keys);
  await answered();
  expect([await addressed('from'), (await dates())[0], await historyLength()]).toEqual([from, from, before + 1]);
  expect((await shownCommands())[0]).toContain(`--from ${from}`);
});

test('a half-typed date asks nothing and is put back, and Enter takes a changed day', async () => {
  await open({ range: '7d' });
  await typeFrom('020320');
  expect(await page.locator('main').evaluate((main) => getComputedStyle(main).opacity)).toBe('0.4');
  await filter().focus();
  expect([await addressed('from'), ...(await dates())]).toEqual([null, '2026-03-23', '2026-03-29']);
  await typeFrom('0310');
  expect(await addressed('from')).toBe(null);
  await page.keyboard.press('Enter');
  expect([await addressed('from'), await addressed('to')]).toEqual(['2026-03-10', '2026-03-29']);
});

test('the date boxes show only the limits that the answer has', async () => {
  await open({});
  expect(await dates()).toEqual(['', '']);
  await open({ from: '2026-03-10' });
  expect(await dates()).toEqual(['2026-03-10', '']);
  await open({});
  await page.getByLabel('Days').selectOption('custom');
  await answered();
  expect(await dates()).toEqual(['2026-03-02', '2026-03-29']);
  expect((await shownCommands())[0]).toContain('--from 2026-03-02 --to 2026-03-29');
});

/** Explores days of `ts,user,page,amount`, of which `run` stores some. */
async function exploreDays(lines) {
  const job = {
    name: 'days',
    input: { path: '{date}.csv' },
    store: 'store',
    time: { column: 'ts' },
    dimensions: ['page'],
    metrics: { users: { type: 'theta', column: 'user' }, amount: { type: 'sum', column: 'amount' } },
  };
  const days = [...new Set(lines.map((line) => line.slice(0, 10)))];
  const linesOf = (day) => lines.filter((line) => line.startsWith(day)).join('\n');
  const files = days.map((day) => [`${day}.csv`, `ts,user,page,amount\n${linesOf(day)}\n`]);
  const folder = tempFolder({ 'job.json': JSON.stringify(job), ...Object.fromEntries(files) });
  const run = (to) => sketchtreeJson(['run', 'job.json', '--from', days[0], '--to', to], { cwd: folder });
  const { url, stop } = await startExploring(['job.json'], { cwd: folder });
  onTestFinished(stop);
  return { url, run };
}

test('the next question charts the days that a run has added', async () => {
  const { url, run } = await exploreDays(['2026-03-01,a,x,1', '2026-03-02,a,x,1', '2026-03-03,a,x,7']);
  await run('2026-03-02');
  await open({}, { url });
  await run('2026-03-03');
  await page.getByLabel('Metric').selectOption('amount');
  await answered();
  expect(await page.locator('.tiles .card').last().textContent()).toMatch(/^Latest and highest: 2026-03-03.*7 $/);
  expect(await page.locator('#stored').textContent()).toBe('Stored from 2026-03-01 to 2026-03-03');
});

test('small amounts keep their digits and fill their charts', async () => {
  const { url, run } = await exploreDays(['2026-03-01,a,x,0.004', '2026-03-02,a,y,0.001']);
  await run('2026-03-02');
  await open({ metric: 'amount' }, { url });
  expect(await page.locator('.tiles b').allTextContents()).toEqual(['0.005', '0.004', '0.001']);
  const ticks = await page.locator('[aria-label="y-axis tick label"] text').allTextContents();
  expect(ticks).toEqual(['0', '0.001', '0.002', '0.003', '0.004']);
  await open({ view: 'top', metric: 'amount' }, { url });
  const widths = await page
    .locator('[aria-label=bar] rect')
    .evaluateAll((bars) => bars.map((bar) => bar.width.baseVal.value));
  expect(widths.slice(2, 4).map((width) => width / widths[0])).toEqual([1, 0.25]);
});

test("long values leave an overlap's numbers in sight", async () => {
  const { url, run } = await exploreDays(['a', 'm'.repeat(200), 'z'].map((value) => `2026-03-01,a,${value},1`));
  await run('2026-03-01');
  await page.setViewportSize({ ...WIDE, width: 1100 });
  onTestFinished(() => page.setViewportSize(WIDE));
  await open({ view: 'overlap' }, { url });
  const rows = page.getByRole('region', { name: 'Rows' });
  await rows.scrollIntoViewIfNeeded();
  expect(await shownRows()).toHaveLength(4);
  expect(await rows.evaluate((region) => region.scrollWidth - region.clientWidth)).toBe(0);
});
