/** A source says which objects make up a batch. How to read each is its format's business. */
import type { Day } from '../../common/days.js';
import type { Job } from '../../job/job.js';
import type { Storage } from '../../storage/storage.js';
import type { InputObject } from '../formats/reader.js';

export interface BatchRequest {
  storage: Storage;
  job: Pick<Job, 'input'>;
  /** Undefined when the whole input is one batch. */
  date: Day | undefined;
  /** False for an object that must be passed over, such as one of the job's own store. */
  isInput(object: InputObject): boolean;
}

export interface BatchInput {
  objects: InputObject[];
  /** JSON that changes whenever the batch's rows may have. A run's fingerprint covers it. */
  version: unknown;
}

export interface Source {
  /** Undefined if the job's input is not of this kind. */
  find(request: BatchRequest): Promise<BatchInput | undefined>;
}
