import { randomUUID } from 'node:crypto';
import {
  DeleteObjectsCommand,
  HeadObjectCommand,
  type HeadObjectCommandOutput,
  ListObjectsV2Command,
  PutObjectCommand,
} from '@aws-sdk/client-s3';
import { DataError, ServiceError, TransientError } from '../../common/errors.js';
import { MissingObjectError, RESTORE_ADVICE, ReplacedObjectError } from '../errors.js';
import { splitS3 } from '../location.js';
import type { Location, OpenOptions, ReadOptions, Storage, StoredObject } from '../storage.js';
import { keepingOfHead, keepingOfListed } from './classes.js';
import { SOCKETS } from './client-config.js';
import { type ConnectionOptions, S3Connection } from './connection.js';
import { awsFailure, FORBIDDEN, failing, statusOf } from './failure.js';
import { ReadAheadBudget, S3Reader } from './reader.js';
import { Turns } from './turns.js';

const NOT_FOUND = 404;
const PRECONDITION_FAILED = 412;
const MAX_KEYS_PER_DELETE = 1000;
const TRANSIENT_DELETE_CODES = ['InternalError', 'ServiceUnavailable', 'SlowDown'];
/** User metadata that tells one call of `create` from another with the same bytes. */
const WRITER = 'sketchtree-writer';

export class S3Storage implements Storage {
  readonly #connection: S3Connection;
  readonly #budget = new ReadAheadBudget();
  /** A whole read never waits for its caller, so it is safe to make it wait for a turn. */
  readonly #wholeReads = new Turns(SOCKETS);

  constructor(options?: ConnectionOptions) {
    this.#connection = new S3Connection(options);
  }

  async *list(prefix: Location): AsyncIterable<StoredObject> {
    const { bucket: Bucket, key: Prefix } = splitS3(prefix);
    let ContinuationToken: string | undefined;
    do {
      const command = new ListObjectsV2Command({
        Bucket,
        Prefix,
        ContinuationToken,
        // XML cannot carry every character that a key can.
        EncodingType: 'url',
        OptionalObjectAttributes: ['RestoreStatus'],
      });
      const page = await this.#connection
        .send(Bucket, (client) => client.send(command))
        .catch(failing(`list ${prefix}`));
      for (const listed of page.Contents ?? []) {
        const { Key = '', Size = 0, ETag = '', LastModified } = listed;
        const key = page.EncodingType === 'url' ? decodeURIComponent(Key.replaceAll('+', ' ')) : Key;
        yield {
          location: `s3://${Bucket}/${key}`,
          size: Size,
          etag: ETag,
          modified: Number(LastModified),
          ...keepingOfListed(listed),
        };
      }
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken);
  }

  async stat(location: Location): Promise<StoredObject | undefined> {
    if (splitS3(location).key === '') return undefined;
    return againIfForbidden(async () => {
      try {
        const head = await this.#head(location);
        const { ContentLength = 0, ETag = '', LastModified } = head;
        return { location, size: ContentLength, etag: ETag, modified: Number(LastModified), ...keepingOfHead(head) };
      } catch (error) {
        if (await this.#meansAbsent(error, location)) return undefined;
        throw awsFailure(error, `read ${location}`);
      }
    });
  }

  open(location: Location, options?: OpenOptions): Promise<S3Reader> {
    const explain = async (error: unknown): Promise<Error> => {
      if ((error as Error).name === 'InvalidObjectState') {
        return new DataError(`${awsFailure(error, `read ${location}`).message} ${RESTORE_ADVICE}`);
      }
      if (await this.#meansAbsent(error, location)) return new MissingObjectError(location);
      if (statusOf(error) !== PRECONDITION_FAILED) return awsFailure(error, `read ${location}`);
      if (options?.etag !== undefined) return new ReplacedObjectError(location);
      // The caller asked for no version in particular, so starting again is sound.
      return new TransientError(`Cannot read ${location}: it was written again during the read.`);
    };
    const context = { connection: this.#connection, budget: this.#budget, explain };
    return againIfForbidden(() => S3Reader.open(context, location, options));
  }

  read(location: Location, options?: ReadOptions): Promise<Uint8Array> {
    return this.#wholeReads.take(async () => {
      const reader = await this.open(location, options);
      const bytes = options?.allocate?.(reader.remaining) ?? new Uint8Array(reader.remaining);
      while (reader.remaining > 0) await reader.read(bytes.subarray(bytes.length - reader.remaining));
      return bytes;
    });
  }

  regionOf(location: Location): Promise<string | undefined> {
    return this.#connection.regionOf(splitS3(location).bucket);
  }

  async write(location: Location, pieces: readonly Uint8Array[]): Promise<void> {
    const { bucket: Bucket, key: Key } = splitS3(location);
    const command = new PutObjectCommand({ Bucket, Key, Body: joined(pieces) });
    await this.#connection.send(Bucket, (client) => client.send(command)).catch(failing(`write ${location}`));
  }

  async create(location: Location, pieces: readonly Uint8Array[]): Promise<boolean> {
    const { bucket: Bucket, key: Key } = splitS3(location);
    const Metadata = { [WRITER]: randomUUID() };
    const command = new PutObjectCommand({ Bucket, Key, Body: joined(pieces), IfNoneMatch: '*', Metadata });
    let attempts = 0;
    try {
      await this.#connection.send(Bucket, (client, attempt) => {
        attempts = attempt;
        return client.send(command);
      });
      return true;
    } catch (error) {
      if (statusOf(error) !== PRECONDITION_FAILED) throw awsFailure(error, `write ${location}`);
      if (attempts === 1) return false;
      // An earlier attempt may have been stored though its answer was lost.
      const stored = await this.#head(location).catch(failing(`read ${location}`));
      return stored.Metadata?.[WRITER] === Metadata[WRITER];
    }
  }

  async remove(locations: readonly Location[]): Promise<void> {
    const objects = locations.map(splitS3);
    for (const bucket of new Set(objects.map((object) => object.bucket))) {
      const keys = objects.filter((object) => object.bucket === bucket).map(({ key }) => key);
      while (keys.length > 0) await this.#removeKeys(bucket, keys.splice(0, MAX_KEYS_PER_DELETE));
    }
  }

  async #removeKeys(Bucket: string, keys: string[]): Promise<void> {
    const command = new DeleteObjectsCommand({
      Bucket,
      Delete: { Objects: keys.map((Key) => ({ Key })), Quiet: true },
    });
    await this.#connection
      .send(Bucket, async (client) => {
        // The request succeeds even when some of its keys do not.
        const [refusal] = (await client.send(command)).Errors ?? [];
        if (!refusal) return;
        const Failure = TRANSIENT_DELETE_CODES.includes(refusal.Code ?? '') ? TransientError : ServiceError;
        throw new Failure(`Cannot remove s3://${Bucket}/${refusal.Key}: ${refusal.Message} (${refusal.Code}).`);
      })
      .catch(failing(`remove s3://${Bucket}/${keys[0]}`));
  }

  #head(location: Location): Promise<HeadObjectCommandOutput> {
    const { bucket: Bucket, key: Key } = splitS3(location);
    return this.#connection.send(Bucket, (client) => client.send(new HeadObjectCommand({ Bucket, Key })));
  }

  /** S3 may answer 403 for a missing key when a role can list only some prefixes. A listing then tells which it is. */
  async #meansAbsent(error: unknown, location: Location): Promise<boolean> {
    if (statusOf(error) === NOT_FOUND) return (error as Error).name !== 'NoSuchBucket';
    if (statusOf(error) !== FORBIDDEN) return false;
    try {
      for await (const first of this.list(location)) return first.location !== location;
      return true;
    } catch {
      return false;
    }
  }
}

/** A key that is written between the 403 for its absence and the listing looks forbidden, but only once. */
function againIfForbidden<Result>(read: () => Promise<Result>): Promise<Result> {
  return read().catch((error: Error) => {
    if (error.cause && statusOf(error.cause) === FORBIDDEN) return read();
    throw error;
  });
}

function joined(pieces: readonly Uint8Array[]): Uint8Array {
  return pieces.length === 1 && pieces[0] ? pieces[0] : Buffer.concat(pieces);
}
