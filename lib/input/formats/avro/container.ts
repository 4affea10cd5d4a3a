/**
 * Avro's container file. Counts and lengths are zigzag varints.
 *
 *   | Obj 1 | map of metadata | sync marker | for each block: records, bytes, data, sync marker |
 */
import { DataError, messageOf } from '../../../common/errors.js';
import type { ByteReader, Location } from '../../../storage/storage.js';
import { codecOf, MAX_BLOCK_BYTES } from './codecs.js';
import { type AvroType, readLong, type Schema } from './schema.js';

const MAGIC = Buffer.from('Obj\x01', 'latin1');
export const SYNC_BYTES = 16;
const PIECE_BYTES = 1 << 16;
const MAX_VARINT_BYTES = 10;

export interface Header {
  schema: Schema;
  metadata: Map<string, string>;
  sync: Buffer;
  decompress(stored: Buffer): Promise<Buffer>;
}

export interface Block {
  records: number;
  bytes: Buffer;
}

export class ContainerReader {
  #held: Buffer = Buffer.alloc(0);

  /** `position` is the offset in the file at which `source` stands. */
  constructor(
    private readonly source: Pick<ByteReader, 'read'>,
    readonly location: Location,
    public position = 0,
  ) {}

  async readHeader(): Promise<Header> {
    if (!(await this.#hold(MAGIC.length)) || !MAGIC.equals(await this.#take(MAGIC.length))) {
      throw new DataError(`${this.location} is not an Avro container file.`);
    }
    const metadata = new Map<string, string>();
    const readText = async (): Promise<string> => (await this.#take(await this.#readCount())).toString();
    for (let count = await this.#readCount(); count !== 0; count = await this.#readCount()) {
      // A negative count is followed by a size.
      if (count < 0) await this.#readCount();
      for (let left = Math.abs(count); left > 0; left--) metadata.set(await readText(), await readText());
    }
    const sync = await this.#take(SYNC_BYTES);
    const decompress = codecOf(metadata.get('avro.codec') || 'null', this.location);
    const schema = parsingSchema(this.location, (): Schema => JSON.parse(metadata.get('avro.schema') ?? ''));
    return { schema, metadata, sync, decompress };
  }

  /** Nothing at the end of the file. */
  async readBlock({ sync, decompress }: Header): Promise<Block | undefined> {
    if (!(await this.#hold(1))) return undefined;
    const records = await this.#readCount();
    const stored = await this.#take(await this.#readCount());
    if (records < 0 || !sync.equals(await this.#take(SYNC_BYTES)))
      throw this.#damaged('a block does not end as it should');
    return { records, bytes: await decompress(stored) };
  }

  /** Moves past the next sync marker, or to the end. */
  async findBlock({ sync }: Header): Promise<void> {
    for (let hasMore = true; hasMore; ) {
      hasMore = await this.#hold(PIECE_BYTES);
      const at = this.#held.indexOf(sync);
      await this.#take(at >= 0 ? at + SYNC_BYTES : this.#held.length - (hasMore ? SYNC_BYTES - 1 : 0));
      if (at >= 0) return;
    }
  }

  /** Calls `take` with each record, and waits for it only if it returns a promise. */
  async readRecords<Value>(block: Block, type: AvroType, take: (record: Value) => void | Promise<void>): Promise<void> {
    let position = 0;
    for (let left = block.records; left > 0; left--) {
      const { value, offset } = this.#decode(block, type, position);
      position = offset;
      const taking = take(value);
      if (taking) await taking;
    }
    if (position !== block.bytes.length) throw this.#damaged('a block holds more than its records');
  }

  #decode({ bytes }: Block, type: AvroType, position: number): ReturnType<AvroType['decode']> {
    let cause = 'its block ends too soon';
    try {
      const decoded = type.decode(bytes, position);
      if (decoded.offset >= 0) return decoded;
    } catch (error) {
      cause = messageOf(error);
    }
    throw this.#damaged(`a record does not fit the schema (${cause})`);
  }

  #damaged(cause: string): DataError {
    return new DataError(`${this.location} is damaged before byte ${this.position}: ${cause}.`);
  }

  /** Returns whether the file has `length` more bytes. */
  async #hold(length: number): Promise<boolean> {
    let filled = this.#held.length;
    if (filled >= length) return true;
    const bytes = Buffer.allocUnsafe(length + PIECE_BYTES);
    this.#held.copy(bytes);
    for (let count = 1; count > 0 && filled < length; filled += count)
      count = await this.source.read(bytes.subarray(filled));
    this.#held = bytes.subarray(0, filled);
    return filled >= length;
  }

  async #take(length: number): Promise<Buffer> {
    if (!(length >= 0 && length <= MAX_BLOCK_BYTES)) throw this.#damaged(`a length is given as ${length}`);
    if (!(await this.#hold(length))) throw new DataError(`${this.location} is cut short.`);
    const bytes = this.#held.subarray(0, length);
    this.#held = this.#held.subarray(length);
    this.position += length;
    return bytes;
  }

  async #readCount(): Promise<number> {
    await this.#hold(MAX_VARINT_BYTES);
    const last = this.#held.findIndex((byte) => byte < 128);
    return Number(readLong(await this.#take(last < 0 ? this.#held.length + 1 : last + 1)));
  }
}

/** Words a failure of `parse` as a fault of the file's schema. */
export function parsingSchema<Result>(location: Location, parse: () => Result): Result {
  try {
    return parse();
  } catch (error) {
    throw new DataError(`${location} has an Avro schema that cannot be read: ${messageOf(error).slice(0, 200)}.`);
  }
}
