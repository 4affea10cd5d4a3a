/** A model of what a batch costs on AWS. Nothing here was measured there. */
import { MEBIBYTE } from '../../common/numbers.js';
import type { Split } from '../../input/formats/reader.js';
import { KEPT_BYTES, OBJECTS_AHEAD } from '../../storage/open-ahead.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { fetchBytesFor, SPILL_PART_BYTES } from '../spills/spill.js';
import { splitLength } from './splits.js';
import type { StorageClasses } from './storage-classes.js';

/** US dollars, us-east-1. */
const PRICES = {
  gigabyteSecond: 0.0000133334,
  invocation: 0.2 / 1e6,
  write: 0.005 / 1000,
  read: 0.0004 / 1000,
  transition: 0.025 / 1000,
  gigabyteBetweenRegions: 0.02,
};
/** As AWS bills it. */
const GIGABYTE = 1024 * MEBIBYTE;

/** What reading costs in the classes that charge more than the standard one. */
const CLASS_PRICES: Record<string, { gigabyte: number; read: number } | undefined> = {
  STANDARD_IA: { gigabyte: 0.01, read: 0.001 / 1000 },
  ONEZONE_IA: { gigabyte: 0.01, read: 0.001 / 1000 },
  GLACIER_IR: { gigabyte: 0.03, read: 0.01 / 1000 },
};
/** A restore at the standard speed. It is paid for once, when it is asked for. */
const RESTORE_PRICES: Record<string, { gigabyte: number; object: number } | undefined> = {
  GLACIER: { gigabyte: 0.01, object: 0.05 / 1000 },
  DEEP_ARCHIVE: { gigabyte: 0.02, object: 0.1 / 1000 },
};

/** What a stack has unless it is told otherwise. */
export const DEPLOYED_DEFAULTS = { memoryMiB: 1024, maxConcurrency: 100 };

const FUNCTION_GIGABYTES = DEPLOYED_DEFAULTS.memoryMiB / 1024;
const CONCURRENCY = DEPLOYED_DEFAULTS.maxConcurrency;
const BYTES_PER_SECOND = { network: 78e6, compressed: 25e6, reduce: 30e6 };
/** `perMap` is what a user of Step Functions reported for a Distributed Map whose children do nothing. */
export const SECONDS = { perTask: 0.5, perRead: 0.03, perMap: 7, perStep: 1 };
/** Beside its data: the plan, its definition, its batch's record and its report. */
const PER_TASK = { writes: 1, reads: 4, transitions: 3 };
const PER_STAGE = { writes: 4, transitions: 4 };
/** Past this S3 throttles. All of a batch's input is taken to be under one prefix. */
const PREFIX_READS_PER_SECOND = 5500;
/** A long read is fetched ahead in parts, which cost requests but no waiting. */
const READ_PART_BYTES = 16 * MEBIBYTE;
const DATA_FILE_BYTES = 64 * MEBIBYTE;
const OBJECTS_PER_LISTING = 1000;
const COMPRESSED_NAME = /\.(gz|gzip|zst|zstd|bz2|parquet)$/i;
const PARQUET_NAME = /\.parquet$/i;

/** What the maps are taken to write, for want of knowing the keys. */
export const SPILL_SHARE_OF_INPUT = 0.01;

export const ASSUMPTIONS = [
  'Time and cost on AWS are modelled, not measured.',
  `Prices: Lambda $${PRICES.gigabyteSecond} per GB-second (arm64) and $0.20 per million calls; S3 $0.005 per 1,000 ` +
    'writes or listings and $0.0004 per 1,000 reads; Step Functions $0.025 per 1,000 transitions. Per GB read: ' +
    '$0.01 from Infrequent Access, $0.03 from Glacier Instant Retrieval, $0.02 from another region, and $0.01 or $0.02 ' +
    'to restore from Glacier or Deep Archive.',
  `Model: ${FUNCTION_GIGABYTES} GB functions, ${CONCURRENCY} at a time, reading ${BYTES_PER_SECOND.network / 1e6} MB/s of ` +
    `text or ${BYTES_PER_SECOND.compressed / 1e6} MB/s of compressed files; sketches ${SPILL_SHARE_OF_INPUT * 100}% of the input's size; ` +
    `${SECONDS.perRead * 1000} ms to S3's first byte, with ${OBJECTS_AHEAD} objects opened ahead; ` +
    `${SECONDS.perMap} s to start and end each stage.`,
];

export interface TaskLoad {
  seconds: number;
  reads: number;
  writes: number;
}

const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
const partsOf = (bytes: number, partBytes: number): number => Math.max(1, Math.ceil(bytes / partBytes));

/** Requests that must wait for an earlier answer: for a piece after its object's head, for chunks after a footer. */
function laterReads({ object, start }: Split): number {
  return Number(start > 0 || (object.size > KEPT_BYTES && PARQUET_NAME.test(object.location)));
}

function readsOf(split: Split): number {
  return laterReads(split) + partsOf(splitLength(split), READ_PART_BYTES);
}

/** Objects are opened ahead, so only the first is waited for, unless they are scanned faster than they can be opened. */
function mapLoad(splits: readonly Split[], spillBytes: number, tasksAtOnce: number): TaskLoad {
  const perObject = Math.max(SECONDS.perRead / OBJECTS_AHEAD, tasksAtOnce / PREFIX_READS_PER_SECOND);
  const scanSeconds = (split: Split): number => {
    const rate = COMPRESSED_NAME.test(split.object.location) ? BYTES_PER_SECOND.compressed : BYTES_PER_SECOND.network;
    return Math.max(perObject, splitLength(split) / rate + laterReads(split) * SECONDS.perRead);
  };
  return {
    seconds: SECONDS.perRead + sum(splits.map(scanSeconds)) + spillBytes / BYTES_PER_SECOND.network,
    reads: sum(splits.map(readsOf)),
    writes: partsOf(spillBytes, SPILL_PART_BYTES),
  };
}

/** Each spill's index and first fetch are waited for, many spills at a time. Later fetches are made ahead. */
export function reduceLoad(spills: number, bytes: number, isLast: boolean): TaskLoad {
  const fetchBytes = fetchBytesFor(DEPLOYED_DEFAULTS.memoryMiB * MEBIBYTE, spills);
  return {
    seconds: 2 * Math.ceil(spills / READ_CONCURRENCY) * SECONDS.perRead + bytes / BYTES_PER_SECOND.reduce,
    reads: spills === 0 ? 0 : spills * (1 + partsOf(bytes / spills, fetchBytes)),
    writes: partsOf(bytes, isLast ? DATA_FILE_BYTES : SPILL_PART_BYTES),
  };
}

export interface BatchShape {
  mapTasks: readonly Split[][];
  spillBytes: number;
  shards: number;
  /** Tasks on each level. */
  reduceTasks: readonly number[];
  overlapTasks?: number;
  classes?: StorageClasses;
  crossesRegions?: boolean;
}

/** All that a stage's time depends on, beside how many tasks may run at once. */
export interface StageLoad {
  tasks: number;
  busySeconds: number;
  longestSeconds: number;
}

export interface BatchCost {
  stages: StageLoad[];
  /** Alone in its execution. */
  seconds: number;
  dollars: Record<'functions' | 'reads' | 'writes' | 'transitions' | 'retrieval' | 'transfer', number>;
}

export function totalDollars(dollars: BatchCost['dollars']): number {
  return sum(Object.values(dollars));
}

export function transferDollars(bytes: number): number {
  return (bytes / GIGABYTE) * PRICES.gigabyteBetweenRegions;
}

/** From the plan to the commit. */
export function secondsOf(stages: readonly StageLoad[], tasksAtOnce: number): number {
  let seconds = 2 * SECONDS.perStep;
  for (const { tasks, busySeconds, longestSeconds } of stages) {
    const inTurns = (Math.ceil(tasks / tasksAtOnce) * busySeconds) / tasks;
    seconds += SECONDS.perMap + Math.max(longestSeconds, inTurns) + SECONDS.perStep;
  }
  return seconds;
}

/** What the objects' classes add to the price of standard reads. */
function retrievalDollars(splits: readonly Split[], classes: StorageClasses | undefined): number {
  const ofSplit = (split: Split): number => {
    const { storageClass = '', archive } = classes?.get(split.object.location) ?? {};
    const gigabytes = splitLength(split) / GIGABYTE;
    const restore = archive === 'archived' ? RESTORE_PRICES[storageClass] : undefined;
    if (restore) return gigabytes * restore.gigabyte + (split.start === 0 ? restore.object : 0);
    const prices = CLASS_PRICES[storageClass];
    return prices ? gigabytes * prices.gigabyte + readsOf(split) * (prices.read - PRICES.read) : 0;
  };
  return sum(splits.map(ofSplit));
}

export function priceStages(loads: readonly TaskLoad[][]): Pick<BatchCost, 'stages' | 'dollars'> {
  const dollars = { functions: 0, reads: 0, writes: 0, transitions: 0, retrieval: 0, transfer: 0 };
  const stages: StageLoad[] = [];
  for (const tasks of loads) {
    const durations = tasks.map((task) => SECONDS.perTask + task.seconds);
    const busySeconds = sum(durations);
    stages.push({ tasks: tasks.length, busySeconds, longestSeconds: durations.reduce((a, b) => Math.max(a, b)) });
    dollars.functions +=
      (busySeconds + 2 * SECONDS.perStep) * FUNCTION_GIGABYTES * PRICES.gigabyteSecond +
      (tasks.length + 1) * PRICES.invocation;
    dollars.reads += sum(tasks.map(({ reads }) => reads + PER_TASK.reads)) * PRICES.read;
    dollars.writes += (sum(tasks.map(({ writes }) => writes + PER_TASK.writes)) + PER_STAGE.writes) * PRICES.write;
    dollars.transitions += (tasks.length * PER_TASK.transitions + PER_STAGE.transitions) * PRICES.transition;
  }
  return { stages, dollars };
}

/** It takes no key to be in two spills, so each level moves all the bytes again. */
export function modelBatch(shape: BatchShape): BatchCost {
  const { mapTasks, spillBytes, shards, reduceTasks, overlapTasks = 0 } = shape;
  const mapsAtOnce = Math.min(CONCURRENCY, mapTasks.length);
  const maps = mapTasks.map((splits) => mapLoad(splits, spillBytes / mapTasks.length, mapsAtOnce));
  const levels = reduceTasks.map((count, level) => {
    const spillsRead = reduceTasks[level - 1] ?? mapTasks.length * shards;
    return Array<TaskLoad>(count).fill(
      reduceLoad(spillsRead / count, spillBytes / count, level === reduceTasks.length - 1),
    );
  });
  if (overlapTasks > 0) levels.push(Array<TaskLoad>(overlapTasks).fill(reduceLoad(shards, spillBytes, true)));
  const splits = mapTasks.flat();
  const { stages, dollars } = priceStages([maps, ...levels].filter((tasks) => tasks.length > 0));
  dollars.writes += Math.ceil(splits.length / OBJECTS_PER_LISTING) * PRICES.write;
  dollars.retrieval = retrievalDollars(splits, shape.classes);
  dollars.transfer = shape.crossesRegions ? transferDollars(sum(splits.map(splitLength))) : 0;
  return { stages, seconds: SECONDS.perMap + secondsOf(stages, CONCURRENCY), dollars };
}
