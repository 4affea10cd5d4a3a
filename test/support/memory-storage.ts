import { MissingObjectError } from '../../lib/storage/errors.js';

let writes = 0;

/** Storage over a Map of location to `{ bytes, modified }`. Each call takes effect at once. */
export function memoryStorage(objects = new Map()) {
  const describe = (location) => {
    const { bytes, modified, version = '' } = objects.get(location);
    return { location, size: bytes.length, etag: `${bytes.length}-${modified}${version}`, modified };
  };
  const put = (location, pieces) =>
    objects.set(location, { bytes: Buffer.concat(pieces), modified: Date.now(), version: `-${++writes}` });
  const range = (location, { start = 0, end } = {}) => {
    if (!objects.has(location)) throw new MissingObjectError(location);
    return objects.get(location).bytes.subarray(start, end);
  };
  return {
    async *list(prefix) {
      yield* [...objects.keys()]
        .filter((location) => location.startsWith(prefix))
        .sort()
        .map(describe);
    },
    stat: async (location) => (objects.has(location) ? describe(location) : undefined),
    async read(location, options) {
      const stored = range(location, options);
      const bytes = options?.allocate?.(stored.length) ?? new Uint8Array(stored.length);
      bytes.set(stored);
      return bytes;
    },
    async open(location, options) {
      let rest = range(location, options);
      const read = async (into) => {
        const count = rest.copy(into);
        rest = rest.subarray(count);
        return count;
      };
      return { read, close: async () => {} };
    },
    write: async (location, pieces) => void put(location, pieces),
    create: async (location, pieces) => !objects.has(location) && Boolean(put(location, pieces)),
    async remove(locations) {
      for (const location of locations) objects.delete(location);
    },
  };
}
