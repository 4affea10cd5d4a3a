import { addDays, type Day, dayNumber } from '../../common/days.js';
import type { Filter } from '../../expressions/index.js';
import { UNDATED_BATCH } from '../../job/batches.js';
import { storedSchemaOf } from '../../job/row-settings.js';
import type { Metric } from '../../metrics/index.js';
import type { CatalogEntry } from '../../store/catalog.js';
import type { Manifest } from '../../store/manifest.js';
import type { StoreReader } from '../../store/reader/reader.js';
import type { QueryContext } from '../context.js';
import { formFor, type Grouping, groupsBy, type Lane, type MergeSpec } from '../merge/spec.js';
import { keyColumnsOf } from '../merge/stored-rows.js';
import { type DayRun, DaySelection, dayFilter } from './days.js';
import { coverageWarnings, holdsWhole, readCoverage } from './doubts/coverage.js';
import { driftWarnings } from './doubts/drift.js';
import { SchemaHistory } from './doubts/history.js';
import { idFormWarnings } from './doubts/id-forms.js';
import { unpairedListWarnings } from './doubts/lists.js';
import { emptyStoreWarning, otherJobWarnings } from './doubts/origin.js';
import { settingWarnings } from './doubts/settings.js';
import { chooseGrains, type GrainChoice } from './grains.js';
import { type Layout, layOut } from './lanes.js';
import { type Pieces, type Snapshot, selectPieces } from './pieces.js';
import { filterFor, type Scan, scansOf } from './scans.js';

/** A merge as a question asks for it, with the metrics as the job declares them today. */
export interface MergeRequest {
  from?: Day;
  to?: Day;
  /** The days before `from` are read too. */
  withHistory?: boolean;
  where?: Filter;
  /** The question makes no sense for rows with no day. */
  needsDays?: boolean;
  by: Grouping[];
  lanes: Lane[];
}

/** How one snapshot of the store answers a request. */
export interface Plan extends Layout {
  /** As all the lanes together see it. */
  snapshot: Snapshot;
  scans: (Scan & Pieces)[];
  /** Of each lane of the request, as it was stored, at its smallest size. */
  metrics: Metric[];
  /** Of every scan, so a batch may have several. */
  choices: GrainChoice<Manifest>[];
  /** No two stored keys fall in one group, so a group is finished as soon as it is read. */
  keysAreGroups: boolean;
  /** The first and last day that a batch covers. */
  span: DayRun | undefined;
  /** Of those that the request takes in. */
  daysWithRows: Day[];
  /** Whether the request takes in the day, and the store has all of it. */
  isWholeDay(day: Day): boolean;
  warnings: string[];
}

const DAYLESS_WARNING = 'Some rows have no day, and are left out. A job gives rows their days with "time".';
/** Rows further than this from their batch's date are strays, which say nothing of other batches. */
const LONGEST_REACH = 7;

export async function planMerge(
  reader: StoreReader,
  { dataset, storage }: QueryContext,
  request: MergeRequest,
): Promise<Plan> {
  const common = commonFilters(request);
  const filter = filterFor(common, request.lanes);
  const days = new DaySelection(filter);
  const catalog = await reader.catalog();
  const { batches } = catalog;
  const mayFeed = mayFeedTest(batches, days);
  const entries = batches.filter((entry) => mayHaveRows(entry, days) || mayFeed(entry.batch));
  const manifests = await reader.manifests(catalog, entries);
  const coverage = await readCoverage(reader, batches, (day) => days.has(day));
  const hasRows = (manifest: Manifest) => manifest.days.some((day) => days.has(day));
  const relevant = manifests.filter(hasRows);
  const daysWithRows = [...new Set(relevant.flatMap((manifest) => manifest.days))]
    .filter((day) => day !== null)
    .filter((day) => days.has(day));

  const history = new SchemaHistory(relevant, days);
  const lanes = request.lanes.map((lane) => ({ ...lane, metric: formFor(lane, history.storedMetric(lane.metric)) }));
  const spec: MergeSpec = { by: request.by, filter, lanes };
  for (const column of keyColumnsOf(spec)) if (column !== 'day') history.checkDimension(column);
  const choices = chooseGrains(relevant, spec);
  const layout = layOut(spec, choices);

  // One set can ask for days that are missing while another sets no limit at all.
  const selections = [...new Set(lanes.map((lane) => lane.filter))].map((own) =>
    own ? new DaySelection({ kind: 'and', parts: [filter, own] }) : days,
  );
  if (request.withHistory) {
    selections.push(new DaySelection(filterFor(commonFilters({ ...request, withHistory: false }), lanes)));
  }
  const isRead = manifests.map((manifest) => hasRows(manifest) || days.has(manifest.batch));
  const behind = manifests.filter(({ batch }, index) => isRead[index] || mayFeed(batch));
  const warnings = [
    ...otherJobWarnings(
      entries.filter((_, index) => isRead[index]),
      dataset,
    ),
    ...coverageWarnings(coverage, daysWithRows, selections),
    ...settingWarnings(behind, storedSchemaOf(dataset)),
    ...history.warnings,
    ...driftWarnings(relevant, spec, dataset.schema),
    ...unpairedListWarnings(relevant, request),
    ...idFormWarnings(
      lanes.map(({ metric }) => metric.name),
      relevant,
    ),
  ];
  if (batches.length === 0) warnings.unshift(await emptyStoreWarning(storage, dataset));
  if (!days.has(null) && manifests.some((manifest) => manifest.days.includes(null))) {
    warnings.push(DAYLESS_WARNING);
  }
  const snapshot = { catalog, choices, days };
  const scans = scansOf(spec, common, layout, snapshot);
  return {
    scans: await withPieces(reader, scans),
    snapshot,
    ...layout,
    metrics: lanes.map(({ metric }) => metric),
    choices: scans.flatMap((scan) => scan.snapshot.choices),
    keysAreGroups: scans.length === 1 && keysAreGroups(choices, relevant[0], request.by),
    span: coverage.span,
    daysWithRows,
    isWholeDay: (day) => days.has(day) && holdsWhole(coverage, day),
    warnings,
  };
}

export function withPieces(reader: StoreReader, scans: readonly Scan[]): Promise<Plan['scans']> {
  return Promise.all(
    scans.map(async (scan) => ({ ...scan, ...(await selectPieces(reader, scan.snapshot, scan.spec)) })),
  );
}

function keysAreGroups(
  choices: readonly GrainChoice[],
  manifest: Manifest | undefined,
  by: readonly Grouping[],
): boolean {
  const [only, ...others] = choices;
  if (!only || others.length > 0) return false;
  const varying = [...(manifest?.days.length === 1 ? [] : ['day']), ...only.grain.dimensions];
  return varying.every((column) => groupsBy(by, column));
}

/** What a row must pass, whichever lane it goes to. */
function commonFilters({ from, to, withHistory, where, needsDays }: MergeRequest): Filter[] {
  const parts = [from && !withHistory && dayFilter(from, '>='), to && dayFilter(to, '<='), where].filter(
    (part) => !!part,
  );
  if (needsDays) parts.push({ kind: 'not', part: dayFilter(null) });
  return parts;
}

/** The catalog gives each batch's range of days, but only its manifest says whether some rows have none. */
function mayHaveRows({ firstDay: first, lastDay: last }: CatalogEntry, days: DaySelection): boolean {
  return !first || !last || days.has(null) || days.touches({ first, last });
}

/**
 * Whether a batch would have rows for these days under other settings: its filter may have dropped them, or its time
 * column put them elsewhere. It may reach as far from its own date as the store's batches are seen to.
 */
function mayFeedTest(batches: readonly CatalogEntry[], days: DaySelection): (batch: string) => boolean {
  let [before, after] = [0, 0];
  const farther = (reach: number, from: Day, to: Day): number => {
    const distance = from < to ? dayNumber(to) - dayNumber(from) : 0;
    return distance > reach && distance <= LONGEST_REACH ? distance : reach;
  };
  for (const { batch, firstDay, lastDay } of batches) {
    if (batch === UNDATED_BATCH) return () => true;
    before = farther(before, firstDay ?? batch, batch);
    after = farther(after, batch, lastDay ?? batch);
  }
  return (batch) =>
    days.has(batch) ||
    (before + after > 0 && days.touches({ first: addDays(batch, -before), last: addDays(batch, after) }));
}
