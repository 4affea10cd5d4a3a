import { addDays, type Day, dayNumber, daysBetween, describeDays } from '../../../common/days.js';
import { UNDATED_BATCH } from '../../../job/batches.js';
import type { CatalogEntry } from '../../../store/catalog.js';
import type { StoreReader } from '../../../store/reader/reader.js';
import type { DayRun, DaySelection } from '../days.js';
import { type UnfinishedDay, unfinishedDays, unfinishedWarnings } from './edges.js';

/** A longer gap is reported whole, not sifted day by day. */
const LONGEST_SIFTED_GAP = 4000;
/** In an input with no dates in its path, up to this many days, this far from the rest, are taken for wrong clocks. */
const STRAYS = { mostDays: 3, leastGap: 32 };

/** Which days the store can vouch for. */
export interface Coverage {
  /** The days for which the input was read, in order. A dated batch vouches for its own date alone. */
  runs: DayRun[];
  /** From the first such day to the last, leaving out those of stray events. */
  span: DayRun | undefined;
  /** Among the days that the question takes in. */
  unfinished: UnfinishedDay[];
}

const runsOfBatches = new WeakMap<readonly CatalogEntry[], DayRun[]>();

export async function readCoverage(
  reader: StoreReader,
  batches: readonly CatalogEntry[],
  matters: (day: Day) => boolean,
): Promise<Coverage> {
  const undated = batches.find(({ batch }) => batch === UNDATED_BATCH);
  if (undated) {
    const days = (await reader.manifest(undated)).days.filter((day) => day !== null);
    const whole = spanOf(runsOf(days, 1));
    const span = spanWithoutStrays(days, addDays(undated.committedAt.slice(0, 10), STRAYS.leastGap));
    return { runs: whole ? [whole] : [], span, unfinished: [] };
  }
  const runs =
    runsOfBatches.get(batches) ??
    runsOf(
      batches.map(({ batch }) => batch),
      1,
    );
  runsOfBatches.set(batches, runs);
  return { runs, span: spanOf(runs), unfinished: await unfinishedDays(reader, batches, runs, matters) };
}

/** Joins sorted days that are at most `step` apart. */
function runsOf(days: readonly Day[], step: number): (DayRun & { count: number })[] {
  const runs: (DayRun & { count: number })[] = [];
  let previous = Number.NEGATIVE_INFINITY;
  for (const day of days) {
    const [run, number] = [runs.at(-1), dayNumber(day)];
    if (run && number - previous <= step) Object.assign(run, { last: day, count: run.count + 1 });
    else runs.push({ first: day, last: day, count: 1 });
    previous = number;
  }
  return runs;
}

function spanOf(runs: readonly DayRun[]): DayRun | undefined {
  const [first, last] = [runs[0]?.first, runs.at(-1)?.last];
  return first && last ? { first, last } : undefined;
}

function spanWithoutStrays(days: readonly Day[], future: Day): DayRun | undefined {
  const clusters = runsOf(days, STRAYS.leastGap);
  const past = clusters.filter(({ first }) => first < future);
  const candidates = past.length > 0 ? past : clusters;
  const largest = candidates.reduce((most, { count }) => Math.max(most, count), 0);
  return spanOf(candidates.filter(({ count }) => count > STRAYS.mostDays || count === largest));
}

/** Whether the store has all of a day. */
export function holdsWhole({ runs, span, unfinished }: Coverage, day: Day): boolean {
  const holds = ({ first, last }: DayRun) => first <= day && day <= last;
  return span !== undefined && holds(span) && runs.some(holds) && !unfinished.some((edge) => edge.day === day);
}

/** Names the days that some selection takes in and that no batch, or only one of two, covers. */
export function coverageWarnings(
  { runs: covered, unfinished }: Coverage,
  daysWithRows: readonly Day[],
  selections: readonly DaySelection[],
): string[] {
  const missingDays = new Set<Day>();
  const longGaps = new Set<string>();
  for (const days of selections) {
    for (const { first, last } of gapsFor(days, covered, daysWithRows)) {
      if (dayNumber(last) - dayNumber(first) > LONGEST_SIFTED_GAP) longGaps.add(`${first} to ${last}`);
      else for (const day of daysBetween(first, last)) if (days.has(day)) missingDays.add(day);
    }
  }
  const missing = [describeDays([...missingDays].sort()), ...longGaps].filter(Boolean).join(', ');
  const gaps = missing ? [`No batch covers ${missing}, so counts that take in those days may be low.`] : [];
  return [...gaps, ...unfinishedWarnings(unfinished)];
}

/** Where a selection sets no limit, it is taken to mean what the store covers, and any stray rows outside that. */
function gapsFor(days: DaySelection, covered: readonly DayRun[], daysWithRows: readonly Day[]): DayRun[] {
  const limits = days.limits();
  const first = limits.first ?? earliest(covered[0]?.first, limits.last);
  const last = limits.last ?? latest(covered.at(-1)?.last, limits.first);
  if (!first || !last) return [];
  const strays = daysWithRows.filter((day) => day < first || day > last).map((day) => ({ first: day, last: day }));
  return [...gapsIn({ first, last }, covered), ...strays].filter((gap) => days.touches(gap));
}

function earliest(a: Day | undefined, b: Day | undefined): Day | undefined {
  return a === undefined || (b !== undefined && b < a) ? b : a;
}

function latest(a: Day | undefined, b: Day | undefined): Day | undefined {
  return a === undefined || (b !== undefined && b > a) ? b : a;
}

function gapsIn(range: DayRun, covered: readonly DayRun[]): DayRun[] {
  const gaps: DayRun[] = [];
  let next = range.first;
  for (const { first, last } of covered) {
    if (last < next) continue;
    if (first > range.last) break;
    if (first > next) gaps.push({ first: next, last: addDays(first, -1) });
    if (last >= range.last) return gaps;
    next = addDays(last, 1);
  }
  return [...gaps, { first: next, last: range.last }];
}
