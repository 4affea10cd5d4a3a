import { LRUCache } from 'lru-cache';
import { pMapIterable } from 'p-map';
import { isS3, joinLocation } from '../../storage/location.js';
import type { Location, Storage } from '../../storage/storage.js';
import { type Catalog, type CatalogEntry, readCatalog, readManifest } from '../catalog.js';
import { verifyChecksum } from '../json.js';
import type { DataFile, Manifest } from '../manifest.js';
import { BufferPool } from './buffers.js';
import { type Chunk, parseFooter, type RowGroup } from './footer.js';
import { type PackedValues, unpackChunk } from './page.js';

/** Some columns of one row group. */
export interface Block {
  /** Of the file, relative to the store. */
  path: string;
  rows: number;
  chunks: Chunk[];
}

interface ReadBlock {
  rows: number;
  columns: Map<string, PackedValues>;
  /** What the columns lie in. */
  buffers: Uint8Array[];
}

export const CONCURRENT_READS = 16;
/** Reading across a gap this small costs less than another request. */
const MAX_GAP_BYTES = 32 * 1024;
/** In stored bytes. */
const CACHE_BYTES = 8 * 1024 * 1024;

const manifests = new LRUCache<string, Manifest>({ maxSize: CACHE_BYTES });
const footers = new LRUCache<string, RowGroup[]>({ maxSize: CACHE_BYTES });

/** Only for what never changes under its key. */
async function cached<Value extends object>(
  cache: LRUCache<string, Value>,
  key: string,
  size: number,
  load: () => Promise<Value>,
): Promise<Value> {
  const known = cache.get(key);
  if (known) return known;
  const value = await load();
  cache.set(key, value, { size });
  return value;
}

/** Reads one store for one question, and checks every byte that it hands on against a checksum. */
export class StoreReader {
  /** From data files. */
  bytesRead = 0;
  reads = 0;
  readonly store: Location;
  readonly #storage: Storage;
  readonly #buffers = new BufferPool();

  constructor(storage: Storage, store: Location) {
    this.#storage = storage;
    this.store = store;
  }

  /** Never cached: it is the one thing in a store that changes. */
  catalog(): Promise<Catalog> {
    return readCatalog(this.#storage, this.store);
  }

  manifest(entry: CatalogEntry): Promise<Manifest> {
    const { checksum, path, bytes } = entry.manifest;
    const load = () => readManifest(this.#storage, this.store, entry);
    return cached(manifests, `${checksum} ${this.store} ${path}`, bytes, load);
  }

  rowGroups({ path, bytes, footerBytes, footerChecksum }: DataFile): Promise<RowGroup[]> {
    return cached(footers, `${footerChecksum} ${this.store} ${path}`, footerBytes, async () => {
      const location = joinLocation(this.store, path);
      const footer = await this.#read(location, bytes - footerBytes, bytes);
      await verifyChecksum(location, footer, footerChecksum);
      return parseFooter(footer);
    });
  }

  /** Each block's columns by name, read a fixed number of blocks ahead. They last until the next are asked for. */
  async *columns(blocks: readonly Block[]): AsyncIterable<{ rows: number; columns: Map<string, PackedValues> }> {
    // A disk is read synchronously, so reading ahead would only push a block out of the processor's cache.
    const concurrency = isS3(this.store) ? CONCURRENT_READS : 1;
    for await (const { buffers, ...block } of pMapIterable(blocks, (block) => this.#readBlock(block), {
      concurrency,
    })) {
      yield block;
      for (const buffer of buffers) this.#buffers.giveBack(buffer);
    }
  }

  async #readBlock({ path, rows, chunks }: Block): Promise<ReadBlock> {
    const location = joinLocation(this.store, path);
    const columns = new Map<string, PackedValues>();
    const buffers = await Promise.all(
      coalesce(chunks).map(async (range) => {
        const bytes = await this.#read(location, range.start, range.end);
        for (const chunk of range.chunks) {
          const stored = bytes.subarray(chunk.start - range.start, chunk.end - range.start);
          await verifyChecksum(location, stored, chunk.checksum);
          columns.set(chunk.column, unpackChunk(chunk, stored, rows));
        }
        return bytes;
      }),
    );
    return { rows, columns, buffers };
  }

  #read(location: Location, start: number, end: number): Promise<Uint8Array> {
    this.reads++;
    this.bytesRead += end - start;
    return this.#storage.read(location, { start, end, allocate: (bytes) => this.#buffers.take(bytes) });
  }
}

export function blockBytes({ chunks }: Block): number {
  return chunks.reduce((sum, { start, end }) => sum + end - start, 0);
}

interface Range {
  start: number;
  end: number;
  chunks: Chunk[];
}

function coalesce(chunks: readonly Chunk[]): Range[] {
  const ranges: Range[] = [];
  for (const chunk of chunks.toSorted((a, b) => a.start - b.start)) {
    const last = ranges.at(-1);
    if (last && chunk.start - last.end <= MAX_GAP_BYTES) {
      last.end = chunk.end;
      last.chunks.push(chunk);
    } else {
      ranges.push({ start: chunk.start, end: chunk.end, chunks: [chunk] });
    }
  }
  return ranges;
}
