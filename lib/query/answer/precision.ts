import { quote } from '../../common/errors.js';
import type { Row } from '../../common/table.js';
import { isDistinct, keepsIds, kindOf, type Metric } from '../../metrics/index.js';

/** Bounds further apart than this share of the estimate earn a warning. */
const WIDEST_SHARE = 0.5;
/** An estimate of 0 has no scale of its own, so the advice aims to resolve this share of its upper bound. */
const SHARE_OF_UPPER = 0.25;

/** Warns of rows whose bounds say little. Error falls with the root of k: halving the width takes 2 more in lgK. */
export function precisionWarnings(rows: readonly Row[], metric: Metric): string[] {
  if (!isDistinct(metric)) return [];
  const { name, lgK } = metric;
  const [lowerName, upperName] = [`${name}_lower`, `${name}_upper`];
  let wideRows = 0;
  let worstExcess = 1;
  for (const row of rows) {
    const upper = Number(row[upperName]);
    const width = upper - Number(row[lowerName]);
    const estimate = Number(row[name]);
    // Less than one id of doubt is no doubt.
    if (width <= estimate * WIDEST_SHARE || width < 1) continue;
    wideRows++;
    worstExcess = Math.max(worstExcess, width / ((estimate || upper * SHARE_OF_UPPER) * WIDEST_SHARE));
  }
  if (wideRows === 0) return [];

  const where = rows.length === 1 ? '' : ` in ${wideRows} of ${rows.length} rows`;
  const wanted = Math.min(lgK + Math.ceil(2 * Math.log2(worstExcess)), kindOf(metric).maxLgK);
  const advice = wanted > lgK ? `Storing it with lgK ${wanted}, not ${lgK}, would help.` : `No lgK is above ${lgK}.`;
  const alternative = keepsIds(metric) ? '' : ' For an intersection, Theta is far more precise.';
  return [`The bounds of ${quote(name)} are wider than half the estimate${where}. ${advice}${alternative}`];
}
