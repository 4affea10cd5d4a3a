/** Weekly growth over the year, beside DuckDB's exact query. */
import type { Job } from '../../../lib/index.js';
import { STAGES } from '../../../lib/query/ids/lifecycle.js';
import { openDuckDb, sqlText } from '../../../test/support/duckdb.js';
import { library, median, secondsOf } from '../../measure.js';
import { atLeast, duration, figure, size } from '../../report.js';
import type { Report } from '../../section.js';

const CALLS = { warmingUp: 3, timed: 11 };
/** Of the true values. About 95% is expected, but the weeks share their ids and so their luck. */
const LEAST_INSIDE = 0.8;

const exactSql = (events: string): string => `
  WITH weeks AS (SELECT DISTINCT user_id, date_trunc('week', ts)::DATE AS week FROM ${sqlText(`${events}/*.parquet`)}),
       steps AS (SELECT week, week - lag(week) OVER (PARTITION BY user_id ORDER BY week) AS gap FROM weeks),
       counts AS (SELECT week, count(*) AS active, count(*) - count(gap) AS new, count(*) FILTER (gap = 7) AS retained,
                         count(*) FILTER (gap > 7) AS resurrected FROM steps GROUP BY week)
  SELECT *, coalesce(lag(active) OVER (ORDER BY week), 0) - retained AS dormant FROM counts ORDER BY week`;

export async function weeklyGrowth(job: Job, events: string): Promise<Report> {
  const { growth } = await library();
  const duckdb = await openDuckDb({ threads: '1' });
  let exact: Record<string, unknown>[] = [];
  const theirs = await secondsOf(async () => {
    exact = await duckdb.all(exactSql(events));
  });
  duckdb.close();

  const ask = () => growth(job, { by: ['week'] });
  const calls: number[] = [];
  for (let call = 0; call < CALLS.warmingUp + CALLS.timed; call++) calls.push(await secondsOf(ask));
  const [ours, { rows, explanation }] = [median(calls.slice(CALLS.warmingUp)), await ask()];
  const inside = exact.flatMap((truth, week) =>
    STAGES.map((stage) => {
      const count = Number(truth[stage]);
      return Number(rows[week]?.[`${stage}_lower`]) <= count && count <= Number(rows[week]?.[`${stage}_upper`]);
    }),
  );
  const share = inside.filter(Boolean).length / inside.length;
  if (rows.length !== exact.length || share < LEAST_INSIDE) {
    throw new Error(`Of ${exact.length} weeks' true figures, a share of ${share} lies within growth's bounds.`);
  }
  const figures = [duration(theirs), duration(ours), size(explanation.bytesRead), `${Math.round(100 * share)}%`];
  return {
    title: 'Weekly growth over the year',
    columns: ['DuckDB, exact', 'Warm call', 'Read', 'True values within bounds', 'Speed-up', 'Target'],
    rows: [[...figures, `${figure(theirs / ours)}x`, atLeast(theirs / ours, 100)]],
    notes: [`DuckDB reads the raw Parquet once, on one thread. Ours is the median of ${CALLS.timed} calls, unpinned.`],
  };
}
