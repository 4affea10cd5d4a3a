import type { InputObject } from '../../input/formats/reader.js';
import type { JobFile } from '../../job/file.js';
import type { Location } from '../../storage/storage.js';
import type { DatedLayout } from './batches.js';

/** What was learnt of the input, whether it is a vendor's files, other files or a table. */
export interface Findings {
  objects: InputObject[];
  /** The format, or the vendor. */
  kind: string;
  /** What the guesses rest on, in words. */
  basis: string;
  path: Location;
  dated?: DatedLayout;
  input?: Partial<JobFile['input']>;
  fields: Pick<JobFile, 'time' | 'derive' | 'dimensions' | 'metrics' | 'rollups'>;
  /** What was guessed, under headings. */
  facts: string[][];
  notes?: string[];
  /** The file to try the job on. A table has none, and is tried on its last day. */
  sampled?: InputObject;
}

/** The newest files show today's columns, and the largest of them is the least likely to be a stray. */
const CANDIDATES_TO_SAMPLE = 10;

/** The best first. */
export function filesToSample<File extends { size: number }>(files: readonly File[]): File[] {
  return files
    .slice(-CANDIDATES_TO_SAMPLE)
    .sort((a, b) => a.size - b.size)
    .reverse();
}
