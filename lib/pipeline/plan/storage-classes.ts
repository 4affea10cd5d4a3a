/** How a batch's objects are kept on S3. It is no part of any fingerprint, since moving an object changes no row. */
import pMap from 'p-map';
import { describeBytes, plural } from '../../common/numbers.js';
import type { InputObject } from '../../input/formats/reader.js';
import { RESTORE_ADVICE } from '../../storage/errors.js';
import { isS3 } from '../../storage/location.js';
import { type Location, READ_CONCURRENCY, type Storage, type StoredObject } from '../../storage/storage.js';

/** The objects that are not in the standard class. */
export type StorageClasses = ReadonlyMap<Location, StoredObject>;

/** Intelligent-Tiering archives nothing that is younger. */
const EARLIEST_ARCHIVING_MILLISECONDS = 90 * 86_400_000;
/** A second or two of requests. An archived object that they miss fails its task, with the same advice. */
const MAX_ASKED = 2000;
const NAMES_SHOWN = 5;

/** A listing shows neither Intelligent-Tiering's tier nor, from some servers, that an object has been restored. */
function isInDoubt({ storageClass, archive, modified }: StoredObject): boolean {
  const mayBeArchived = Date.now() - modified > EARLIEST_ARCHIVING_MILLISECONDS;
  return archive === 'archived' || (storageClass === 'INTELLIGENT_TIERING' && mayBeArchived);
}

/** Remembers what a source's listings show of classes, so that no source has to carry them. */
export class ClassWatcher {
  /** For the source to use. */
  readonly storage: Storage;
  readonly #listed = new Map<Location, StoredObject>();

  constructor(storage: Storage) {
    const listed = this.#listed;
    this.storage = {
      ...storage,
      async *list(prefix) {
        for await (const object of storage.list(prefix)) {
          if (object.storageClass) listed.set(object.location, object);
          yield object;
        }
      },
    };
  }

  async classesOf(objects: readonly InputObject[]): Promise<StorageClasses> {
    const classes = new Map<Location, StoredObject>();
    const doubtful: Location[] = [];
    for (const { location, etag } of objects) {
      const listed = this.#listed.get(location);
      if (listed) classes.set(location, listed);
      // A table's log names its files, which then have neither a class nor an ETag.
      if (listed ? isInDoubt(listed) : !etag && isS3(location)) doubtful.push(location);
    }
    const stride = Math.ceil(doubtful.length / MAX_ASKED);
    const ask = async (location: Location): Promise<void> => {
      const object = await this.storage.stat(location);
      if (object?.storageClass) classes.set(location, object);
    };
    await pMap(
      doubtful.filter((_, index) => index % stride === 0),
      ask,
      { concurrency: READ_CONCURRENCY },
    );
    return classes;
  }
}

/** Why the batch cannot be read yet, if it cannot. */
export function archiveRefusal(classes: StorageClasses): string | undefined {
  const archived = [...classes.values()].filter(({ archive }) => archive);
  if (archived.length === 0) return undefined;
  const bytes = describeBytes(archived.reduce((sum, { size }) => sum + size, 0));
  const names = archived
    .slice(0, NAMES_SHOWN)
    .map(
      ({ location, storageClass, archive }) =>
        `${location} (${storageClass}${archive === 'restoring' ? ', being restored' : ''})`,
    );
  const more = archived.length > NAMES_SHOWN ? ', …' : '';
  const advice = archived.every(({ archive }) => archive === 'restoring')
    ? 'Run again once the restore has finished.'
    : RESTORE_ADVICE;
  return `The input has ${plural(archived.length, 'archived object')} (${bytes}): ${names.join(', ')}${more}. ${advice}`;
}
