// The job as the kernel sees it. A task describes it with startJob, then addMetric, addDimension and addGrain.
import {
  Feed,
  MAX_DIMENSIONS,
  MAX_GRAINS,
  MAX_METRICS,
  NO_COLUMN,
  NO_DAY,
  Splitter,
  StoredForm,
} from '../../abi/aggregate';
import { AMOUNT_BYTES, BATCH_ROWS } from '../../abi/cells';
import { ByteBuffer } from '../memory/byte-buffer';
import { release } from '../memory/heap';
import { cellAddress } from '../rows/cells';

/** What a metric found in a row's cell. */
export enum Reading {
  Empty,
  /** Its token or amount is prepared. */
  Ready,
  /** A list or a sketch, which is read again for each key. */
  Items,
}

@unmanaged
export class Metric {
  spec: usize = 0;
  feed: Feed = Feed.Count;
  form: StoredForm = StoredForm.Count;
  column: i32 = NO_COLUMN;
  /** Counted rows whose cell was null. */
  emptyValues: f64 = 0;
  /** ColumnTrait bits. */
  traits: i32 = 0;
  /** For each row of the batch, AMOUNT_BYTES: its amount, or its id's token. */
  prepared: ByteBuffer = new ByteBuffer();
  /** For each row of the batch, one byte. */
  readings: ByteBuffer = new ByteBuffer();

  @inline
  readingAt(row: i32): Reading {
    return load<u8>(this.readings.data + <usize>row);
  }

  @inline
  preparedAt(row: i32): usize {
    return this.prepared.data + <usize>row * AMOUNT_BYTES;
  }
}

@unmanaged
export class Dimension {
  column: i32 = NO_COLUMN;
  splitter: Splitter = Splitter.None;
  separator: usize = 0;
  separatorBytes: i32 = 0;
  multiValued: bool = false;
  /** ColumnTrait bits. */
  traits: i32 = 0;
  /** Every value in the batch fits one vector. */
  isShort: bool = false;
  /** The cells of the row being expanded, and the one of them that the next key takes. */
  values: ByteBuffer = new ByteBuffer();
  choice: i32 = 0;
  /** Holds the lower-cased words that `values` point to. */
  words: ByteBuffer = new ByteBuffer();
}

const METRICS = memory.data(MAX_METRICS * sizeof<usize>(), 4);
const DIMENSIONS = memory.data(MAX_DIMENSIONS * sizeof<usize>(), 4);
/** Per grain, a bit for each dimension that it keeps. */
const GRAINS = memory.data(MAX_GRAINS * 8, 8);

export let metricCount = 0;
export let dimensionCount = 0;
export let grainCount = 0;
export let batchCells: usize = 0;
export let timeColumn = NO_COLUMN;
/** The day of every row, when there is no time column. */
export let fixedDay = NO_DAY;

// @inline
export function metricAt(index: i32): Metric {
  return load<Metric>(METRICS + <usize>index * sizeof<usize>());
}

// @inline
export function dimensionAt(index: i32): Dimension {
  return load<Dimension>(DIMENSIONS + <usize>index * sizeof<usize>());
}

// @inline
export function grainMask(grain: i32): u64 {
  return load<u64>(GRAINS + <usize>grain * 8);
}

// @inline
export function cellAt(column: i32, row: i32): u64 {
  return load<u64>(cellAddress(batchCells, column, row));
}

/** Forgets the last task's job. Its records are kept for reuse, so that their buffers stay warm. */
export function startJob(): void {
  for (let index = 0; index < metricCount; index++) release(metricAt(index).spec);
  for (let index = 0; index < dimensionCount; index++) release(dimensionAt(index).separator);
  metricCount = 0;
  dimensionCount = 0;
  grainCount = 0;
}

export function setRowSource(cells: usize, columnOfTime: i32, dayWithoutTime: i32): void {
  batchCells = cells;
  timeColumn = columnOfTime;
  fixedDay = dayWithoutTime;
}

/** Takes over `spec`. */
export function addMetric(spec: usize, feed: Feed, form: StoredForm, column: i32): void {
  const place = METRICS + <usize>metricCount * sizeof<usize>();
  if (load<usize>(place) === 0) store<Metric>(place, new Metric());
  const metric = load<Metric>(place);
  metric.spec = spec;
  metric.feed = feed;
  metric.form = form;
  metric.column = column;
  metric.emptyValues = 0;
  metric.traits = 0;
  metric.prepared.reserve(BATCH_ROWS * AMOUNT_BYTES);
  memory.fill(metric.readings.reserve(BATCH_ROWS), <u8>Reading.Ready, BATCH_ROWS);
  metricCount++;
}

/** Takes over `separator`. */
export function addDimension(column: i32, splitter: Splitter, separator: usize, separatorBytes: i32): void {
  const place = DIMENSIONS + <usize>dimensionCount * sizeof<usize>();
  if (load<usize>(place) === 0) store<Dimension>(place, new Dimension());
  const dimension = load<Dimension>(place);
  dimension.column = column;
  dimension.splitter = splitter;
  dimension.separator = separator;
  dimension.separatorBytes = separatorBytes;
  dimension.multiValued = false;
  dimension.traits = 0;
  dimensionCount++;
}

export function addGrain(mask: u64): void {
  store<u64>(GRAINS + <usize>grainCount * 8, mask);
  grainCount++;
}

export function emptyValuesOf(metric: i32): f64 {
  return metricAt(metric).emptyValues;
}

export function isMultiValued(dimension: i32): bool {
  return dimensionAt(dimension).multiValued;
}
