/** Counting rows, and naming the bad ones. */
import { DataError } from '../../common/errors.js';
import type { BadRow } from '../../input/formats/reader.js';
import { areOnOnePath } from '../../query/plan/doubts/lists.js';
import type { Location } from '../../storage/storage.js';
import type { IdForm, RowStatistics } from '../../store/manifest.js';

const SAMPLES_KEPT = 5;

export interface PlacedRow extends BadRow {
  location: Location;
}

/** Statistics whose samples are not text yet, since a split does not know which line of the file it starts on. */
export interface Tally extends Omit<RowStatistics, 'badRowSamples'> {
  /** Columns in which some row had a list, if only of one item. */
  anyListColumns?: string[];
  samples: PlacedRow[];
}

export function emptyTally(): Tally {
  const rows = { rows: 0, countedRows: 0, filteredRows: 0, badRows: 0 };
  return {
    ...rows,
    badRowsByCause: {},
    emptyValues: {},
    roundedValues: 0,
    listColumns: [],
    paddedColumns: [],
    shortenedColumns: [],
    samples: [],
  };
}

function addCounts(a: Record<string, number>, b: Record<string, number>): Record<string, number> {
  const sums = new Map(Object.entries(a));
  for (const [name, count] of Object.entries(b)) sums.set(name, (sums.get(name) ?? 0) + count);
  return Object.fromEntries([...sums].sort(([first], [second]) => (first < second ? -1 : 1)));
}

function unite<Name extends string>(a: readonly Name[] = [], b: readonly Name[] = []): Name[] {
  return [...new Set([...a, ...b])].sort();
}

function uniteForms(a: Tally['idForms'] = {}, b: Tally['idForms'] = {}): Record<string, IdForm[]> {
  const forms = new Map(Object.entries(a));
  for (const [column, own] of Object.entries(b)) forms.set(column, unite(forms.get(column), own));
  return Object.fromEntries([...forms].sort(([first], [second]) => (first < second ? -1 : 1)));
}

/** The first few in the input, so that the choice does not depend on the splits. */
function firstRows(rows: PlacedRow[]): PlacedRow[] {
  rows.sort((a, b) => (a.location === b.location ? a.line - b.line : a.location < b.location ? -1 : 1));
  return rows.slice(0, SAMPLES_KEPT);
}

export function noteBadRow(tally: Tally, row: PlacedRow): void {
  tally.rows++;
  tally.badRows++;
  tally.badRowsByCause[row.cause] = (tally.badRowsByCause[row.cause] ?? 0) + 1;
  tally.samples = firstRows([...tally.samples, row]);
}

export function shiftRow(row: PlacedRow, linesBefore: number): PlacedRow {
  return { ...row, line: row.line + linesBefore };
}

/** `linesBefore` is how far into its object `next` starts. */
export function addTallies(total: Tally, next: Tally, linesBefore: number): Tally {
  return {
    rows: total.rows + next.rows,
    countedRows: total.countedRows + next.countedRows,
    filteredRows: total.filteredRows + next.filteredRows,
    badRows: total.badRows + next.badRows,
    badRowsByCause: addCounts(total.badRowsByCause, next.badRowsByCause),
    emptyValues: addCounts(total.emptyValues, next.emptyValues),
    misfitValues: addCounts(total.misfitValues ?? {}, next.misfitValues ?? {}),
    roundedValues: total.roundedValues + next.roundedValues,
    undatedRows: (total.undatedRows ?? 0) + (next.undatedRows ?? 0) || undefined,
    listColumns: unite(total.listColumns, next.listColumns),
    anyListColumns: unite(total.anyListColumns, next.anyListColumns),
    idForms: uniteForms(total.idForms, next.idForms),
    paddedColumns: unite(total.paddedColumns, next.paddedColumns),
    shortenedColumns: unite(total.shortenedColumns, next.shortenedColumns),
    samples: firstRows([...total.samples, ...next.samples.map((row) => shiftRow(row, linesBefore))]),
  };
}

function describeRow({ location, unit, line, cause, detail }: PlacedRow): string {
  return `${location}, ${unit} ${line}: ${cause}: ${detail.replace(/[^.?]$/, '$&.')}`;
}

export function rowCountsOf({ samples, anyListColumns = [], ...counts }: Tally): RowStatistics {
  // A field that only one item of a list has looks like a list of one.
  const sparse = anyListColumns.filter((column) => counts.listColumns.some((other) => areOnOnePath(column, other)));
  return { ...counts, listColumns: unite(counts.listColumns, sparse), badRowSamples: samples.map(describeRow) };
}

/** A row that stops the run. */
export class RowError extends DataError {
  constructor(
    readonly row: PlacedRow,
    readonly advice = '',
  ) {
    super(`${describeRow(row)} ${advice}`.trimEnd());
  }
}

export function checkBadRowLimit({ badRows, samples: [first] }: Tally, maxBadRows: number): void {
  if (badRows <= maxBadRows || !first) return;
  throw new RowError(
    first,
    maxBadRows === 0
      ? 'To skip malformed rows, set input.maxBadRows.'
      : `There are more malformed rows than the ${maxBadRows} that input.maxBadRows allows.`,
  );
}
