/**
 * Folders that are cut in another zone than the job's share each day between two batches, so a day at the edge of
 * what is stored is incomplete although its own batch is there. Only the stored days can show how folders are cut.
 */
import { addDays, type Day, dayInZone } from '../../../common/days.js';
import type { CatalogEntry } from '../../../store/catalog.js';
import type { StoreReader } from '../../../store/reader/reader.js';
import type { DayRun } from '../days.js';

/** A day, and the absent batch that holds the rest of it. */
export interface UnfinishedDay {
  day: Day;
  awaits: Day;
}

/** How many batches near an edge are asked. Half must agree, so that a late event or two say nothing. */
const WITNESSES = 8;
/** When the zone gives no reason to expect rows of the next day, fewer batches than this may be wrong clocks. */
const FEWEST_UNEXPECTED = 3;

/** `runs` are the unbroken runs of the dated `batches`. */
export async function unfinishedDays(
  reader: StoreReader,
  batches: readonly CatalogEntry[],
  runs: readonly DayRun[],
  matters: (day: Day) => boolean,
): Promise<UnfinishedDay[]> {
  const filled = batches.filter(({ firstDay }) => firstDay !== null);
  let next = 0;
  const nearest = (day: Day): CatalogEntry[] => {
    while ((filled[next]?.batch ?? day) < day) next++;
    const start = Math.max(0, Math.min(next - WITNESSES / 2, filled.length - WITNESSES));
    return filled.slice(start, start + WITNESSES);
  };
  const check = async (day: Day, step: 1 | -1): Promise<UnfinishedDay[]> =>
    matters(day) && (await reachInto(reader, nearest(day), step)) ? [{ day, awaits: addDays(day, -step) }] : [];
  return (await Promise.all(runs.flatMap(({ first, last }) => [check(first, 1), check(last, -1)]))).flat();
}

/** Whether these batches, as a rule, hold part of the day that lies `step` from their own. */
async function reachInto(reader: StoreReader, witnesses: readonly CatalogEntry[], step: 1 | -1): Promise<boolean> {
  const suspects = witnesses.filter(({ batch, firstDay, lastDay }) =>
    step > 0 ? (lastDay ?? batch) > batch : (firstDay ?? batch) < batch,
  );
  if (2 * suspects.length < witnesses.length) return false;
  const manifests = await Promise.all(suspects.map((entry) => reader.manifest(entry)));
  const reaching = manifests.filter(({ batch, days }) => days.includes(addDays(batch, step)));
  const latest = reaching.at(-1);
  if (!latest || 2 * reaching.length < witnesses.length) return false;
  // Late events also fall on the day before, so that counts only where a UTC folder would explain it.
  const { batch, schema } = latest;
  const edge = new Date(`${batch}T${step > 0 ? '23:59' : '00:00'}:00Z`);
  const isExpected = schema.zone !== 'UTC' && dayInZone(edge, schema.zone) !== batch;
  return isExpected || (step > 0 && reaching.length >= FEWEST_UNEXPECTED);
}

export function unfinishedWarnings(unfinished: readonly UnfinishedDay[]): string[] {
  const word = (isLast: boolean, state: string): string[] => {
    const edges = unfinished.filter(({ day, awaits }) => awaits > day === isLast);
    if (edges.length === 0) return [];
    const [days, batches] = [edges.map(({ day }) => day).join(', '), edges.map(({ awaits }) => awaits).join(', ')];
    return [
      `${days} ${edges.length === 1 ? 'is' : 'are'} ${state}, so counts may be low: each batch holds part of the day ` +
        `${isLast ? 'before' : 'after'} its own, as when folders are cut in another zone than the job's, and no ` +
        `batch is stored for ${batches}.`,
    ];
  };
  return [...word(false, 'incomplete'), ...word(true, 'still filling')];
}
