import type { Location } from '../../storage/storage.js';
import { matchingColumns } from './column-names.js';

const HIVE_NULL = '__HIVE_DEFAULT_PARTITION__';

/** Hive and Spark write awkward characters as %XX. A percent sign that starts no such run is itself. */
function decodeEscapes(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => {
    try {
      return decodeURIComponent(run);
    } catch {
      return run;
    }
  });
}

/** The `name=value` folders above an object. Of two with one name, the deeper counts. */
export function folderColumns(location: Location): Map<string, string | null> {
  const columns = new Map<string, string | null>();
  for (const folder of location.split('/').slice(0, -1)) {
    const equals = folder.indexOf('=');
    if (equals < 1) continue;
    const value = folder.slice(equals + 1);
    const name = decodeEscapes(folder.slice(0, equals));
    // Keeps the names in order of depth.
    columns.delete(name);
    columns.set(name, value && value !== HIVE_NULL ? decodeEscapes(value) : null);
  }
  return columns;
}

/** The value of the deepest of the folders that fit `name` best. Nothing if none fits. */
export function folderValue(name: string, folders: ReadonlyMap<string, string | null>): string | null | undefined {
  return [...folders.values()][matchingColumns(name, [...folders.keys()]).at(-1) ?? -1];
}
