/** Each field of a list is read as a list of its own, so a question that relates two of them mixes up the items. */
import { describeDays } from '../../common/days.js';
import { quote } from '../../common/errors.js';
import { type Filter, filterColumns, parseFilter } from '../../expressions/index.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import type { Manifest } from '../../store/manifest.js';
import { keyColumnsOf } from '../merge/stored-rows.js';
import type { MergeRequest } from './plan.js';

export function areOnOnePath(a: string, b: string): boolean {
  return a.split('.', 1)[0] === b.split('.', 1)[0];
}

/** Those of the lists that share a path with another. */
export function relatedLists(lists: readonly string[]): string[] {
  return lists.filter((a) => lists.some((b) => a !== b && areOnOnePath(a, b)));
}

/** The columns of each side of the filter's `or`. Any item may pass any side, so two sides need no pairing. */
export function columnsTestedTogether(where: string | undefined): string[][] {
  const sidesOf = (filter: Filter): Filter[] => (filter.kind === 'or' ? filter.parts.flatMap(sidesOf) : [filter]);
  return where ? sidesOf(parseFilter(where, 'input.where')).map(filterColumns) : [[]];
}

export function unpairedListWarnings(
  manifests: readonly Manifest[],
  { by, where: filter, lanes }: MergeRequest,
): string[] {
  const withLists = manifests.filter(({ statistics }) => statistics.listColumns.length > 1);
  if (withLists.length === 0) return [];
  // Sets are filled apart, so the fields of one never meet those of another.
  const common = { by, filter: { kind: 'and' as const, parts: filter ? [filter] : [] } };
  const uses = lanes.map((lane) => ({ lane, keys: keyColumnsOf({ ...common, lanes: [lane] }) }));
  const filtered = new Map<string | undefined, string[][]>();
  const unpaired = new Set<string>();
  const batches = new Set<string>();
  for (const { batch, schema, statistics } of withLists) {
    const where = schema.rowSettings?.['input.where'];
    const sides = filtered.get(where) ?? columnsTestedTogether(where);
    filtered.set(where, sides);
    for (const { lane, keys } of uses) {
      const used = [
        ...schema.dimensions.filter(({ name }) => keys.includes(name)).map(({ column }) => column),
        schema.metrics.find(({ name }) => name === lane.metric.name)?.column,
      ];
      const listsOf = (side: string[]) =>
        statistics.listColumns.filter((own) => used.includes(own) || side.includes(own));
      for (const column of sides.map(listsOf).flatMap(relatedLists)) {
        unpaired.add(column);
        if (batch !== UNDATED_BATCH) batches.add(batch);
      }
    }
  }
  if (unpaired.size === 0) return [];
  return [
    `The items of the lists ${[...unpaired].map(quote).join(', ')} are not paired` +
      `${batches.size > 0 ? ` in ${describeDays([...batches])}` : ''}: within a row, every item of one goes with ` +
      'every item of another, so counts may be high. If each item is an event, store it as a row of its own.',
  ];
}
