/** Iceberg and Delta Lake tables. */
import { DataError, quote, UsageError } from '../../../common/errors.js';
import { fillDate, hasDatePlaceholder } from '../../../job/date-patterns.js';
import { isTableFormat } from '../../../job/input-options.js';
import type { Location, Storage } from '../../../storage/storage.js';
import type { InputObject } from '../../formats/reader.js';
import type { BatchRequest, Source } from '../source.js';
import { openTable } from './find.js';
import type { Table } from './table.js';

/** By the `scope` of the requests that share them, which may come at once. */
const snapshots = new WeakMap<object, Promise<Table | undefined>>();

function checkGranted(location: Location, granted: readonly Location[]): Location {
  if (granted.some((place) => location.startsWith(place))) return location;
  throw new DataError(
    `The table needs ${location}, which is outside the places that the deployed job may read: ${granted.join(', ')}. ` +
      "Add its prefix to the construct's tableLocations, and deploy again.",
  );
}

/** S3 would only say that access is denied. */
function within(storage: Storage, granted: readonly Location[]): Storage {
  return {
    ...storage,
    list: (prefix) => storage.list(checkGranted(prefix, granted)),
    open: async (location, options) => storage.open(checkGranted(location, granted), options),
    read: async (location, options) => storage.read(checkGranted(location, granted), options),
  };
}

function filesOf(objects: readonly InputObject[]): Set<{ location: Location }> {
  const files = new Set<{ location: Location }>(objects);
  for (const { view } of objects) {
    for (const file of [...(view?.keyFiles ?? []), ...(view?.positionFiles ?? []), ...(view?.vectors ?? [])]) {
      if ('location' in file) files.add(file);
    }
  }
  return files;
}

async function snapshotOf({ storage, job: { input }, date, scope, granted }: BatchRequest): Promise<Table | undefined> {
  const open = (path: Location) => openTable(granted ? within(storage, granted) : storage, path, input.format);
  // Each date may have a table of its own, but looking for one would cost every job of plain files.
  if (date !== undefined && hasDatePlaceholder(input.path)) {
    return isTableFormat(input.format) ? open(fillDate(input.path, date)) : undefined;
  }
  if (!scope) return open(input.path);
  if (!snapshots.has(scope)) snapshots.set(scope, open(input.path));
  return snapshots.get(scope);
}

export const tables: Source = {
  async find(request) {
    const { job, date, columns, granted } = request;
    const { path, batchBy, unnest, nulls } = job.input;
    const table = await snapshotOf(request);
    if (!table) {
      if (batchBy === undefined) return undefined;
      throw new UsageError(`input.batchBy is for a table, but there is no Iceberg or Delta Lake table at ${path}.`);
    }
    const { listTable } = await import('./listing.js');
    const format = job.time?.column === batchBy ? job.time?.format : undefined;
    const batch =
      batchBy === undefined || date === undefined
        ? undefined
        : { date, nulls, time: { ...job.time, column: batchBy, zone: job.schema.zone, format } };
    const listing = await listTable(table, { path, columns, unnest, writtenIn: job.time?.writtenIn, batch });
    if (granted) for (const { location } of filesOf(listing.objects)) checkGranted(location, granted);
    const problem = `${path} has no rows${batch ? ` whose ${quote(batch.time.column)} is on ${date}` : ''}.`;
    // A day may be empty because its writer is late, but an empty table is no slip of the path.
    return { ...listing, ifEmpty: { problem, isAllowed: !batch } };
  },
};
