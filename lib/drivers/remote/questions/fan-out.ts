/**
 * A large merge is cut into tasks of whole row groups. Each helper merges one and leaves its groups in the store's
 * `results/` folder, and the caller merges those as it would stored rows. Only names travel in payloads.
 */
import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { pMapIterable } from 'p-map';
import { checksum } from '../../../common/checksum.js';
import type { Delegated, QueryContext } from '../../../query/context.js';
import { partlyMerged } from '../../../query/merge/partial.js';
import type { MergePlan } from '../../../query/merge/spec.js';
import { type KeyedRows, storedRows } from '../../../query/merge/stored-rows.js';
import { joinLocation } from '../../../storage/location.js';
import { isThrottled } from '../../../storage/s3/failure.js';
import type { Location } from '../../../storage/storage.js';
import { encodeJson, readJson, verifyChecksum } from '../../../store/json.js';
import { type Block, blockBytes, CONCURRENT_READS, StoreReader } from '../../../store/reader/reader.js';
import type { MergeEvent } from './event.js';

/** A few seconds of a function's network. */
const DEFAULT_SPLIT_BYTES = 256 * 1024 * 1024;
const MAX_HELPERS = 32;

export interface MergeReport {
  /** Of the parts that the task wrote, in order. */
  checksums: string[];
  reads: number;
  bytesRead: number;
}

export type InvokeHelper = (event: MergeEvent) => Promise<MergeReport>;

export function resultLocation({ dataset }: QueryContext, id: string, name: string): Location {
  return joinLocation(dataset.store, 'results', id, name);
}

const taskName = (task: number) => `task-${task}.json`;
const partName = (task: number, part: number) => `part-${task}-${part}.bin`;

export async function fanOut(
  context: QueryContext,
  { spec, blocks }: MergePlan,
  invokeHelper: InvokeHelper,
  splitBytes = DEFAULT_SPLIT_BYTES,
): Promise<Delegated | undefined> {
  const tasks = cutIntoTasks(blocks, splitBytes);
  if (tasks.length < 2) return undefined;
  const { storage } = context;
  const id = randomUUID();
  await Promise.all(
    tasks.map((taskBlocks, task) => {
      const plan: MergePlan = { spec, blocks: taskBlocks };
      return storage.write(resultLocation(context, id, taskName(task)), [encodeJson(plan)]);
    }),
  );
  const events = tasks.map((_, task): MergeEvent => ({ command: 'merge', id, task }));
  const { reports, helpers } = await shareOut(events, invokeHelper, (event) => mergeTask(context, event));

  const parts = reports.flatMap(({ checksums }, task) =>
    checksums.map((expected, part) => ({ location: resultLocation(context, id, partName(task, part)), expected })),
  );
  async function readPart({ location, expected }: (typeof parts)[number]): Promise<KeyedRows> {
    const bytes = await storage.read(location);
    await verifyChecksum(location, bytes, expected);
    return deserialize(bytes);
  }
  return {
    source: () => pMapIterable(parts, readPart, { concurrency: CONCURRENT_READS }),
    helpers,
    reads: reports.reduce((sum, { reads }) => sum + reads, 0),
    bytesRead: reports.reduce((sum, { bytesRead }) => sum + bytesRead, 0),
  };
}

/**
 * Asks for a helper for every task. The tasks that Lambda throttles form a queue, which the caller works through,
 * along with each helper that has finished and so left a place free.
 */
async function shareOut(events: readonly MergeEvent[], invokeHelper: InvokeHelper, mergeHere: InvokeHelper) {
  const reports: MergeReport[] = [];
  const queue: MergeEvent[] = [];
  let helpers = 0;
  let isMergingHere = false;

  async function takeOver(): Promise<void> {
    isMergingHere = true;
    for (let event = queue.shift(); event; event = queue.shift()) reports[event.task] = await mergeHere(event);
    isMergingHere = false;
  }

  async function delegate(event: MergeEvent): Promise<void> {
    try {
      reports[event.task] = await invokeHelper(event);
    } catch (error) {
      if (!isThrottled(error)) throw error;
      queue.push(event);
      return isMergingHere ? undefined : takeOver();
    }
    helpers++;
    const next = queue.shift();
    if (next) await delegate(next);
  }

  // After a failure the rest is of no use.
  await Promise.all(events.map(delegate)).finally(() => queue.splice(0));
  return { reports, helpers };
}

/** Runs of neighbouring blocks, of about equal size. */
function cutIntoTasks(blocks: readonly Block[], splitBytes: number): Block[][] {
  const total = blocks.reduce((sum, block) => sum + blockBytes(block), 0);
  const taskBytes = total / Math.min(Math.ceil(total / splitBytes), MAX_HELPERS);
  const tasks: Block[][] = [];
  let before = 0;
  for (const block of blocks) {
    const current = tasks.at(-1);
    if (current && (before < tasks.length * taskBytes || before === total)) current.push(block);
    else tasks.push([block]);
    before += blockBytes(block);
  }
  return tasks;
}

export async function mergeTask(context: QueryContext, { id, task }: MergeEvent): Promise<MergeReport> {
  const { storage, dataset, groupBytes } = context;
  const plan = await readJson<MergePlan>(storage, resultLocation(context, id, taskName(task)));
  const reader = new StoreReader(storage, dataset.store);
  const checksums: string[] = [];
  for await (const rows of partlyMerged(plan.spec, storedRows(reader, plan), groupBytes)) {
    const bytes = serialize(rows);
    await storage.write(resultLocation(context, id, partName(task, checksums.length)), [bytes]);
    checksums.push(await checksum(bytes));
  }
  return { checksums, reads: reader.reads, bytesRead: reader.bytesRead };
}
