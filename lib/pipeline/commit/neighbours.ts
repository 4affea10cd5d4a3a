/** What only the batches round a new one can show: that its ids are written another way, or have gone missing. */
import { LRUCache } from 'lru-cache';
import pMap from 'p-map';
import { quote, SketchtreeError } from '../../common/errors.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import { isDistinct, type Metric } from '../../metrics/index.js';
import { idFormWarnings } from '../../query/plan/doubts/id-forms.js';
import { READ_CONCURRENCY } from '../../storage/storage.js';
import { type Catalog, type CatalogEntry, entryOf, readCatalog, readManifest } from '../../store/catalog.js';
import type { StoreContext } from '../../store/layout.js';
import type { Manifest } from '../../store/manifest.js';
import type { BatchSummary } from '../tasks/steps.js';

/** A week, so that a weekend is compared with the one before. */
const EARLIER_BATCHES = 7;
/** Batches are asked about in order, or nearly so. */
const MANIFESTS_KEPT = 64;
/** A jump is this much of all the rows, */
const LARGE_RISE = 0.2;
/** or multiplies the empty share by this much and is not slight, or divides the other share by as much. */
const FACTOR = 5;
const SLIGHT_RISE = 0.05;
/** Small batches differ by chance. */
const STANDARD_ERRORS = 3;

interface Emptiness {
  rows: number;
  share: number;
}

/** Nothing for a batch with no rows, or whose metric of this name read another column. */
function emptinessOf({ name, column }: Metric, { schema, statistics }: Manifest): Emptiness[] {
  const { countedRows: rows, emptyValues } = statistics;
  if (rows === 0 || !schema.metrics.some((metric) => metric.name === name && metric.column === column)) return [];
  return [{ rows, share: (Object.hasOwn(emptyValues, name) ? (emptyValues[name] ?? 0) : 0) / rows }];
}

function isJump(before: Emptiness, now: Emptiness): boolean {
  const rise = now.share - before.share;
  const pooled = (now.share * now.rows + before.share * before.rows) / (now.rows + before.rows);
  if (rise <= STANDARD_ERRORS * Math.sqrt(pooled * (1 - pooled) * (1 / now.rows + 1 / before.rows))) return false;
  const isMultiplied = rise >= SLIGHT_RISE && now.share >= FACTOR * before.share;
  return rise >= LARGE_RISE || isMultiplied || FACTOR * (1 - now.share) <= 1 - before.share;
}

function emptyIdWarnings(manifest: Manifest, neighbours: readonly Manifest[]): string[] {
  const earlier = neighbours.filter(({ batch }) => batch < manifest.batch);
  const percent = (share: number): string => `${Number((100 * share).toFixed(1))}%`;
  return manifest.schema.metrics.filter(isDistinct).flatMap((metric) => {
    const [now] = emptinessOf(metric, manifest);
    const before = earlier.flatMap((other) => emptinessOf(metric, other));
    const share = Math.max(...before.map((own) => own.share));
    const rows = before.reduce((sum, own) => sum + own.rows, 0);
    // A column that is empty in every row has a warning already.
    if (!now || rows === 0 || now.share === 1 || !isJump({ rows, share }, now)) return [];
    return (
      `The ids of ${quote(metric.name)} are empty in ${percent(now.share)} of rows in ${manifest.batch}, against at ` +
      `most ${percent(share)} in the batches before. Check whether ${quote(metric.column)} was renamed or left out.`
    );
  });
}

function hasForms({ statistics }: Manifest): boolean {
  return Object.keys(statistics.idForms ?? {}).length > 0;
}

/** A manifest that cannot be read costs only a warning. */
function passOver(error: unknown): undefined {
  if (error instanceof SketchtreeError) return undefined;
  throw error;
}

/**
 * Batches commit in any order, so each is compared only once the earlier ones of its range have ended. A later batch
 * that was published after `since` is left out: it is compared in its own turn.
 */
export class Neighbours {
  readonly #context: StoreContext;
  readonly #since: number;
  readonly #manifests = new LRUCache<string, Promise<Manifest | undefined>>({ max: MANIFESTS_KEPT });

  constructor(context: StoreContext, since: number) {
    this.#context = context;
    this.#since = since;
  }

  /** The warnings of each of these batches, all of which have been published. */
  async warningsOfAll(batches: readonly string[]): Promise<Map<string, string[]>> {
    const { job, storage } = this.#context;
    const dated = batches.filter((batch) => batch !== UNDATED_BATCH);
    const catalog = dated.length > 0 ? await readCatalog(storage, job.store).catch(passOver) : undefined;
    if (!catalog) return new Map();
    const compare = async (batch: string): Promise<[string, string[]]> => {
      const entry = entryOf(catalog, batch);
      const manifest = entry && (await this.#read(entry));
      return [batch, manifest ? await this.warningsOf(manifest, catalog) : []];
    };
    return new Map(await pMap(dated, compare, { concurrency: READ_CONCURRENCY }));
  }

  /** The summaries, with what the batches round them show. */
  async review(summaries: readonly BatchSummary[]): Promise<BatchSummary[]> {
    const more = await this.warningsOfAll(
      summaries.flatMap(({ batch, state }) => (state === 'published' ? batch : [])),
    );
    return summaries.map((own) =>
      more.has(own.batch) ? { ...own, warnings: own.warnings.concat(more.get(own.batch) ?? []) } : own,
    );
  }

  async warningsOf(manifest: Manifest, { batches }: Catalog): Promise<string[]> {
    const { batch, schema, statistics } = manifest;
    const metrics = schema.metrics.filter(isDistinct).map(({ name }) => name);
    if (!hasForms(manifest) && !metrics.some((name) => Object.hasOwn(statistics.emptyValues, name))) return [];
    const earlier = batches.filter((entry) => entry.batch < batch).slice(-EARLIER_BATCHES);
    const later = batches.filter((entry) => entry.batch > batch).slice(0, 1);
    const entries = [...earlier, ...later.filter(({ committedAt }) => Date.parse(committedAt) < this.#since)];
    const read = await Promise.all(entries.map((entry) => this.#read(entry)));
    const neighbours = read.filter((other) => other !== undefined);
    // Only the nearest, so that a lasting change is told once. Every question that spans it warns too.
    const withForms = neighbours.filter(hasForms);
    const nearest = [
      ...withForms.filter((other) => other.batch < batch).slice(-1),
      ...withForms.filter((other) => other.batch > batch),
    ];
    const mixedWithin = idFormWarnings(metrics, [manifest]).length > 0;
    return [
      ...(mixedWithin ? [] : idFormWarnings(metrics, [manifest, ...nearest], batch)),
      ...emptyIdWarnings(manifest, neighbours),
    ];
  }

  #read(entry: CatalogEntry): Promise<Manifest | undefined> {
    const { job, storage } = this.#context;
    const { path } = entry.manifest;
    const manifest = this.#manifests.get(path) ?? readManifest(storage, job.store, entry).catch(passOver);
    this.#manifests.set(path, manifest);
    return manifest;
  }
}
