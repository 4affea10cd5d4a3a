import { quote } from '../../common/errors.js';
import { AMOUNT_SCALE } from '../../kernel/abi/cells.js';
import { kindOf, overflowWarning } from '../../metrics/index.js';
import { idFormWarnings } from '../../query/plan/doubts/id-forms.js';
import { joinLocation } from '../../storage/location.js';
import { entryOf, readCatalog, readManifest } from '../../store/catalog.js';
import type { RunName, StoreContext } from '../../store/layout.js';
import { type AbsentColumn, type Manifest, type RowCounts, sizeOf } from '../../store/manifest.js';
import { unpairedListWarnings } from '../map/unpaired-lists.js';
import { lookalikeWarning } from '../reduce/spellings.js';
import type { BatchSummary } from '../tasks/steps.js';

export function summaryOf({ job }: StoreContext, manifest: Manifest, state: BatchSummary['state']): BatchSummary {
  const {
    inputObjects: _,
    idForms: __,
    absentColumns = [],
    lookalikes = [],
    overflowedMetrics = [],
    undatedRows,
    reduceTasks,
    ...statistics
  } = manifest.statistics;
  const { metrics } = manifest.schema;
  const files = manifest.grains[0]?.files ?? [];
  return {
    batch: manifest.batch,
    state,
    ...statistics,
    misfitValues: statistics.misfitValues ?? {},
    ...sizeOf(manifest),
    reduceLevels: reduceTasks.length,
    files: files.map(({ path }) => joinLocation(job.store, path)),
    overlapFiles: manifest.overlaps.flatMap((overlap) =>
      overlap.files.map(({ path }) => joinLocation(job.store, path)),
    ),
    warnings: [
      ...warningsOf(statistics),
      ...absentColumns.map(absenceWarning),
      ...lookalikes.map(lookalikeWarning),
      ...overflowedMetrics.map(overflowWarning),
      ...(undatedRows
        ? [`Rows in this day's files that have no input.batchBy, and so are in no batch: ${undatedRows}.`]
        : []),
      ...unpairedListWarnings(job, statistics.listColumns),
      ...idFormWarnings(
        metrics.map(({ name }) => name),
        [manifest],
      ),
      ...metrics.flatMap((metric) => kindOf(metric).warnings?.(metric) ?? []),
    ],
  };
}

/** A repeated step, or a twin of the same run, may find that the run is published and its work folder gone. */
export async function summaryIfPublished(context: StoreContext, run: RunName): Promise<BatchSummary | undefined> {
  const catalog = await readCatalog(context.storage, context.job.store);
  const entry = entryOf(catalog, run.batch);
  if (entry?.runId !== run.runId) return undefined;
  return summaryOf(context, await readManifest(context.storage, context.job.store, entry), 'published');
}

function absenceWarning({ name, near }: AbsentColumn): string {
  const advice = near === undefined ? '' : ` Did you mean ${quote(near)}?`;
  return `No record has the column ${quote(name)}, so it is null in every row.${advice}`;
}

/** What a user should hear of a batch that succeeded. */
function warningsOf(counts: RowCounts): string[] {
  const {
    badRows,
    badRowsByCause,
    badRowSamples,
    roundedValues,
    countedRows,
    emptyValues,
    paddedColumns,
    shortenedColumns,
  } = counts;
  const warnings: string[] = [];
  if (badRows > 0) {
    const causes = Object.entries(badRowsByCause).map(([cause, rows]) => `${cause}: ${rows}`);
    warnings.push([`Malformed rows skipped: ${badRows} (${causes.join('; ')}).`, ...badRowSamples].join('\n  '));
  }
  if (roundedValues > 0) warnings.push(`Numbers rounded to ${AMOUNT_SCALE} decimal places: ${roundedValues}.`);
  const misfits = Object.entries(counts.misfitValues ?? {}).map(([place, values]) => `${values} in ${place}`);
  if (misfits.length > 0) warnings.push(`Values that did not fit an expression, and gave null: ${misfits.join('; ')}.`);
  for (const [metric, rows] of Object.entries(emptyValues)) {
    if (rows === countedRows) warnings.push(`The column of ${quote(metric)} is empty in every row.`);
  }
  if (paddedColumns.length > 0) {
    const names = paddedColumns.map(quote).join(', ');
    warnings.push(
      `Some values of ${names} start or end with a space. Nothing is trimmed, so " a" and "a" are two values.`,
    );
  }
  if (shortenedColumns.length > 0) {
    warnings.push(
      `Some ids in ${shortenedColumns.map(quote).join(', ')} are written like 1.23457E+15, as a spreadsheet shortens ` +
        'long numbers, so different ids may count as one. Export the column again with all its digits.',
    );
  }
  return warnings;
}
