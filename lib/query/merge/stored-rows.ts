import { compileMask, filterColumns } from '../../expressions/index.js';
import { stateColumn } from '../../metrics/index.js';
import type { KeyValues } from '../../store/manifest.js';
import { type PackedValues, textsOf } from '../../store/reader/page.js';
import type { StoreReader } from '../../store/reader/reader.js';
import { periodLabel, periodNumber } from '../calendar/periods.js';
import { columnOfGrouping, type Grouping, isPeriodic, type MergePlan, type MergeSpec, WITNESS } from './spec.js';

/** The length of a value that takes no part in its lane. */
export const LEFT_OUT = -1;

/** Rows ready to merge. */
export interface KeyedRows {
  /** Undefined for a row that is filtered out. Neighbours with equal keys often share one array. */
  keys: (KeyValues | undefined)[];
  /** Undefined for a lane whose metric these rows lack. */
  lanes: (PackedValues | undefined)[];
}

/** The stored columns that grouping and filtering read. */
export function keyColumnsOf({ by, filter, lanes }: MergeSpec): string[] {
  const filters = [filter, ...lanes.flatMap((lane) => lane.filter ?? [])];
  return [...new Set([...by.map(columnOfGrouping), ...filters.flatMap(filterColumns)])];
}

/** The values of each lot of rows last only until the next is asked for. */
export async function* storedRows(reader: StoreReader, { spec, blocks }: MergePlan): AsyncIterable<KeyedRows> {
  const select = compileSelection(spec);
  for await (const { rows, columns } of reader.columns(blocks, spec.filter)) yield select(columns, rows);
}

function compileSelection(spec: MergeSpec): (columns: Map<string, PackedValues>, rows: number) => KeyedRows {
  const names = [...new Set(spec.by.map(columnOfGrouping))];
  const mask = compileMask(spec.filter);
  const laneMasks = spec.lanes.map(({ filter }) => filter && compileMask(filter));
  const keyReaders = spec.by.map((grouping) => keyReader(grouping, names));

  return (columns, rows) => {
    const columnOf = (name: string) => columns.get(name);
    const lanes = spec.lanes.map(({ metric }, lane) => {
      const column = metric.name === WITNESS.name ? zeroCounts(rows) : columns.get(stateColumn(metric));
      const takes = column && laneMasks[lane]?.(columnOf, rows);
      return takes
        ? { ...column, lengths: column.lengths.map((length, row) => (takes[row] ? length : LEFT_OUT)) }
        : column;
    });

    const passes = mask(columnOf, rows);
    const texts = names.map(columnOf).map((column) => (column ? textsOf(column) : []));
    const keys = new Array<KeyValues | undefined>(rows);
    const values: KeyValues = names.map(() => null);
    let key: KeyValues | undefined;
    for (let row = 0; row < rows; row++) {
      if (!passes[row]) continue;
      if (readRow(texts, row, values) || !key) key = keyReaders.map((read) => read(values));
      keys[row] = key;
    }
    return { keys, lanes };
  };
}

function zeroCounts(rows: number): PackedValues {
  const bytes = new Uint8Array(BigInt64Array.BYTES_PER_ELEMENT);
  return { bytes, starts: new Int32Array(rows), lengths: new Int32Array(rows).fill(bytes.length) };
}

/** Overwrites `values`, and returns whether any changed. A dimension that the block lacks reads as null. */
function readRow(texts: (string | null)[][], row: number, values: KeyValues): boolean {
  let changed = false;
  for (let column = 0; column < texts.length; column++) {
    const value = texts[column]?.[row] ?? null;
    changed ||= value !== values[column];
    values[column] = value;
  }
  return changed;
}

function keyReader(grouping: Grouping, names: string[]): (values: KeyValues) => string | null {
  const index = names.indexOf(columnOfGrouping(grouping));
  if (!isPeriodic(grouping) || grouping.period === 'day') return (values) => values[index] ?? null;
  const labels = new Map<string, string>();
  return (values) => {
    const day = values[index];
    if (!day) return null;
    const label = labels.get(day) ?? periodLabel(grouping, periodNumber(grouping, day));
    labels.set(day, label);
    return label;
  };
}
