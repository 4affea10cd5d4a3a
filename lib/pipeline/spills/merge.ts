import pMap from 'p-map';
import { DataError, quote } from '../../common/errors.js';
import type { Engine } from '../../kernel/engine.js';
import { describeSketchFault } from '../../sketches/spec.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import type { RunName } from '../../store/layout.js';
import { pause } from '../tasks/pause.js';
import type { Context } from '../tasks/steps.js';
import { Buffers } from './buffers.js';
import { readSpill } from './reader.js';
import { BLOCK_BYTES, fetchBytesFor, type KeyRange, type Spill } from './spill.js';

/** A block of records in kernel memory, valid until the next one is asked for. */
export interface Block {
  start: number;
  length: number;
}

/** The keys of `range` from all the spills, in order, each with its sketches merged. */
export async function* mergeSpills(
  context: Context,
  engine: Engine,
  name: RunName,
  spills: readonly Spill[],
  range: KeyRange,
): AsyncIterable<Block> {
  const kernel = engine.exports;
  const fetchBytes = fetchBytesFor(context.memoryBytes, spills.length);
  const buffers = new Buffers();
  const inputs = spills.map((spill) => ({
    blocks: readSpill(context, name, spill, range, fetchBytes, buffers),
    buffer: 0,
  }));
  const low = engine.copyIn(Buffer.from(range.low, 'hex'));
  const high = engine.copyIn(Buffer.from(range.high, 'hex'));

  async function feed(spill: number): Promise<void> {
    const input = inputs[spill];
    while (input) {
      const { value: records } = await input.blocks.next();
      kernel.release(input.buffer);
      if (!records) return;
      input.buffer = engine.copyIn(records);
      const start = kernel.seekRecord(input.buffer, input.buffer + records.length, low, range.low.length / 2);
      const end = kernel.seekRecord(start, input.buffer + records.length, high, range.high.length / 2);
      if (start < end) return kernel.feedSpill(spill, start, end);
    }
  }

  kernel.startMerge(spills.length);
  await pMap(inputs.keys(), feed, { concurrency: READ_CONCURRENCY });
  for (let finished = false; !finished; await pause(context.signal)) {
    const fault = kernel.mergeBlock(BLOCK_BYTES);
    if (fault !== 0) {
      const metric = context.job.schema.metrics[kernel.mergeFaultMetric()]?.name ?? '';
      throw new DataError(`Metric ${quote(metric)} could not be merged: ${describeSketchFault(fault)}.`);
    }
    const hungry: number[] = [];
    for (let spill = kernel.takeHungrySpill(); spill >= 0; spill = kernel.takeHungrySpill()) hungry.push(spill);
    for (const spill of hungry) await feed(spill);
    const length = kernel.blockLength();
    finished = hungry.length === 0 && length < BLOCK_BYTES;
    if (length >= BLOCK_BYTES || (finished && length > 0)) {
      yield { start: kernel.blockStart(), length };
      kernel.clearBlock();
    }
  }
  kernel.release(low);
  kernel.release(high);
  buffers.giveBack();
}
