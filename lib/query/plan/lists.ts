/** Each field of a list is read as a list of its own, so a question that relates two of them mixes up the items. */
import { describeDays } from '../../common/days.js';
import { quote } from '../../common/errors.js';
import { filterColumns, parseFilter } from '../../filter/index.js';
import { UNDATED_BATCH } from '../../store/layout.js';
import type { Manifest } from '../../store/manifest.js';
import { keyColumnsOf } from '../merge/stored-rows.js';
import type { MergeRequest } from './plan.js';

const rootOf = (column: string): string | undefined => column.split('.', 1)[0];

export function unpairedListWarnings(
  manifests: readonly Manifest[],
  { by, where: filter, lanes }: MergeRequest,
): string[] {
  const withLists = manifests.filter(({ statistics }) => statistics.listColumns.length > 1);
  if (withLists.length === 0) return [];
  // Sets are filled apart, so the fields of one never meet those of another.
  const common = { by, filter: { kind: 'and' as const, parts: filter ? [filter] : [] } };
  const uses = lanes.map((lane) => ({ lane, keys: keyColumnsOf({ ...common, lanes: [lane] }) }));
  const filtered = new Map<string | undefined, string[]>([[undefined, []]]);
  const unpaired = new Set<string>();
  const batches = new Set<string>();
  for (const { batch, schema, statistics } of withLists) {
    const where = schema.rowSettings?.['input.where'];
    if (where && !filtered.has(where)) filtered.set(where, filterColumns(parseFilter(where, 'input.where')));
    for (const { lane, keys } of uses) {
      const used = [
        ...(filtered.get(where) ?? []),
        ...schema.dimensions.filter(({ name }) => keys.includes(name)).map(({ column }) => column),
        schema.metrics.find(({ name }) => name === lane.metric.name)?.column,
      ];
      const lists = statistics.listColumns.filter((column) => used.includes(column));
      for (const column of lists.filter((a) => lists.some((b) => a !== b && rootOf(a) === rootOf(b)))) {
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
