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
import { prepareAlike } from '../kinds/readings';
import { ByteBuffer } from '../memory/byte-buffer';
import { release } from '../memory/heap';
import { cellAddress } from '../rows/cells';

/** What a metric found in a row's cell. */
export enum Reading {
  Empty,
  /** Its token or amount is prepared. */
  Ready,
  /** A list of ids, whose tokens are listed, or sketches, which are read again for each key. */
  Items,
}

@unmanaged
export class Metric {
  spec: usize = 0;
  feed: Feed = Feed.Count;
  form: StoredForm = StoredForm.Count;
  column: i32 = NO_COLUMN;
  /** Of the number that goes with each id. */
  valueColumn: i32 = NO_COLUMN;
  /** Counted rows whose cell was null. */
  emptyValues: f64 = 0;
  /** ColumnTrait bits. */
  traits: i32 = 0;
  /** Amounts of the batch that had to be rounded. */
  roundedAmounts: f64 = 0;
  /** The first metric that makes the same of each row, which may be this one. The two arrays below are its own. */
  source: Metric = changetype<Metric>(0);
  /** For each row of the batch, AMOUNT_BYTES: its amount, or its id's token and any number that goes with it. */
  prepared: usize = 0;
  /** For each row of the batch, one byte. */
  readings: usize = 0;
  arrays: ByteBuffer = new ByteBuffer();
  /** The tokens of the batch's lists of ids. Such a row's own token is a span of them: u32 offset, u32 end. */
  listedTokens: ByteBuffer = new ByteBuffer();
  /** Of its part of a logged row. */
  loggedOffset: usize = 0;

  @inline
  readingAt(row: i32): Reading {
    return load<u8>(this.readings + <usize>row);
  }

  @inline
  preparedAt(row: i32): usize {
    return this.prepared + <usize>row * AMOUNT_BYTES;
  }
}

@unmanaged
export class Dimension {
  column: i32 = NO_COLUMN;
  splitter: Splitter = Splitter.None;
  separator: usize = 0;
  separatorBytes: i32 = 0;
  /** ColumnTrait bits. */
  traits: i32 = 0;
  /** Every value in the batch fits one vector. */
  isShort: bool = false;
  /** For each row of a step, the address of its list of values; and the lists that were not remembered. */
  lists: ByteBuffer = new ByteBuffer();
  newLists: ByteBuffer = new ByteBuffer();
  /** The offset in a list of the value that the next key takes. */
  choice: usize = 0;
  /** Steps until its cells are looked for again among those that were split before. */
  restingSteps: i32 = 0;

  @inline
  get isSplit(): bool {
    return this.splitter !== Splitter.None;
  }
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
/** A bit for each dimension under which some row had different values. */
let multiValued: u64 = 0;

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
  multiValued = 0;
}

export function setRowSource(cells: usize, columnOfTime: i32, dayWithoutTime: i32): void {
  batchCells = cells;
  timeColumn = columnOfTime;
  fixedDay = dayWithoutTime;
}

/** Whether a sketch can be merged depends on each metric's own settings, so each reads those for itself. */
function readAlike(a: Metric, b: Metric): bool {
  return a.column === b.column && a.feed === b.feed && a.feed !== Feed.Sketches && prepareAlike(a.spec, b.spec);
}

/** Takes over `spec`. */
export function addMetric(spec: usize, feed: Feed, form: StoredForm, column: i32, valueColumn: i32): void {
  const place = METRICS + <usize>metricCount * sizeof<usize>();
  if (load<usize>(place) === 0) store<Metric>(place, new Metric());
  const metric = load<Metric>(place);
  metric.spec = spec;
  metric.feed = feed;
  metric.form = form;
  metric.column = column;
  metric.valueColumn = valueColumn;
  metric.emptyValues = 0;
  metric.traits = 0;
  let first = 0;
  while (first < metricCount && !readAlike(metric, metricAt(first))) first++;
  metric.source = metricAt(first);
  metric.prepared = metric.source.arrays.reserve(BATCH_ROWS * (AMOUNT_BYTES + 1));
  metric.readings = metric.prepared + BATCH_ROWS * AMOUNT_BYTES;
  memory.fill(metric.readings, <u8>Reading.Ready, BATCH_ROWS);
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
  dimension.restingSteps = 0;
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
  return ((multiValued >> dimension) & 1) !== 0;
}

// @inline
export function noteMultiValued(dimensions: u64): void {
  multiValued |= dimensions;
}
