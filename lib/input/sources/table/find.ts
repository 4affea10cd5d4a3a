/** Whether a path names a table. This much is loaded for every job, and the rest only for a table. */

import { DataError, UsageError } from '../../../common/errors.js';
import { type InputFormat, isTableFormat, type TableFormat } from '../../../job/input-options.js';
import { glueName } from '../../../job/locations.js';
import type { Location, Storage } from '../../../storage/storage.js';
import { ANY_METADATA_FILE, METADATA_FILE } from '../iceberg/names.js';
import { isRefusal } from './inside.js';
import type { Table, TablePlace } from './table.js';

async function hasObject(storage: Storage, prefix: Location, name = /./): Promise<boolean> {
  for await (const { location } of storage.list(prefix)) {
    if (name.test(location)) return true;
  }
  return false;
}

async function detect(
  storage: Storage,
  path: Location,
  format: TableFormat | undefined,
): Promise<TablePlace | undefined> {
  if (format !== 'delta' && ANY_METADATA_FILE.test(path)) {
    const isIceberg = format === 'iceberg' || METADATA_FILE.test(path) || /\/metadata\/[^/]+$/.test(path);
    if (isIceberg) return { format: 'iceberg', location: path };
  }
  const location = path.replace(/\/?$/, '/');
  if (format !== 'iceberg' && (await hasObject(storage, `${location}_delta_log/`)))
    return { format: 'delta', location };
  if (format === 'delta') return undefined;
  // Manifests are far more numerous, and are listed before any `v`.
  const isIceberg =
    (await hasObject(storage, `${location}metadata/`)) &&
    ((await hasObject(storage, `${location}metadata/v`, METADATA_FILE)) ||
      (await hasObject(storage, `${location}metadata/`, METADATA_FILE)));
  return isIceberg ? { format: 'iceberg', location } : undefined;
}

/** The current snapshot of the table that `path` names, if it names one. Any other `format` means plain files. */
export async function openTable(storage: Storage, path: Location, format?: InputFormat): Promise<Table | undefined> {
  const name = glueName(path);
  if (format !== undefined && !isTableFormat(format)) {
    if (name) throw new UsageError(`${path} is a table, but input.format is "${format}". Leave that out.`);
    return undefined;
  }
  const place = name
    ? await (await import('./glue.js')).findInGlue(path, name)
    : await detect(storage, path, format).catch((error: unknown) => {
        // A role may be allowed one object alone. If a table is there, listing it as plain files fails too.
        if (format === undefined && isRefusal(error)) return undefined;
        throw error;
      });
  if (format !== undefined && place?.format !== format) {
    const lack = format === 'delta' ? '_delta_log/ folder' : 'Iceberg metadata';
    throw new DataError(`input.format is "${format}", but ${path} has no ${lack}.`);
  }
  if (!place) return undefined;
  const { open } = await (place.format === 'delta' ? import('../delta/table.js') : import('../iceberg/table.js'));
  return open(storage, place);
}
