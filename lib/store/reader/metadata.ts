/** A store's catalog, manifests and indexes. What never changes under its name is kept between questions. */
import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { DataError } from '../../common/errors.js';
import { joinLocation } from '../../storage/location.js';
import type { Location, Storage } from '../../storage/storage.js';
import { type Catalog, type CatalogEntry, readCatalog, readManifest } from '../catalog.js';
import { readJson, verifyChecksum } from '../json.js';
import type { DataFile, Manifest } from '../manifest.js';
import { liveSegments, type SegmentEntry } from '../segments/entries.js';
import { unpackTexts } from '../segments/keys.js';
import type { FileIndex, LeadingValues, Section, SegmentManifest, TableFile } from '../segments/manifest.js';
import { parseFooter, type RowGroup } from './footer.js';
import { type PackedValues, uncompress } from './page.js';

/** Small reads, which wait far longer than they take. */
export const CONCURRENT_LOOKUPS = 32;
/** In stored bytes. */
const CACHE_BYTES = 24 * 1024 * 1024;
const CATALOGS_KEPT = 8;
const PARTS_KEPT = 512;
/** Fewer manifests than this are quicker to fetch than a segment's, which has them all. */
const FEWEST_FROM_SEGMENT = 3;

const catalogs = new LRUCache<string, Catalog>({ max: CATALOGS_KEPT });
const parsed = new LRUCache<string, object>({ maxSize: CACHE_BYTES });
const sharedParts = new LRUCache<string, object>({ max: PARTS_KEPT });
/** They go when their catalog does. */
const manifestOfEntry = new WeakMap<CatalogEntry, Manifest>();

function shared<Part extends object>(part: Part): Part {
  const text = JSON.stringify(part);
  const known = sharedParts.get(text) ?? part;
  sharedParts.set(text, known);
  return known as Part;
}

/** Batches share one object for each part that is equal, so that a question judges each once and not each batch. */
function keep(entry: CatalogEntry, manifest: Manifest): Manifest {
  manifest.schema = shared(manifest.schema);
  manifest.multiValued = shared(manifest.multiValued);
  for (const grain of manifest.grains) grain.dimensions = shared(grain.dimensions);
  manifestOfEntry.set(entry, manifest);
  return manifest;
}

export class StoreMetadata {
  /** From data files. */
  bytesRead = 0;
  reads = 0;
  readonly store: Location;
  readonly #storage: Storage;

  constructor(storage: Storage, store: Location) {
    this.#storage = storage;
    this.store = store;
  }

  /** Always listed afresh: it is the one thing in a store that changes. */
  catalog(): Promise<Catalog> {
    return readCatalog(this.#storage, this.store, async (identity, read) => {
      const catalog = catalogs.get(identity) ?? (await read());
      catalogs.set(identity, catalog);
      return catalog;
    });
  }

  async manifest(entry: CatalogEntry): Promise<Manifest> {
    const { path, checksum, bytes } = entry.manifest;
    const load = () => readManifest(this.#storage, this.store, entry);
    return manifestOfEntry.get(entry) ?? keep(entry, await this.#remember(path, checksum, bytes, load));
  }

  /** Of some of the catalog's batches, by way of their segments where that saves requests. */
  async manifests(catalog: Catalog, entries: readonly CatalogEntry[]): Promise<Manifest[]> {
    const isUnknown = (entry: CatalogEntry): boolean => !manifestOfEntry.has(entry);
    if (entries.some(isUnknown)) {
      const wanted = new Set(entries.filter(isUnknown));
      const holders = (await liveSegments(catalog)).filter(
        ({ entry, batches }) =>
          entry.daily && batches.filter((batch) => wanted.has(batch)).length >= FEWEST_FROM_SEGMENT,
      );
      for (const { batches } of holders) for (const batch of batches) wanted.delete(batch);
      const lookUps = [
        ...holders.map((holder) => () => this.#takeManifests(holder.entry, holder.batches)),
        ...[...wanted].map((entry) => () => this.manifest(entry)),
      ];
      await pMap(lookUps, (lookUp): Promise<unknown> => lookUp(), { concurrency: CONCURRENT_LOOKUPS });
      await pMap(entries.filter(isUnknown), (entry) => this.manifest(entry), { concurrency: CONCURRENT_LOOKUPS });
    }
    return entries.map((entry) => manifestOfEntry.get(entry) as Manifest);
  }

  segmentManifest({ manifest: { path, checksum, bytes } }: SegmentEntry): Promise<SegmentManifest> {
    const location = joinLocation(this.store, path);
    return this.#remember(path, checksum, bytes, () =>
      readJson<SegmentManifest>(this.#storage, location, { checksum }),
    );
  }

  rowGroups({ path, bytes, footerBytes, footerChecksum }: DataFile): Promise<RowGroup[]> {
    const footer = { start: bytes - footerBytes, end: bytes, checksum: footerChecksum };
    return this.#section(path, footer, footerBytes, parseFooter);
  }

  async fileIndex({ path, index }: TableFile): Promise<FileIndex> {
    if ('groups' in index) return index;
    return this.#section(path, index, index.end - index.start, (bytes) => JSON.parse(new TextDecoder().decode(bytes)));
  }

  leadingValues(path: string, { count, texts }: LeadingValues): Promise<PackedValues> {
    return this.#section(path, texts, texts.plainBytes, (bytes) =>
      unpackTexts(uncompress(bytes, texts.plainBytes), count),
    );
  }

  /** Empty for a metric that has none. */
  async leadingSizes(path: string, { sizes }: LeadingValues, metric: string): Promise<Float32Array> {
    const section = sizes.find((listed) => listed.metric === metric);
    if (!section) return new Float32Array();
    return this.#section(
      path,
      section,
      section.end - section.start,
      (bytes) => new Float32Array(new Uint8Array(bytes).buffer),
    );
  }

  /** Counts the read. */
  protected read(
    path: string,
    start: number,
    end: number,
    allocate?: (bytes: number) => Uint8Array,
  ): Promise<Uint8Array> {
    this.reads++;
    this.bytesRead += end - start;
    return this.#storage.read(joinLocation(this.store, path), { start, end, allocate });
  }

  async #takeManifests(segment: SegmentEntry, batches: readonly CatalogEntry[]): Promise<void> {
    try {
      const copies = (await this.segmentManifest(segment)).batches ?? [];
      for (const [index, entry] of batches.entries()) if (copies[index]) keep(entry, copies[index]);
    } catch (error) {
      // The batches have their own.
      if (!(error instanceof DataError)) throw error;
    }
  }

  #section<Value extends object>(
    path: string,
    { start, end, checksum }: Section,
    size: number,
    parse: (bytes: Uint8Array) => Value,
  ): Promise<Value> {
    return this.#remember(path, checksum, size, async () => {
      const bytes = await this.read(path, start, end);
      await verifyChecksum(joinLocation(this.store, path), bytes, checksum);
      return parse(bytes);
    });
  }

  async #remember<Value extends object>(path: string, checksum: string, size: number, load: () => Promise<Value>) {
    const key = `${checksum} ${this.store} ${path}`;
    const known = parsed.get(key);
    if (known) return known as Value;
    const value = await load();
    parsed.set(key, value, { size: Math.max(1, size) });
    return value;
  }
}
