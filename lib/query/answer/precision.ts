import { quote } from '../../common/errors.js';
import type { Row } from '../../common/table.js';
import { isDistinct, keepsIds, kindOf, type Metric } from '../../metrics/index.js';

/** Bounds further apart than this share of the estimate earn a warning. */
const WIDEST_SHARE = 0.5;
/** An estimate of 0 has no scale of its own, so the advice aims to resolve this share of its upper bound. */
const SHARE_OF_UPPER = 0.25;

/** Warns of rows whose bounds say little. Error falls with the root of k: halving the width takes 2 more in lgK. */
export function precisionWarnings(
  rows: readonly Row[],
  metric: Metric,
  columns: readonly string[] = [metric.name],
): string[] {
  if (!isDistinct(metric)) return [];
  const { name, lgK } = metric;
  const names = columns.map((column) => [column, `${column}_lower`, `${column}_upper`] as const);
  const wideColumns = new Set<string>();
  let wideRows = 0;
  let worstExcess = 1;
  for (const row of rows) {
    let isWide = false;
    for (const [column, lowerName, upperName] of names) {
      const upper = Number(row[upperName]);
      const width = upper - Number(row[lowerName]);
      const estimate = Number(row[column]);
      // Less than one id of doubt is no doubt.
      if (width <= estimate * WIDEST_SHARE || width < 1) continue;
      isWide = true;
      wideColumns.add(column);
      worstExcess = Math.max(worstExcess, width / ((estimate || upper * SHARE_OF_UPPER) * WIDEST_SHARE));
    }
    if (isWide) wideRows++;
  }
  if (wideRows === 0) return [];

  const where = rows.length === 1 ? '' : ` in ${wideRows} of ${rows.length} rows`;
  const wanted = Math.min(lgK + Math.ceil(2 * Math.log2(worstExcess)), kindOf(metric).maxLgK);
  const subject = columns
    .filter((column) => wideColumns.has(column))
    .map(quote)
    .join(' and ');
  const stored = columns.length > 1 ? quote(name) : 'it';
  const advice =
    wanted > lgK ? `Storing ${stored} with lgK ${wanted}, not ${lgK}, would help.` : `No lgK is above ${lgK}.`;
  const alternative = keepsIds(metric) ? '' : ' For an intersection, Theta is far more precise.';
  return [`The bounds of ${subject} are wider than half the estimate${where}. ${advice}${alternative}`];
}
