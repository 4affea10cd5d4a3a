/** A source says which objects make up a batch. How to read each is its format's business. */
import type { Day } from '../../common/days.js';
import type { Job } from '../../job/job.js';
import type { Location, Storage } from '../../storage/storage.js';
import type { ColumnRequest, InputObject } from '../formats/reader.js';

export interface BatchRequest {
  storage: Storage;
  job: Pick<Job, 'input' | 'time' | 'schema'>;
  /** What the job reads. */
  columns: readonly ColumnRequest[];
  /** Undefined when the whole input is one batch. */
  date: Day | undefined;
  /** False for an object that must be passed over, such as one of the job's own store. */
  isInput(object: InputObject): boolean;
  /** Requests with the same one see the same snapshot of a table. */
  scope?: object;
  /** The prefixes that a deployed job may read. */
  granted?: readonly Location[];
}

export interface BatchInput {
  /** An object's `view` gives its constant columns, field ids and deleted rows. */
  objects: InputObject[];
  /** JSON that changes whenever the batch's rows may have. A run's fingerprint covers it. */
  version: unknown;
  warnings?: string[];
  /** How to say that there are no objects, and whether that needs no `input.allowEmpty`. */
  ifEmpty?: { problem: string; isAllowed: boolean };
}

export interface Source {
  /** Undefined if the job's input is not of this kind. */
  find(request: BatchRequest): Promise<BatchInput | undefined>;
}
