import { DataError } from '../../../common/errors.js';
import type { DecimalMark } from '../../../kernel/abi/values.js';
import { MissingObjectError } from '../../../storage/errors.js';
import type { Location, Storage } from '../../../storage/storage.js';
import { ListAligner } from '../cells/aligned.js';
import { type Absence, absenceOf, mayBeAbsent, missingColumnError } from '../column-names.js';
import { decimalMarkOfTyped, type NumberForm } from '../decimal-mark.js';
import { folderColumns, folderValue } from '../folder-columns.js';
import type { ColumnRequest, InputObject, InputSource, RowSink, Split, SplitOutcome } from '../reader.js';
import { findField, type Leaf, leavesOf } from './fields.js';
import { type Footer, readFooter } from './footer.js';
import { isFractional } from './pages/conversion.js';
import type { Selection } from './row-group.js';
import { ColumnChoice, type Delivery, scanRowGroups } from './scan.js';
import { Unnester } from './unnest.js';
import { chooseByName, viewedLeaves } from './view/columns.js';
import { skippedRows } from './view/skipped-rows.js';

/** The dotted path of each column that holds values. */
export async function parquetColumnNames(storage: Storage, object: InputObject): Promise<string[]> {
  return leavesOf((await readFooter(storage, object)).schema).map(({ name }) => name);
}

export async function readParquetSplit(source: InputSource, split: Split, sink: RowSink): Promise<SplitOutcome> {
  try {
    return await readRows(source, split, sink);
  } catch (error) {
    if (!(error instanceof MissingObjectError && split.object.view)) throw error;
    throw new DataError(
      `${error.location} does not exist, though its table lists it. If the table was vacuumed during the run, run again.`,
      { cause: error },
    );
  }
}

async function readRows(source: InputSource, split: Split, sink: RowSink): Promise<SplitOutcome> {
  const { location, view } = split.object;
  const footer = await readFooter(source.storage, split.object);
  const { schema, rowGroups } = footer;
  const { unnest } = source.options;
  const aligner = new ListAligner(sink);
  let unnester: Unnester | undefined;
  try {
    if (unnest !== undefined && rowGroups.length > 0) {
      const leaves = view
        ? viewedLeaves({ schema, location, needsIds: view.needsIds }, view.columns)
        : leavesOf(schema);
      unnester = new Unnester(unnest, source.columns, leaves, aligner.sink, location);
    }
    const columns = unnester?.columns ?? source.columns;
    return await readGroups({ ...source, columns }, split, (unnester ?? aligner).sink, footer, (choice) =>
      aligner.align(choice.keepItemsApart(columns, unnester?.list)),
    );
  } finally {
    unnester?.release();
    aligner.release();
  }
}

async function readGroups(
  source: InputSource,
  split: Split,
  sink: RowSink,
  { schema, rowGroups }: Footer,
  arrangeLists: (choice: ColumnChoice) => void,
): Promise<SplitOutcome> {
  const { storage, columns } = source;
  const { object } = split;
  const { location, view } = object;
  const groups = rowGroups.filter(
    ({ start }) => start >= split.start && (start < split.end || split.end === object.size),
  );
  const part = { storage, object, location, schema, groups, constants: view?.constants, needsIds: view?.needsIds };
  // A file with no rows need have no columns, as pandas writes an empty frame.
  let choice = new ColumnChoice();
  let absence: Absence = { absentColumns: [], otherColumns: [] };
  if (rowGroups.length === 0) absence.absentColumns = columns.map(({ name }) => name);
  else if (view) choice = chooseByName(part, view.columns, columns);
  else ({ choice, absence } = chooseColumns(columns, leavesOf(schema), location));
  arrangeLists(choice);
  sink.engine.exports.setDecimalMark(decimalMarkOf(source, choice.selections, location));
  sink.begin(split.start);

  const splitRow = groups[0]?.firstRow ?? 0;
  const lines = groups.reduce((sum, { rows }) => sum + rows, 0);
  const splitBytes = Math.max(0, Math.min(split.end, object.size) - split.start);
  let reported = 0;
  const advanceTo = (share: number): void => {
    sink.advance(Math.floor(share * splitBytes) - reported);
    reported = Math.floor(share * splitBytes);
  };

  const skipped = view && (await skippedRows(part, view, sink));
  const deliver: Delivery = (rowCount, firstRow) => {
    advanceTo((firstRow + rowCount - splitRow) / lines);
    const kept = skipped?.dropFrom(sink.cells, columns.length, rowCount, firstRow) ?? rowCount;
    const lineOf = (row: number): number => (skipped?.rowOutside(firstRow, row) ?? firstRow + row) - splitRow + 1;
    return kept === 0 ? undefined : sink.accept(kept, (row) => ({ line: lineOf(row), unit: 'row' }));
  };
  try {
    await scanRowGroups({ storage, object, choice, groups: skipped?.notCovered(groups) ?? groups }, sink, deliver);
  } finally {
    skipped?.release();
  }
  advanceTo(1);
  return { nextRecord: split.end, lines, ...absence };
}

/** Finds each requested column in the file, or else among the folders above it. */
function chooseColumns(
  wanted: readonly ColumnRequest[],
  leaves: readonly Leaf[],
  location: Location,
): { choice: ColumnChoice; absence: Absence } {
  const above = folderColumns(location);
  const choice = new ColumnChoice();
  const names = [...leaves.map((leaf) => leaf.name), ...above.keys()];
  const absent: string[] = [];
  for (const [column, request] of wanted.entries()) {
    const { name, uses } = request;
    const field = findField(name, leaves, location);
    if (field) {
      choice.addField(column, field, uses);
      continue;
    }
    const value = folderValue(name, above);
    if (value === undefined) {
      const maps = leaves.flatMap(({ map }) => map?.name ?? []);
      if (!mayBeAbsent(request, [...names, ...maps])) throw missingColumnError(request, names, location);
      absent.push(name);
    }
    choice.constants.set(column, value ?? null);
  }
  return { choice, absence: absenceOf(absent, names, location) };
}

function decimalMarkOf({ options }: InputSource, selections: readonly Selection[], location: Location): DecimalMark {
  const forms = new Set<NumberForm>();
  for (const { leaf, uses } of selections) {
    if (!uses.includes('number') && !uses.includes('long')) continue;
    if (isFractional(leaf.element)) forms.add('fraction');
    else if (leaf.element.type === 'BYTE_ARRAY') forms.add('text');
  }
  return decimalMarkOfTyped(options.decimal, forms, location);
}
