import type { Location } from '../../storage/storage.js';
import { readJson, verifyChecksum } from '../../store/json.js';
import type { RunName } from '../../store/layout.js';
import type { Context } from '../tasks/steps.js';
import { adviseForce, workLocation } from '../tasks/work.js';
import type { Buffers } from './buffers.js';
import type { KeyRange, Spill, SpillBlock, SpillIndex } from './spill.js';

/** Neighbouring blocks that one request brings. */
interface Fetch {
  location: Location;
  start: number;
  end: number;
  blocks: SpillBlock[];
}

async function planFetches(
  context: Context,
  name: RunName,
  spill: Spill,
  range: KeyRange,
  fetchBytes: number,
): Promise<Fetch[]> {
  const { path, start, checksum } = spill.index;
  const index = await readJson<SpillIndex>(context.storage, workLocation(context, name, path), { start, checksum });
  const blocks = [...index.parts, { path, blocks: index.lastBlocks }].flatMap((part) =>
    part.blocks.map((block) => ({ block, location: workLocation(context, name, part.path) })),
  );
  const fetches: Fetch[] = [];
  for (const [position, { block, location }] of blocks.entries()) {
    const nextKey = blocks[position + 1]?.block.firstKey;
    if (block.firstKey >= range.high || (nextKey !== undefined && nextKey <= range.low)) continue;
    const last = fetches.at(-1);
    if (last?.location === location && block.end - last.start <= fetchBytes) {
      last.end = block.end;
      last.blocks.push(block);
    } else {
      fetches.push({ location, start: block.start, end: block.end, blocks: [block] });
    }
  }
  return fetches;
}

/** The blocks of a spill that may hold keys of `range`, verified. The next request is under way while they are used. */
export async function* readSpill(
  context: Context,
  name: RunName,
  spill: Spill,
  range: KeyRange,
  fetchBytes: number,
  buffers: Buffers,
): AsyncGenerator<Uint8Array, undefined> {
  const turns: Uint8Array[] = [];
  let requests = 0;
  /** Two buffers take turns: one is in use while the other fills. */
  const allocate = (turn: number, bytes: number): Uint8Array => {
    // A fetch is longer only when one record is, and such a buffer is not worth keeping.
    if (bytes > fetchBytes) return new Uint8Array(bytes);
    const held = turns[turn];
    const buffer =
      held && held.length >= bytes ? held : buffers.take(bytes > fetchBytes / 2 || held ? fetchBytes : bytes);
    turns[turn] = buffer;
    return buffer.subarray(0, bytes);
  };
  const request = ({ location, start, end }: Fetch): Promise<Uint8Array> => {
    const turn = requests++ % 2;
    const bytes = context.storage.read(location, { start, end, allocate: (length) => allocate(turn, length) });
    // Its failure is raised where it is awaited, and a task that fails first never gets there.
    bytes.catch(() => undefined);
    return bytes;
  };
  try {
    const fetches = await planFetches(context, name, spill, range, fetchBytes);
    let ahead: Promise<Uint8Array> | undefined;
    for (const [position, fetch] of fetches.entries()) {
      const bytes = await (ahead ?? request(fetch));
      const next = fetches[position + 1];
      ahead = next && request(next);
      for (const block of fetch.blocks) {
        const records = bytes.subarray(block.start - fetch.start, block.end - fetch.start);
        await verifyChecksum(fetch.location, records, block.checksum);
        yield records;
      }
    }
  } catch (error) {
    adviseForce(error);
  }
}
