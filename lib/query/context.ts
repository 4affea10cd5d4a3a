import type { Dataset } from '../job/schema.js';
import { createStorage } from '../storage/index.js';
import type { Storage } from '../storage/storage.js';
import type { MergePlan } from './merge/spec.js';
import type { KeyedRows } from './merge/stored-rows.js';

/** Rows to merge. Each call starts again from the first. */
export type RowSource = () => AsyncIterable<KeyedRows>;

/** What helpers made of a plan: rows that are partly merged already. */
export interface Delegated {
  source: RowSource;
  helpers: number;
  reads: number;
  bytesRead: number;
}

/** Where a question is answered. */
export interface QueryContext {
  dataset: Dataset;
  storage: Storage;
  /** Groups that need more than this are merged a share at a time. */
  groupBytes: number;
  /** Hands a merge to helpers; undefined when it is small enough to do here. */
  delegate?: (plan: MergePlan) => Promise<Delegated | undefined>;
  /** The caller marks an answer's partial periods itself, and so needs no warning about them. */
  marksPartialPeriods?: boolean;
}

export const LOCAL_GROUP_BYTES = 256 * 1024 * 1024;

export function localQueryContext(dataset: Dataset, storage: Storage = createStorage()): QueryContext {
  return { dataset, storage, groupBytes: LOCAL_GROUP_BYTES };
}
