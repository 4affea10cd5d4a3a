// Turns pairs of values into the rows of a stored overlap:  day, a, b, the estimate and its bounds, jaccard.
import { estimateSample } from '../kinds/parts/estimators';
import { appendDouble, appendText, BOUND_DEVIATIONS, columnAt, ESTIMATE_COLUMNS, endRow, rows } from './pages';

/** As pipeline/reduce/pair-encoder.ts writes it. `a` and `b` are the addresses of texts that follow their lengths. */
@unmanaged
class Pair {
  a: f64 = 0;
  b: f64 = 0;
  shared: f64 = 0;
  either: f64 = 0;
  theta: f64 = 0;
  /** How many ids the two can share at most. */
  most: f64 = 0;
}

const PAIR_BYTES = offsetof<Pair>();
const FIRST_ESTIMATE_COLUMN = 3;
const ESTIMATES = memory.data(ESTIMATE_COLUMNS * 8, 8);

// @inline
function appendName(column: i32, name: usize, isRepeat: bool): void {
  appendText(columnAt(column), name + sizeof<u32>(), load<u32>(name), 0, isRepeat);
}

export function encodePairs(day: usize, pairs: usize, count: i32): void {
  let lastA: usize = 0;
  for (let index = 0; index < count; index++) {
    const pair = changetype<Pair>(pairs + <usize>index * PAIR_BYTES);
    appendName(0, day, rows > 0);
    appendName(1, <usize>pair.a, <usize>pair.a === lastA);
    appendName(2, <usize>pair.b, false);
    lastA = <usize>pair.a;
    estimateSample(pair.shared, pair.theta, BOUND_DEVIATIONS, ESTIMATES);
    for (let part = 0; part < ESTIMATE_COLUMNS; part++) {
      appendDouble(columnAt(FIRST_ESTIMATE_COLUMN + part), min(load<f64>(ESTIMATES + <usize>part * 8), pair.most));
    }
    const jaccard = min(pair.shared, pair.most * pair.theta) / pair.either;
    appendDouble(columnAt(FIRST_ESTIMATE_COLUMN + ESTIMATE_COLUMNS), jaccard);
    endRow();
  }
}
