import { folderStorage } from './folder/index.js';
import { isS3 } from './location.js';
import type { Location, Storage } from './storage.js';

export { MissingObjectError } from './errors.js';

export interface StorageOptions {
  /** Whether requests for a location on S3 accept its Requester Pays charges. */
  paysFor?: (location: Location) => boolean;
}

/** Storage for any location, on S3 or on a disk. */
export function createStorage({ paysFor }: StorageOptions = {}): Storage {
  const s3 = new Map<boolean, Promise<Storage>>();
  const storageOf = async (location: Location): Promise<Storage> => {
    if (!isS3(location)) return folderStorage;
    const requesterPays = paysFor?.(location) ?? false;
    // Loading the SDK takes longer than many local runs do.
    const storage =
      s3.get(requesterPays) ?? import('./s3/index.js').then(({ S3Storage }) => new S3Storage({ requesterPays }));
    s3.set(requesterPays, storage);
    return storage;
  };
  return {
    async *list(prefix) {
      yield* (await storageOf(prefix)).list(prefix);
    },
    stat: async (location) => (await storageOf(location)).stat(location),
    open: async (location, options) => (await storageOf(location)).open(location, options),
    read: async (location, options) => (await storageOf(location)).read(location, options),
    write: async (location, pieces, options) => (await storageOf(location)).write(location, pieces, options),
    create: async (location, pieces, options) => (await storageOf(location)).create(location, pieces, options),
    regionOf: async (location) => (await storageOf(location)).regionOf?.(location),
    async remove(locations) {
      for (const group of [locations.filter(isS3), locations.filter((location) => !isS3(location))]) {
        if (group[0] !== undefined) await (await storageOf(group[0])).remove(group);
      }
    },
  };
}
