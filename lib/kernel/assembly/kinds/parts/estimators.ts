// Estimates with their bounds, written as three f64. `deviations` is 1, 2 or 3.
import { SketchKind } from '../../../abi/sketches';
import { ADDRESS_BITS, countValues, inversePowerSum, MAX_REGISTER, maxPgRegister, registersHolding } from './registers';
import { kindOf } from './spec';
import { registerLgK } from './state';

const LOWER = 8;
const UPPER = 16;
/** From here on DataSketches uses the same normal approximation, so the bounds agree digit for digit. */
const MANY_HASHES: f64 = 120;
/** Two ids share a coupon if they share an address and a value; values agree one time in three. */
const COUPON_COLLISION: f64 = 1.0 / 3 / <f64>(1 << ADDRESS_BITS);
/** No hash of 64 bits tells more ids apart. Saturated registers would otherwise estimate infinity. */
const MAX_ESTIMATE: f64 = 18446744073709551616.0;
/** HyperLogLog's relative variance, times the number of registers, once all are in use (Flajolet and others, 2007). */
const FULL_VARIANCE: f64 = 1.079;
/** The same while nearly all are zero, when the estimate is linear counting. */
const EMPTY_VARIANCE: f64 = 0.5;

// @inline
function writeEstimate(out: usize, estimate: f64, lower: f64, upper: f64): void {
  store<f64>(out, estimate);
  store<f64>(out, min(lower, estimate), LOWER);
  store<f64>(out, max(upper, estimate), UPPER);
}

// @inline
export function estimateExactly(count: f64, out: usize): void {
  writeEstimate(out, count, count, count);
}

/** The quantile at `z` deviations of a skewed distribution, by Wilson and Hilferty's cube. */
function skewedQuantile(mean: f64, deviation: f64, skew: f64, z: f64): f64 {
  const root = max(1 + (skew * z) / 6 - (skew * skew) / 36, 0);
  return mean + ((2 * deviation) / skew) * (root * root * root - 1);
}

/** A quantile of how many ids are passed over before `kept` are sampled: the negative binomial distribution. */
function passedOver(kept: f64, theta: f64, z: f64): f64 {
  const spread = sqrt(kept * (1 - theta));
  return skewedQuantile((spread * spread) / theta, spread / theta, (2 - theta) / spread, z);
}

/** For `count` ids that were each sampled with probability `theta`. */
export function estimateSample(count: f64, theta: f64, deviations: f64, out: usize): void {
  if (theta >= 1) {
    estimateExactly(count, out);
  } else if (count > MANY_HASHES) {
    const b = deviations * sqrt((1 - theta) / theta);
    const low = (count - 0.5) / theta;
    const high = (count + 0.5) / theta;
    const lower = low + (b * b) / 2 - (b / 2) * sqrt(b * b + 4 * low) - 0.5;
    const upper = high + (b * b) / 2 + (b / 2) * sqrt(b * b + 4 * high) + 0.5;
    writeEstimate(out, count / theta, max(lower, count), upper);
  } else {
    const fewest = count === 0 ? 0 : max(passedOver(count, theta, -deviations) - 0.5, 0);
    writeEstimate(out, count / theta, count + fewest, count + passedOver(count + 1, theta, deviations) + 0.5);
  }
}

/** Coupons undercount only by collisions, a Poisson number. While even one is unlikely, the bounds are equal. */
export function estimateCoupons(count: f64, deviations: f64, out: usize): void {
  const collisions = ((count * (count - 1)) / 2) * COUPON_COLLISION;
  const tail = deviations < 2 ? 0.1587 : deviations < 3 ? 0.02275 : 0.00135;
  if (collisions < tail) {
    estimateExactly(count, out);
    return;
  }
  const spread = sqrt(collisions);
  const fewest = max(nearest(collisions - deviations * spread), 0);
  const most = max(nearest(collisions + deviations * spread + (deviations * deviations - 1) / 6), 1);
  writeEstimate(out, count + nearest(collisions), count + fewest, count + most);
}

/** Ertl's σ, which stands in for the registers that are still zero. */
function sigma(fraction: f64): f64 {
  let power = fraction;
  let sum = fraction;
  for (let weight: f64 = 1, before: f64 = -1; sum !== before; weight *= 2) {
    before = sum;
    power *= power;
    sum += power * weight;
  }
  return sum;
}

/** Ertl's τ, which stands in for the registers that are saturated. */
function tau(fraction: f64): f64 {
  if (fraction === 0) return 0;
  let root = fraction;
  let sum = 1 - fraction;
  for (let weight: f64 = 0.5, before: f64 = -1; sum !== before; weight /= 2) {
    before = sum;
    root = sqrt(root);
    sum -= (1 - root) * (1 - root) * weight;
  }
  return sum / 3;
}

/** The improved raw estimator of Ertl, arXiv 1702.01284, less the bias that shows with few registers. */
function improvedEstimate(size: f64, saturated: u32): f64 {
  const zeros = <f64>registersHolding(0) / size;
  if (zeros === 1) return 0;
  const top = (size * tau(1 - <f64>registersHolding(saturated) / size)) / <f64>((<u64>1) << (saturated - 1));
  const raw = (size * size) / (2 * Math.LN2 * (size * sigma(zeros) + inversePowerSum(1, saturated - 1) + top));
  const bias = (zeros * EMPTY_VARIANCE + (1 - zeros) * FULL_VARIANCE) / size;
  return min(raw / (1 + bias), MAX_ESTIMATE);
}

/** The classic estimator, so that a pg-hll sketch shows the same number here as in `hll_cardinality`. */
function classicEstimate(size: f64, saturated: u32): f64 {
  const alpha = size === 16 ? 0.673 : size === 32 ? 0.697 : size === 64 ? 0.709 : 0.7213 / (1 + FULL_VARIANCE / size);
  const raw = (alpha * size * size) / inversePowerSum(0, MAX_REGISTER);
  const zeros = <f64>registersHolding(0);
  if (zeros > 0 && raw < 2.5 * size) return size * Math.log(size / zeros);
  const hashes = size * <f64>((<u64>1) << (saturated - 1));
  if (raw <= hashes / 30) return raw;
  return raw < hashes ? -hashes * Math.log(1 - raw / hashes) : MAX_ESTIMATE;
}

/** The classic estimator is biased where it leaves linear counting, so bounds always surround the improved one. */
export function estimateRegisters(spec: usize, slot: usize, deviations: f64, out: usize): void {
  countValues(slot);
  const size = <f64>(1 << registerLgK(slot));
  const isPg = kindOf(spec) === SketchKind.PgHll;
  const saturated = isPg ? maxPgRegister(spec) : MAX_REGISTER;
  const improved = improvedEstimate(size, saturated);
  // Fitted to simulations: from the empty variance to the full one, which it nears as FULL_VARIANCE - size / ids.
  const gap = FULL_VARIANCE - EMPTY_VARIANCE;
  const load = (gap * improved) / size;
  const variance = FULL_VARIANCE - gap / sqrt(1 + load / 2 + load * load);
  const factor = Math.exp(deviations * sqrt(variance / size));
  const lower = max(improved / factor, size - <f64>registersHolding(0));
  writeEstimate(out, isPg ? classicEstimate(size, saturated) : improved, lower, improved * factor);
}
