/** From Enter in the explorer's filter box to the painted chart, in Chromium. */
import type { Page } from 'playwright-core';
import type { Job } from '../../../lib/index.js';
import { launchBrowser } from '../../../test/support/browser.js';
import { library, median } from '../../measure.js';
import { atMost, duration } from '../../report.js';
import type { Report } from '../../section.js';

/** Each is asked once, from the commonest word to a rare one. */
const KEYWORDS = [
  'tent731',
  'laptop12',
  'laptop0',
  'garden150',
  'books48',
  'shoes900',
  'toys1500',
  'music7',
  'bike333',
];
/** Of the words that complete them, there are from 10,000 down to a few. */
const BEGINNINGS = ['t', 'o', 'la', 'pho', 'tent7', 'laptop12'];
const TARGET_MILLISECONDS = 300;

/** Runs in the page: from the next event of this type, to the frame after `selector` next matches something new. */
const STOPWATCH = `(type, selector) => {
  const earlier = document.querySelector(selector);
  let start;
  addEventListener(type, (event) => { start = event.timeStamp; }, { once: true, capture: true });
  window.lap = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      if ([null, earlier].includes(document.querySelector(selector))) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - start) / 1000)));
    });
    observer.observe(document.body, { childList: true, subtree: true });
  });
}`;

async function secondsUntil(page: Page, type: string, selector: string, act: () => Promise<void>): Promise<number> {
  await page.evaluate(`(${STOPWATCH})(${JSON.stringify(type)}, ${JSON.stringify(selector)})`);
  await act();
  return page.evaluate('window.lap');
}

async function timePage(page: Page, job: Job): Promise<Record<'charts' | 'lists', number[]>> {
  const { query } = await library();
  const box = page.locator('#where');
  const [charts, lists]: [number[], number[]] = [[], []];
  await page.locator('[data-chart] svg').waitFor();
  for (const keyword of KEYWORDS) {
    await box.fill(keyword);
    charts.push(await secondsUntil(page, 'keydown', '[data-chart] svg', () => page.keyboard.press('Enter')));
    const { rows } = await query(job, { where: `token = '${keyword}'`, by: ['day'] });
    const { figures } = JSON.parse((await page.locator('[data-chart]').getAttribute('data-chart')) ?? '');
    const [drawn, expected] = [figures.map(({ estimate }) => estimate), rows.map(({ users }) => users)];
    if (String(drawn) !== String(expected)) throw new Error(`The chart of ${keyword} differs from the query.`);
  }
  for (const beginning of BEGINNINGS) {
    lists.push(await secondsUntil(page, 'input', '[role=option]', () => box.fill(`token = '${beginning}`)));
  }
  return { charts, lists };
}

export async function keywordInExplorer(job: Job): Promise<Report> {
  const report = { title: 'The year in the explorer', columns: ['From', 'To', 'Median', 'Slowest', 'Target'] };
  let browser;
  try {
    browser = await launchBrowser();
  } catch (error) {
    return { ...report, rows: [], notes: [`**Not measured.** ${(error as Error).message}`] };
  }
  const explorer = await (await library()).explore(job, { port: 0 });
  try {
    const page = await browser.newPage();
    await page.goto(explorer.url);
    const { charts, lists } = await timePage(page, job);
    const figures = (seconds: number[]): string[] => [duration(median(seconds)), duration(Math.max(...seconds))];
    return {
      ...report,
      rows: [
        [
          'Entering a keyword',
          'Its painted daily chart',
          ...figures(charts),
          atMost(median(charts) * 1000, TARGET_MILLISECONDS, ' ms'),
        ],
        ['Typing part of a value', 'Its completions', ...figures(lists), ''],
      ],
      notes: [
        `Timed inside headless Chromium, with no GPU, unpinned. Each of ${KEYWORDS.length} keywords is asked once, ` +
          "after the page has drawn its first view. Completions include the page's wait for the next key.",
      ],
    };
  } finally {
    await Promise.all([browser.close(), explorer.close()]);
  }
}
