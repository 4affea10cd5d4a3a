/** Hands a day's pairs to the kernel, which estimates them and encodes their rows. */
import type { Day } from '../../common/days.js';
import { UsageError } from '../../common/errors.js';
import type { Engine } from '../../kernel/engine.js';
import type { NamedSegments } from '../../query/pairs/gather.js';
import { visitPairs } from '../../query/pairs/pairs.js';
import type { SchemaElement } from '../../store/writer/pages.js';
import type { EncodedColumn } from '../../store/writer/parquet-file.js';
import type { Buffers } from '../spills/buffers.js';
import { MOST_SHARES, PAIRS_PER_SHARE } from './overlap-stages.js';
import { takeColumns } from './row-group.js';

const ROWS_PER_GROUP = 65_536;
/** A day's file is built in memory. */
const MAX_PAIRS = 10_000_000;
/** The numbers of a pair, in the order of the kernel's spills/pairs.ts. */
const PAIR_NUMBERS = 6;
const WAITING_PAIRS = 1024;
const LENGTH_BYTES = 4;

export interface PairRowGroup {
  rows: number;
  columns: EncodedColumn[];
}

export function checkPairCount(pairs: number): void {
  if (pairs > MAX_PAIRS) throw new UsageError(`More than ${MAX_PAIRS} pairs have ids in common.`);
}

/** Copies each text in after its length. Returns the allocation, and the address of each. */
function copyTexts(engine: Engine, texts: readonly string[]): { block: number; addresses: number[] } {
  const block = engine.exports.allocate(texts.reduce((sum, text) => sum + LENGTH_BYTES + Buffer.byteLength(text), 0));
  const memory = Buffer.from(engine.bytes.buffer);
  let next = block;
  const addresses = texts.map((text) => {
    const address = next;
    const length = memory.write(text, address + LENGTH_BYTES);
    next = memory.writeUInt32LE(length, address) + length;
    return address;
  });
  return { block, addresses };
}

/**
 * The ranks at which a share's bands start, and after them where it ends. Row groups end with the bands, which depend
 * on the values alone, so a file has the same bytes however it was shared. Early values pair with more others, so early
 * bands have fewer of them.
 */
function bandsOfShare(values: number, share: number, shares: number): number[] {
  const bands = values ** 2 / 2 > PAIRS_PER_SHARE ? MOST_SHARES : 1;
  const edges = Array.from({ length: bands + 1 }, (_, band) => Math.round(values * (1 - Math.sqrt(1 - band / bands))));
  return edges.slice(Math.floor((bands * share) / shares), Math.floor((bands * (share + 1)) / shares) + 1);
}

export function encodeShare(
  engine: Engine,
  { segments, names, order, mostShared }: NamedSegments,
  { day, share, shares }: { day: Day | null; share: number; shares: number },
  fields: readonly SchemaElement[],
  buffers: Buffers,
): PairRowGroup[] {
  const edges = bandsOfShare(order.length, share, shares);
  const [first = 0, end = 0] = [edges[0], edges.at(-1)];
  if (first === end) return [];
  const bands = new Uint8Array(order.length);
  for (const [rank, segment] of order.entries()) bands[segment] = edges.findLastIndex((edge) => edge <= rank);
  const kernel = engine.exports;
  const { block, addresses } = copyTexts(engine, [...names, day ?? '']);
  const waiting = new Float64Array(WAITING_PAIRS * PAIR_NUMBERS);
  const pairs = kernel.allocate(waiting.byteLength);
  const rowGroups: PairRowGroup[] = [];
  let used = 0;
  let total = 0;
  let band: number | undefined;

  function flush(endsBand: boolean): void {
    total += used / PAIR_NUMBERS;
    checkPairCount(total);
    engine.bytes.set(new Uint8Array(waiting.buffer), pairs);
    kernel.encodePairs(addresses.at(-1) ?? 0, pairs, used / PAIR_NUMBERS);
    used = 0;
    const rows = kernel.rowGroupRows();
    if (rows < (endsBand ? 1 : ROWS_PER_GROUP)) return;
    rowGroups.push({ rows, columns: takeColumns(engine, fields, buffers) });
    kernel.startColumns(fields.length);
  }

  function add(a: number, b: number, shared: number, either: number, theta: number): void {
    if (bands[a] !== band) flush(true);
    band = bands[a];
    waiting[used++] = addresses[a] ?? 0;
    waiting[used++] = addresses[b] ?? 0;
    waiting[used++] = shared;
    waiting[used++] = either;
    waiting[used++] = theta;
    waiting[used++] = mostShared(a, b);
    if (used === waiting.length) flush(false);
  }

  kernel.startColumns(fields.length);
  visitPairs(segments, order.slice(first), add, end - first);
  flush(true);
  kernel.release(pairs);
  kernel.release(block);
  return rowGroups;
}
