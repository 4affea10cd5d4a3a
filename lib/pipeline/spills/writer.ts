import { checksum, fingerprint } from '../../common/checksum.js';
import type { Engine } from '../../kernel/engine.js';
import { encodeJson } from '../../store/json.js';
import type { Context, TaskRef } from '../tasks/steps.js';
import { writeWork } from '../tasks/work.js';
import { Buffers } from './buffers.js';
import type { Block } from './merge.js';
import {
  type KeySample,
  keyOfRecord,
  SPILL_PART_BYTES,
  type Spill,
  type SpillBlock,
  type SpillIndex,
  type SpillPart,
} from './spill.js';

/** A boundary between shards can be any bytes, so a prefix of a key will do. */
const SAMPLE_HEX_LENGTH = 256;

/** Stores one spill, holding no more than a part in memory. */
export class SpillWriter {
  readonly #context: Context;
  readonly #task: TaskRef;
  readonly #parts: SpillPart[] = [];
  readonly #buffers = new Buffers();
  #blocks: SpillBlock[] = [];
  #pieces: Uint8Array[] = [];
  #partBytes = 0;
  #bytes = 0;

  constructor(context: Context, task: TaskRef) {
    this.#context = context;
    this.#task = task;
  }

  /** `records` may be a window on kernel memory: it is copied. */
  async add(records: Uint8Array): Promise<void> {
    const block = this.#buffers.copy(records);
    const start = this.#partBytes;
    const firstKey = keyOfRecord(block).toString('hex');
    this.#blocks.push({ firstKey, start, end: start + block.length, checksum: await checksum(block) });
    this.#pieces.push(block);
    this.#partBytes += block.length;
    this.#bytes += block.length;
    if (this.#partBytes >= SPILL_PART_BYTES) await this.#writePart();
  }

  async finish(): Promise<Spill> {
    const index: SpillIndex = { parts: this.#parts, lastBlocks: this.#blocks };
    const encoded = encodeJson(index);
    const start = this.#partBytes;
    const indexChecksum = await checksum(encoded);
    this.#pieces.push(encoded);
    const path = await this.#writePart(indexChecksum);
    return { bytes: this.#bytes, index: { path, start, checksum: indexChecksum } };
  }

  /** About `count` samples that divide the finished spill evenly by bytes. */
  samples(count: number): KeySample[] {
    const samples: KeySample[] = [];
    for (const { firstKey, start, end } of this.#parts.flatMap((part) => part.blocks)) {
      const last = samples.at(-1);
      if (last && last.bytes + (end - start) / 2 < this.#bytes / count) last.bytes += end - start;
      else samples.push({ key: firstKey.slice(0, SAMPLE_HEX_LENGTH), bytes: end - start });
    }
    return samples;
  }

  /** A part is named after its content, so a repeat of the task cannot change one that is in use. */
  async #writePart(name?: string): Promise<string> {
    const path = `${this.#task.stage}/spills/${this.#task.index}-${name ?? (await fingerprint(this.#blocks))}.spill`;
    await writeWork(this.#context, this.#task, path, this.#pieces);
    this.#parts.push({ path, blocks: this.#blocks });
    this.#blocks = [];
    this.#pieces = [];
    this.#buffers.giveBack();
    this.#partBytes = 0;
    return path;
  }
}

export async function writeSpill(
  context: Context,
  engine: Engine,
  ref: TaskRef,
  blocks: AsyncIterable<Block>,
): Promise<Spill> {
  const writer = new SpillWriter(context, ref);
  for await (const { start, length } of blocks) await writer.add(engine.span(start, length));
  return writer.finish();
}
