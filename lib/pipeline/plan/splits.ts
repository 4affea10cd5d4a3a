/** Dividing a batch's objects among map tasks: a pure function of the listing and the job. */
import { DataError } from '../../common/errors.js';
import { MEBIBYTE } from '../../common/numbers.js';
import type { InputObject, Split } from '../../input/formats/reader.js';

/** About two minutes at Lambda's 78 MB/s, which leaves a slow day room inside the 15 minutes. */
export const MAX_TASK_BYTES = 8192 * MEBIBYTE;
/** However small, each object costs a request. */
const MAX_TASK_OBJECTS = 1000;
/** Step Functions gathers a stage's outputs, `null,` for each task, in 256 KiB even when told to drop them. */
export const MAX_STAGE_TASKS = 50_000;
/** Cutting and packing unevenly can make three tasks of each share, which is still within a stage. */
const MAX_SHARES = 10_000;
/** Each task costs state transitions and a spill to merge, so a large batch gets larger tasks before it gets more. */
const DEPLOYED_SPLIT_BYTES = { least: 512 * MEBIBYTE, most: 4096 * MEBIBYTE, tasks: 200 };
/** bzip2 decodes this many times slower than the network delivers. */
const BZIP2_EFFORT = 32;
const LOCAL_SPLIT_BYTES = { least: 16 * MEBIBYTE, most: 1024 * MEBIBYTE };

export function totalBytes(objects: readonly InputObject[]): number {
  return objects.reduce((total, { size }) => total + size, 0);
}

/** The bytes of plain text that would take as long to read. */
export function effortOf({ location, size }: InputObject): number {
  return /\.bz(ip)?2$/i.test(location) ? size * BZIP2_EFFORT : size;
}

export function splitLength({ start, end }: Split): number {
  return end - start;
}

/** With `workers`, the default gives each of them an equal share. */
export function chooseSplitBytes(inputBytes: number, wanted: number | undefined, workers: number | undefined): number {
  const { least, most, tasks } = DEPLOYED_SPLIT_BYTES;
  let bytes = wanted ?? Math.min(most, Math.max(least, Math.ceil(inputBytes / tasks)));
  if (wanted === undefined && workers !== undefined) {
    const shares = workers * Math.max(1, Math.ceil(inputBytes / workers / LOCAL_SPLIT_BYTES.most));
    bytes = Math.max(LOCAL_SPLIT_BYTES.least, Math.ceil(inputBytes / shares));
  }
  return Math.min(MAX_TASK_BYTES, Math.max(bytes, Math.ceil(inputBytes / MAX_SHARES)));
}

function cut(object: InputObject, splitBytes: number): Split[] {
  const count = Math.ceil(object.size / splitBytes);
  const edge = (index: number): number =>
    index * Math.floor(object.size / count) + Math.min(index, object.size % count);
  return Array.from({ length: count }, (_, index) => ({
    object,
    start: edge(index),
    end: edge(index + 1),
    aligned: index === 0,
  }));
}

/** A task reads either whole objects or one piece of a cut one, so that a wrong guess spoils nothing else. */
export function assignSplits(
  objects: readonly InputObject[],
  splitBytes: number,
  isSplittable: (object: InputObject) => boolean,
): Split[][] {
  const tasks: Split[][] = [];
  let pack: Split[] = [];
  let packBytes = 0;
  for (const object of objects) {
    if (object.size > splitBytes && isSplittable(object)) {
      for (const split of cut(object, splitBytes)) tasks.push([split]);
      pack = [];
      continue;
    }
    // An object joins a pack that has room for half of it: packs then average splitBytes, with no small one left over.
    if (pack.length === 0 || pack.length === MAX_TASK_OBJECTS || packBytes + effortOf(object) / 2 > splitBytes) {
      pack = [];
      packBytes = 0;
      tasks.push(pack);
    }
    pack.push({ object, start: 0, end: object.size, aligned: true });
    packBytes += effortOf(object);
  }
  if (tasks.length > MAX_STAGE_TASKS) {
    throw new DataError(
      `The batch needs ${tasks.length} map tasks, and a stage can have ${MAX_STAGE_TASKS}. ` +
        'Raise tuning.splitBytes, or divide the input into smaller batches.',
    );
  }
  return tasks;
}
