/** `s3://bucket/key`, with the key as it is (never URL-encoded), or an absolute path. */
export type Location = string;

export interface StoredObject {
  location: Location;
  size: number;
  /** Changes whenever the content does. */
  etag: string;
  /** Milliseconds since 1970. */
  modified: number;
  /** S3's name for it; absent for the standard class. */
  storageClass?: string;
  /** Present while the object cannot be read. Only `stat` knows Intelligent-Tiering's archive tiers. */
  archive?: 'archived' | 'restoring';
}

export interface ReadOptions {
  start?: number;
  /** Exclusive. It may lie past the end of the object. */
  end?: number;
  /** Fail with a DataError if the object is no longer this version. */
  etag?: string;
  /** Gives `read` the buffer to fill and return, for a caller that reuses them. */
  allocate?: (bytes: number) => Uint8Array;
}

export interface OpenOptions extends ReadOptions {
  /** Ends the wait for the first byte, where there is one. It has no effect on a reader that is open. */
  signal?: AbortSignal;
}

export interface WriteOptions {
  /** The object can be made again, so a disk need not wait until it would survive a power cut. */
  scratch?: boolean;
}

/** Bytes pulled into the caller's buffer, so that a file lands in kernel memory with one copy. */
export interface ByteReader {
  /** Writes at least one byte to the start of `into` and returns how many, or 0 at the end. */
  read(into: Uint8Array): Promise<number>;
  close(): Promise<void>;
}

/** All that the project asks of S3 or a disk. Reading an object that is not there is a MissingObjectError. */
export interface Storage {
  /** Every object whose location starts with `prefix`, at any depth, in the order of their locations. */
  list(prefix: Location): AsyncIterable<StoredObject>;
  stat(location: Location): Promise<StoredObject | undefined>;
  open(location: Location, options?: OpenOptions): Promise<ByteReader>;
  read(location: Location, options?: ReadOptions): Promise<Uint8Array>;
  /** Stores the pieces, end to end, as one object: whole or not at all. */
  write(location: Location, pieces: readonly Uint8Array[], options?: WriteOptions): Promise<void>;
  /** As `write`, but only if nothing is there yet; returns whether this call's bytes are the ones stored. */
  create(location: Location, pieces: readonly Uint8Array[], options?: WriteOptions): Promise<boolean>;
  /** Locations that hold nothing are passed over. */
  remove(locations: readonly Location[]): Promise<void>;
  /** The region of a bucket that has answered a request. It makes none itself. */
  regionOf?(location: Location): Promise<string | undefined>;
}

/** How many small objects to ask for at once. */
export const READ_CONCURRENCY = 32;
