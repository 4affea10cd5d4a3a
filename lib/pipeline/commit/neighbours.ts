/** What only the batches round a new one can show: that its ids are written another way, or have gone missing. */
import { quote, SketchtreeError } from '../../common/errors.js';
import { isDistinct, type Metric } from '../../metrics/index.js';
import { idFormWarnings } from '../../query/plan/id-forms.js';
import { type Catalog, readManifest } from '../../store/catalog.js';
import type { StoreContext } from '../../store/layout.js';
import type { Manifest } from '../../store/manifest.js';

/** A week, so that a weekend is compared with the one before. */
const EARLIER_BATCHES = 7;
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

/** The published batches just before and after. One that cannot be read costs only a warning. */
async function readNeighbours(
  { job, storage }: StoreContext,
  { batches }: Catalog,
  batch: string,
): Promise<Manifest[]> {
  const passOver = (error: unknown): never[] => {
    if (error instanceof SketchtreeError) return [];
    throw error;
  };
  const earlier = batches.filter((entry) => entry.batch < batch).slice(-EARLIER_BATCHES);
  const later = batches.filter((entry) => entry.batch > batch).slice(0, 1);
  const reads = [...earlier, ...later].map((entry) => readManifest(storage, job.store, entry).catch(passOver));
  return (await Promise.all(reads)).flat();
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

/** Warnings for a batch that has just been published. */
export async function neighbourWarnings(
  context: StoreContext,
  catalog: Catalog,
  manifest: Manifest,
): Promise<string[]> {
  const { batch, schema, statistics } = manifest;
  const metrics = schema.metrics.filter(isDistinct).map(({ name }) => name);
  const hasForms = Object.keys(statistics.idForms ?? {}).length > 0;
  const hasEmptyIds = metrics.some((name) => Object.hasOwn(statistics.emptyValues, name));
  if (!hasForms && !hasEmptyIds) return [];
  const neighbours = await readNeighbours(context, catalog, batch);
  // Only the nearest, so that a lasting change is told once. Every question that spans it warns too.
  const withForms = neighbours.filter((other) => Object.keys(other.statistics.idForms ?? {}).length > 0);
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
