/** Each field of a list is read as a list of its own, so a question that relates two of them mixes up the items. */
import { describeDays } from '../../../common/days.js';
import { quote } from '../../../common/errors.js';
import { type Filter, filterColumns } from '../../../expressions/index.js';
import { UNDATED_BATCH } from '../../../job/batches.js';
import { derivationsOf } from '../../../job/definitions.js';
import type { Schema } from '../../../job/schema.js';
import type { Manifest } from '../../../store/manifest.js';
import { keyColumnsOf } from '../../merge/stored-rows.js';
import type { MergeRequest } from '../plan.js';

type Derived = Pick<Schema, 'derive'>;

/** The first step of the path to a list, which all the fields of its items share. A derived list has its source's. */
function rootOf(column: string, schema: Derived): string | undefined {
  const sources = derivationsOf(schema).inputsBehind(column, { throughPicks: false });
  return (sources.find((name) => name.includes('.')) ?? sources[0] ?? column).split('.', 1)[0];
}

export function areOnOnePath(a: string, b: string, schema: Derived = {}): boolean {
  return rootOf(a, schema) === rootOf(b, schema);
}

/** Those of the lists that share a path with another. */
export function relatedLists(lists: readonly string[], schema: Derived): string[] {
  return lists.filter((a) => lists.some((b) => a !== b && areOnOnePath(a, b, schema)));
}

/** The columns of each side of the filter's `or`. Any item may pass any side, so two sides need no pairing. */
export function columnsTestedTogether(where: string | undefined, schema: Derived): string[][] {
  const sidesOf = (filter: Filter): Filter[] => (filter.kind === 'or' ? filter.parts.flatMap(sidesOf) : [filter]);
  return where ? sidesOf(derivationsOf(schema).parseFilter(where, 'where')).map(filterColumns) : [[]];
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
  const sidesOf = (where: string | undefined, schema: Schema): string[][] => {
    const sides = filtered.get(where) ?? columnsTestedTogether(where, schema);
    filtered.set(where, sides);
    return sides;
  };
  const unpaired = new Set<string>();
  const batches = new Set<string>();
  for (const { batch, schema, statistics } of withLists) {
    for (const { lane, keys } of uses) {
      const metric = schema.metrics.find(({ name }) => name === lane.metric.name);
      const sides = [schema.rowSettings?.['input.where'], metric?.where].flatMap((where) => sidesOf(where, schema));
      const used = [
        ...schema.dimensions.filter(({ name }) => keys.includes(name)).map(({ column }) => column),
        metric?.column,
      ];
      const listsOf = (side: string[]) =>
        statistics.listColumns.filter((own) => used.includes(own) || side.includes(own));
      for (const column of sides.flatMap((side) => relatedLists(listsOf(side), schema))) {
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
