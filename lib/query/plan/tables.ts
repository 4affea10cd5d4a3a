/** Which row groups of a segment's table a question reads, and whether a total can stand for its days. */
import pMap from 'p-map';
import type { Day } from '../../common/days.js';
import {
  compilePruner,
  type Filter,
  filterColumns,
  predicatesOf,
  rangeOfValue,
  type ValueRange,
} from '../../expressions/index.js';
import { CONCURRENT_LOOKUPS } from '../../store/reader/metadata.js';
import type { StoreReader } from '../../store/reader/reader.js';
import { compileValueTest, type ValueTest } from '../../store/segments/keys.js';
import type { FileIndex, GroupIndex, KeyRanges, TableFile } from '../../store/segments/manifest.js';
import type { SegmentBlock } from '../../store/segments/read-group.js';
import { periodNumber } from '../calendar/periods.js';
import { isPeriodic, type MergeSpec } from '../merge/spec.js';
import { keyColumnsOf } from '../merge/stored-rows.js';
import { type BlockSelection, joinSelections } from './blocks.js';
import { DaySelection } from './days.js';

/** With no more row groups than this left in a file, their own keys are as quick to ask as the file's list. */
const FEW_ROW_GROUPS = 2;
const FAR_ENDS = [
  { min: '\u0001', max: '\u0002' },
  { min: '\u{10fffe}', max: '\u{10ffff}' },
];

export interface Table {
  files: TableFile[];
  keys: string[];
  values: string[];
  /** For a total: one of its days. */
  day?: Day;
}

/** As much of a filter as can be asked of one column alone. Undefined if that passes every value. */
export function partOver(filter: Filter, column: string): Filter | undefined {
  const columns = filterColumns(filter);
  if (!columns.includes(column)) return undefined;
  if (columns.length === 1) return filter;
  if (!('parts' in filter)) return undefined;
  const parts = filter.parts.flatMap((part) => partOver(part, column) ?? []);
  const isNarrowing = filter.kind === 'and' ? parts.length > 0 : parts.length === filter.parts.length;
  return isNarrowing ? { kind: filter.kind, parts } : undefined;
}

export class TablePlanner {
  /** Whether the filter reads any column but `day`. */
  readonly filtersKeys: boolean;
  readonly #reader: StoreReader;
  readonly #spec: MergeSpec;
  readonly #keyColumns: string[];
  readonly #mayPass: ReturnType<typeof compilePruner>;
  readonly #leadingTests = new Map<string, ValueTest | undefined>();
  /** What the question can see of a day. Undefined if it mixes the day with another column. */
  readonly #dayViews: ((day: Day) => unknown)[] | undefined;

  constructor(reader: StoreReader, spec: MergeSpec) {
    this.#reader = reader;
    this.#spec = spec;
    this.#keyColumns = keyColumnsOf(spec);
    this.#mayPass = compilePruner(spec.filter);
    this.filtersKeys = filterColumns(spec.filter).some((name) => name !== 'day');
    const filters = [spec.filter, ...spec.lanes.flatMap(({ filter }) => filter ?? [])];
    const ofDays = [...new Set(filters.flatMap(predicatesOf))].filter((part) => filterColumns(part).includes('day'));
    // A predicate that is not true may be false or unknown, and `not` tells those apart.
    const selections = ofDays.flatMap((part) => [new DaySelection(part), new DaySelection({ kind: 'not', part })]);
    this.#dayViews = ofDays.some((part) => filterColumns(part).length > 1)
      ? undefined
      : [
          ...spec.by.filter(isPeriodic).map((calendar) => (day: Day) => periodNumber(calendar, day)),
          ...selections.map((selection) => (day: Day) => selection.has(day)),
        ];
  }

  /** Whether the answer would be the same if all these days were one. */
  treatsAlike(days: readonly Day[]): boolean {
    const [first = ''] = days;
    const isBlind = (view: (day: Day) => unknown): boolean => {
      const seen = view(first);
      return days.every((day) => view(day) === seen);
    };
    return this.#dayViews?.every(isBlind) ?? false;
  }

  async select(table: Table): Promise<BlockSelection> {
    const { keys, day } = table;
    const lacking = this.#keyColumns.filter((name) => !keys.includes(name));
    const fixed = lacking.map((name): [string, ValueRange] => [name, rangeOfValue((name === 'day' && day) || null)]);
    const mayPass = (ranges: KeyRanges): boolean => {
      const known = new Map(fixed);
      for (const [column, range] of ranges.entries()) if (range) known.set(keys[column] ?? '', range);
      return this.#mayPass(known);
    };
    const columns = [...this.#keyColumns.filter((name) => keys.includes(name)), ...table.values];
    // A filter that may pass both the lowest and the highest values, as `like '%a%'` does, rules no half of a file out.
    const isSearchable = !FAR_ENDS.every((bounds) => mayPass([{ bounds, hasNull: false }]));

    const ofFile = async (file: TableFile): Promise<BlockSelection> => {
      const index = await this.#reader.fileIndex(file);
      const groups = isSearchable ? searchGroups(index.groups, mayPass) : index.groups;
      const shares = groups.length > FEW_ROW_GROUPS ? await this.#sharesPassing(file, index, keys[0]) : undefined;
      const blocks = groups.flatMap((group): SegmentBlock | [] => {
        const { rows, head, directory, end } = group;
        const share = shares?.get(group) ?? 1;
        if (share === 0 || !(isSearchable || mayPass(group.ranges))) return [];
        const bytes = Math.ceil(head.end - head.start + share * (end - head.end));
        const place = { path: file.path, group: { head, directory, end }, leading: index.leading };
        return { ...place, rows, bytes, keys, columns, day };
      });
      const rowGroups = { read: blocks.length, skipped: index.groups.length - blocks.length };
      return { blocks, files: { read: 1, skipped: 0 }, rowGroups };
    };
    const files = table.files.filter(({ ranges }) => mayPass(ranges));
    const selection = joinSelections(await pMap(files, ofFile, { concurrency: CONCURRENT_LOOKUPS }));
    selection.files.skipped = table.files.length - files.length;
    return selection;
  }

  /** For each row group, the share of its first column's values that the filter passes. */
  async #sharesPassing(
    file: TableFile,
    index: FileIndex,
    column = 'day',
  ): Promise<Map<GroupIndex, number> | undefined> {
    if (!this.#leadingTests.has(column)) {
      const part = column === 'day' ? undefined : partOver(this.#spec.filter, column);
      this.#leadingTests.set(column, part && compileValueTest(part));
    }
    const marks = this.#leadingTests.get(column)?.(await this.#reader.leadingValues(file.path, index.leading));
    if (!marks) return undefined;
    let value = 0;
    const shareOf = ({ leadingValues }: GroupIndex): number => {
      let passing = 0;
      for (const end = value + leadingValues; value < end; value++) passing += marks[value] ?? 0;
      return passing / leadingValues;
    };
    return new Map(index.groups.map((group) => [group, shareOf(group)]));
  }
}

/** Row groups are in the order of their first column, so most are ruled out half a file at a time. */
function searchGroups(groups: readonly GroupIndex[], mayPass: (ranges: KeyRanges) => boolean): GroupIndex[] {
  if (groups.length <= FEW_ROW_GROUPS) return groups.filter(({ ranges }) => mayPass(ranges));
  const [first, last] = [groups[0]?.ranges[0], groups.at(-1)?.ranges[0]];
  if (first?.bounds && last?.bounds) {
    if (!mayPass([{ bounds: { min: first.bounds.min, max: last.bounds.max }, hasNull: first.hasNull }])) return [];
  }
  const middle = groups.length >> 1;
  return [...searchGroups(groups.slice(0, middle), mayPass), ...searchGroups(groups.slice(middle), mayPass)];
}
