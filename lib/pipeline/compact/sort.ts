/** The first stage of a compaction: reads batches' files, and puts their rows in a segment's order. */
import type { Day } from '../../common/days.js';
import { Allocations } from '../../kernel/allocations.js';
import type { Engine } from '../../kernel/engine.js';
import { stateColumn } from '../../metrics/index.js';
import { type PackedValues, textsOf } from '../../store/reader/page.js';
import { type BatchBlock, StoreReader } from '../../store/reader/reader.js';
import type { Block as Records } from '../spills/merge.js';
import { BLOCK_BYTES } from '../spills/spill.js';
import { SpillWriter } from '../spills/writer.js';
import { pause } from '../tasks/pause.js';
import type { Context, TaskRef } from '../tasks/steps.js';
import { writeTables } from './tables.js';
import { type CompactReport, checkMerges, dayCodes, PARTS, type SortTask, type Target } from './target.js';

const MEMORY_SHARE_FOR_ROWS = 0.3;
const SAMPLES_PER_SPILL = 64;

type DatedBlock = BatchBlock & { day: Day | undefined };

/** The part and the day's code that each day's rows go under. Rows of any other day belong to another segment. */
function placesOfDays(target: Target): Map<Day | null, [part: string, code: string]> {
  const { codeOf } = dayCodes(target);
  const places = new Map<Day | null, [string, string]>();
  // With no daily table, the days are added up from the start.
  for (const [index, day] of target.days.entries()) places.set(day, [PARTS.span, codeOf(target.daily ? index : 0)]);
  for (const [index, day] of target.strayDays.entries()) places.set(day, [PARTS.strays, codeOf(index)]);
  return places;
}

/** A row group of one day, as most are, is read without its `day` column. */
async function blocksOf(reader: StoreReader, { target, files }: SortTask, columns: string[]): Promise<DatedBlock[]> {
  const { days, strayDays } = target;
  const blocks: DatedBlock[] = [];
  for (const file of files) {
    for (const { rows, chunks, ranges } of await reader.rowGroups(file)) {
      const { min = '', max = '~' } = ranges.get('day')?.bounds ?? {};
      if (strayDays.length === 0 && !days.some((day) => min <= day && day <= max)) continue;
      const day = min === max && !ranges.get('day')?.hasNull ? min : undefined;
      const names = day ? columns : ['day', ...columns];
      blocks.push({ path: file.path, rows, day, chunks: names.flatMap((name) => chunks.get(name) ?? []) });
    }
  }
  return blocks;
}

function lend(engine: Engine, memory: Allocations, column: number, { bytes, starts, lengths }: PackedValues): void {
  const copy = (words: Int32Array) => memory.copy(new Uint8Array(words.buffer, words.byteOffset, words.byteLength));
  engine.exports.setReorderSource(column, memory.copy(bytes), copy(starts), copy(lengths));
}

async function* sortedRecords(context: Context, engine: Engine): AsyncIterable<Records> {
  const kernel = engine.exports;
  kernel.sortReorderRows();
  for (let length = kernel.reorderedBlock(BLOCK_BYTES); length > 0; length = kernel.reorderedBlock(BLOCK_BYTES)) {
    checkMerges(engine);
    yield { start: kernel.blockStart(), length };
    await pause(context.signal);
  }
}

export async function sortFiles(
  context: Context,
  engine: Engine,
  ref: TaskRef,
  task: SortTask,
): Promise<CompactReport> {
  const kernel = engine.exports;
  const { target } = task;
  const places = placesOfDays(target);
  const dayColumn = 1 + target.order.length;
  const states = target.schema.metrics.map(stateColumn);
  const report: Required<Pick<CompactReport, 'spills' | 'samples'>> = { spills: [], samples: [] };

  async function spill(): Promise<void> {
    const writer = new SpillWriter(context, ref);
    for await (const { start, length } of sortedRecords(context, engine)) await writer.add(engine.span(start, length));
    report.spills.push(await writer.finish());
    report.samples.push(...writer.samples(SAMPLES_PER_SPILL));
    kernel.startReorder(dayColumn + 1);
  }

  /** Returns the memory in use, or undefined if no row was the segment's. A batch's rows are sorted by day. */
  function addRows(columns: Map<string, PackedValues>, { rows, day: onlyDay }: DatedBlock): number | undefined {
    const memory = new Allocations(engine);
    const column = (name: string) => columns.get(name) as PackedValues;
    const setText = (index: number, text: string) =>
      kernel.setReorderSource(index, memory.copy(Buffer.from(text)), 0, text.length);
    for (const [index, name] of target.order.entries()) lend(engine, memory, 1 + index, column(name));
    for (const [index, name] of states.entries()) lend(engine, memory, dayColumn + 1 + index, column(name));
    const days = onlyDay ? [onlyDay] : textsOf(column('day'));
    let used: number | undefined;
    for (let first = 0, end = 0; first < rows; first = end) {
      const day = days[first] ?? null;
      if (onlyDay) end = rows;
      while (end < rows && days[end] === day) end++;
      const [part, code] = places.get(day) ?? [];
      if (!part || !code) continue;
      setText(0, part);
      setText(dayColumn, code);
      used = kernel.addReorderRows(first, end);
    }
    memory.release();
    return used;
  }

  const reader = new StoreReader(context.storage, context.job.store);
  let heldBytes = 0;
  kernel.startReorder(dayColumn + 1);
  const blocks = await blocksOf(reader, task, [...target.order, ...states]);
  let index = 0;
  for await (const { columns } of reader.columns(blocks)) {
    if (heldBytes > context.memoryBytes * MEMORY_SHARE_FOR_ROWS) {
      await spill();
      heldBytes = 0;
    }
    heldBytes = addRows(columns, blocks[index++] as DatedBlock) ?? heldBytes;
    await pause(context.signal);
  }
  if (!task.alone || report.spills.length > 0) {
    if (heldBytes > 0) await spill();
    return report;
  }
  const written = await writeTables(context, engine, target, 0, sortedRecords(context, engine));
  kernel.startReorder(0);
  return written;
}
