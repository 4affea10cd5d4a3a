/** Finds a dimension's values as they are typed, which leaves no time to merge a year of their sketches. */
import { LRUCache } from 'lru-cache';
import { addDays } from '../../common/days.js';
import { spellName, spellText } from '../../expressions/index.js';
import { isDistinct, type Metric } from '../../metrics/index.js';
import { localQueryContext } from '../../query/context.js';
import { sumSizes } from '../../query/merge/top.js';
import { planMerge } from '../../query/plan/plan.js';
import { StoreReader } from '../../store/reader/reader.js';
import type { Outline } from './question.js';
import type { Source } from './source.js';

export const MAX_VALUES = 10;
const RECENT_DAYS = 7;
const LIST_BYTES = 32 * 1024 * 1024;

interface Listed {
  value: string;
  folded: string;
}

/** By store and dimension. A new day's values show within five minutes. */
const lists = new LRUCache<string, { values?: Listed[] }>({ max: 12, ttl: 5 * 60_000 });

/** Every value, the largest first, from the sizes that are stored beside the keys. Undefined where those are not at hand. */
async function listValues({ dataset, storage }: Source, name: string, metric: Metric): Promise<Listed[] | undefined> {
  const reader = new StoreReader(storage, dataset.store);
  const plan = await planMerge(reader, localQueryContext(dataset, storage), { by: [{ name }], lanes: [{ metric }] });
  const sizes = await sumSizes(reader, plan, name, metric.name, LIST_BYTES);
  if (!sizes) return undefined;
  return [...sizes]
    .sort(([, a], [, b]) => (b || 0) - (a || 0))
    .flatMap(([value]) => (value === null ? [] : [{ value, folded: value.toLowerCase() }]));
}

export async function listOf(source: Source, dimension: string): Promise<Listed[] | undefined> {
  const metric = source.dataset.schema.metrics.find(isDistinct);
  if (source.remote || !metric) return undefined;
  const key = JSON.stringify([source.dataset.store, dimension]);
  const known = lists.get(key);
  if (known) return known.values;
  const values = await listValues(source, dimension, metric);
  if (values?.length !== 0) lists.set(key, { values });
  return values;
}

/** The last days have most values, so the rest are read only if those have no match. */
async function askValues(
  { dataset: { schema }, ask }: Source,
  dimension: string,
  typed: string,
  span: Outline['span'],
): Promise<string[]> {
  const metrics = [(schema.metrics.find(isDistinct) ?? schema.metrics[0])?.name ?? ''];
  const pattern = spellText(`%${typed.replace(/[%_!]/g, '!$&')}%`);
  const where = `${spellName(dimension)} ${typed ? `ilike ${pattern} escape '!'` : 'is not null'}`;
  for (const from of span ? [addDays(span.last, 1 - RECENT_DAYS), undefined] : [undefined]) {
    const { rows } = await ask({
      command: 'query',
      options: { from, by: [dimension], metrics, where, top: MAX_VALUES },
    });
    if (rows.length > 0) return rows.map((row) => String(row[dimension]));
  }
  return [];
}

/** 0 for a value that is the text, 1 for one that starts with it, and 2 for any other. Case does not count. */
export function distanceFrom(typed: string, value: string): number {
  const [wanted, folded] = [typed.toLowerCase(), value.toLowerCase()];
  return folded === wanted ? 0 : folded.startsWith(wanted) ? 1 : 2;
}

/** The values that contain the text: the nearest to it, and of those the largest. */
export async function valuesLike(
  source: Source,
  dimension: string,
  typed: string,
  span: Outline['span'],
): Promise<string[]> {
  const wanted = typed.toLowerCase();
  const listed = (await listOf(source, dimension))?.filter(({ folded }) => folded.includes(wanted));
  const values = listed?.map(({ value }) => value) ?? (await askValues(source, dimension, typed, span));
  return values
    .map((value) => ({ value, distance: distanceFrom(typed, value) }))
    .sort((a, b) => a.distance - b.distance)
    .slice(0, MAX_VALUES)
    .map(({ value }) => value);
}
