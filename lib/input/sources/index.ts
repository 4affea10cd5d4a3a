/** The one list of sources. */

import { files } from './files.js';
import type { BatchInput, BatchRequest, Source } from './source.js';
import { tables } from './table/source.js';

/** The first that knows the input has it. Any path can be read as plain files, so they come last. */
const SOURCES: readonly Source[] = [tables, files];

export async function findInput(request: BatchRequest): Promise<BatchInput> {
  for (const source of SOURCES) {
    const input = await source.find(request);
    if (input) return input;
  }
  return { objects: [], version: [] };
}
