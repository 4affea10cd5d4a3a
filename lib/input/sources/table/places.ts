import { isTableFormat } from '../../../job/input-options.js';
import type { Job } from '../../../job/job.js';
import { glueName } from '../../../job/locations.js';
import type { Location } from '../../../storage/storage.js';
import { fixedPrefix } from '../files.js';
import { ANY_METADATA_FILE } from '../iceberg/names.js';

/** What the locations of a job's input start with, as far as its path shows. For a table in Glue, it shows nothing. */
export function inputPrefix({ path, format, batchBy }: Job['input']): Location | undefined {
  if (glueName(path)) return undefined;
  const prefix = fixedPrefix(path);
  if (prefix !== path) return prefix;
  if (ANY_METADATA_FILE.test(path)) return path.replace(/(?<=\/)metadata\/[^/]+$/, '');
  return batchBy !== undefined || isTableFormat(format) ? path.replace(/\/?$/, '/') : path;
}
