import { looseName } from '../../column-names.js';
import type { HeadRecord } from './head-records.js';

/** Export details above a table, such as `Created,2026-03-01`, can look like a table themselves until a blank row. */
const MAX_DETAIL_ROWS = 10;

/**
 * The header is the record that holds most of the wanted names; failing that, the first that is as wide as the table.
 * The search ends where the table has plainly begun, so that a value which spells a name never hides the rows above it.
 */
export function findHeader(records: HeadRecord[], looseWanted: Set<string>): number {
  const width = commonestWidth(records);
  const tableStart = records.findIndex(
    ({ fields }, index) => isFullRow(fields, width) && !records[index + 1]?.followsBlank,
  );
  const afterBlank = records.findIndex((record) => record.followsBlank);
  const last = tableStart < 0 ? records.length : Math.max(tableStart, afterBlank <= MAX_DETAIL_ROWS ? afterBlank : 0);
  const rankOf = ({ fields }: HeadRecord): number[] => [
    countMatches(fields, looseWanted),
    Number(fields.length === width),
    Number(2 * filled(fields).length > fields.length),
  ];
  return indexOfBest(records.slice(0, last + 1).map(rankOf));
}

export function countMatches(fields: string[], looseWanted: Set<string>): number {
  return new Set(fields.map(looseName).filter((name) => looseWanted.has(name))).size;
}

/** Ranks compare item by item. Of equal ones, the first wins. */
export function indexOfBest(ranks: number[][]): number {
  let best = 0;
  for (const [index, rank] of ranks.entries()) {
    const lead = rank.map((value, item) => value - (ranks[best]?.[item] ?? 0)).find((difference) => difference !== 0);
    if (lead !== undefined && lead > 0) best = index;
  }
  return best;
}

function commonestWidth(records: HeadRecord[]): number {
  const counts = new Map<number, number>();
  for (const { fields } of records) counts.set(fields.length, (counts.get(fields.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] >= best[1] ? entry : best), [0, 0])[0];
}

/** Unlike a title, a comment or a row of group names. */
function isFullRow(fields: string[], width: number): boolean {
  return fields.length === width && new Set(filled(fields)).size === width && !fields[0]?.startsWith('#');
}

function filled(fields: string[]): string[] {
  return fields.map((field) => field.trim()).filter(Boolean);
}
