import { UsageError } from '../../common/errors.js';
import { compareText } from '../../expressions/index.js';
import { NO_LIMITS } from '../../sketches/limits.js';
import type { Finished } from '../merge/finished.js';
import { Segments } from './segments.js';

/** Hashes held at once, per byte of the budget for groups. Inverting takes about 20 bytes for each. */
const HASHES_PER_BYTE = 1 / 8;

export interface NamedSegments {
  segments: Segments;
  names: string[];
  /** The segments, by name. */
  order: number[];
  /** How many ids two segments can have in common. */
  mostShared(a: number, b: number): number;
}

/** `shares` has one Theta lane, grouped by one column. Null is no value, and pairs with none. */
export async function gatherSegments(shares: AsyncIterable<Finished>, groupBytes: number): Promise<NamedSegments> {
  const maxHashes = Math.floor(groupBytes * HASHES_PER_BYTE);
  const segments = new Segments();
  const names: string[] = [];
  /** Of each segment: its size, if it holds all of its ids. */
  const mostIds: number[] = [];
  for await (const { groups, lanes } of shares) {
    for (const [group, [name]] of groups.keys.entries()) {
      const sample = name ? lanes[0]?.sample(group) : undefined;
      if (!name || !sample?.hashes.length) continue;
      names[segments.add(sample)] = name;
      mostIds.push(sample.theta < 1 ? NO_LIMITS.most : sample.hashes.length);
      if (segments.entryCount > maxHashes) {
        throw new UsageError(`There are too many values to pair: their sketches hold more than ${maxHashes} hashes.`);
      }
    }
  }
  const order = [...names.keys()].sort((a, b) => compareText(names[a] ?? '', names[b] ?? ''));
  return { segments, names, order, mostShared: (a, b) => Math.min(mostIds[a] ?? 0, mostIds[b] ?? 0) };
}
