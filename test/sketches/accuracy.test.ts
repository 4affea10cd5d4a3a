import { describe, expect, it } from 'vitest';
import { SketchBank } from '../../lib/sketches/bank.js';
import { hll, intersectionEstimate, jaccard, theta } from '../../lib/sketches/index.js';
import { errorOfLgK } from '../../lib/sketches/spec.js';
import { addStream, measureAccuracy, summarize } from '../support/accuracy.js';
import { range } from '../support/sketches.js';

const TWO_DEVIATIONS = 0.9545;
/** Allowances for the trials' own noise are this many of its standard deviations. */
const NOISE = 3.5;
const coverageNoise = (trials, level = TWO_DEVIATIONS) => NOISE * Math.sqrt((level * (1 - level)) / trials);
const mean = (values) => values.reduce((total, value) => total + value) / values.length;

/** Both sides of each change of mode: list, set and registers for HLL, exact and sampling for Theta. */
function sizesFor(lgK, largest) {
  const k = 2 ** lgK;
  return [1, 7, 8, (3 * k) / 32, (3 * k) / 32 + 1, k / 4, k, k + 1, 1.5 * k, 2 * k, 2.5 * k, 5 * k, largest];
}

describe.each(['theta', 'hll'])('%s', (type) => {
  it.each([
    { lgK: 8, largest: 20_000, trials: 1500 },
    { lgK: 12, largest: 60_000, trials: 600 },
  ])('at lgK $lgK has no bias, an error within 10% of theory and bounds that hold, in every mode', (trial) => {
    const { lgK, largest, trials } = trial;
    const theory = errorOfLgK(type, lgK);
    const results = measureAccuracy({ type, lgK }, sizesFor(lgK, largest), trials);
    for (const { size, bias, error, coverage } of results) {
      expect(Math.abs(bias), `bias at ${size}`).toBeLessThanOrEqual((NOISE * error) / Math.sqrt(trials));
      expect(error, `error at ${size}`).toBeLessThan(1.1 * theory);
      expect(coverage, `coverage at ${size}`).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(trials));
    }
    // Bounds that are too wide would pass the checks above.
    expect(results.at(-1).coverage).toBeLessThan(TWO_DEVIATIONS + coverageNoise(trials));
  });

  it('keeps to the same past a million ids', () => {
    // Sizes this far apart have nearly independent errors, so they are pooled for more samples.
    const sizes = [40_000, 120_000, 400_000, 1_200_000];
    const trials = 45;
    const samples = trials * sizes.length;
    const theory = errorOfLgK(type, 12);
    const results = measureAccuracy({ type, lgK: 12 }, sizes, trials);
    expect(Math.abs(mean(results.map(({ bias }) => bias)))).toBeLessThan((NOISE * theory) / Math.sqrt(samples));
    expect(Math.abs(results.at(-1).bias)).toBeLessThan((NOISE * theory) / Math.sqrt(trials));
    expect(Math.sqrt(mean(results.map(({ error }) => error ** 2)))).toBeLessThan(1.1 * theory);
    expect(mean(results.map(({ coverage }) => coverage))).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(samples));
  });

  it('has no bias at 10 million ids', () => {
    // A sketch 16 times as large shows a bias as well as 16 times the trials would.
    const [lgK, trials] = [16, 3];
    const [{ bias }] = measureAccuracy({ type, lgK }, [10_000_000], trials);
    expect(Math.abs(bias)).toBeLessThan((NOISE * errorOfLgK(type, lgK)) / Math.sqrt(trials));
  });

  it.each([
    [1, 0.6827],
    [3, 0.9973],
  ])('has bounds at %d deviations that hold as often as they should', (deviations, level) => {
    const [{ coverage }] = measureAccuracy({ type, lgK: 8 }, [3000], 3000, deviations);
    expect(Math.abs(coverage - level)).toBeLessThan(coverageNoise(3000, level));
  });
});

it("has pg-hll bounds that hold even where PostgreSQL's estimator is biased", () => {
  const trials = 600;
  for (const { coverage } of measureAccuracy(
    { type: 'pg-hll', lgK: 11 },
    [160, 161, 770, 5120, 6000, 30_000],
    trials,
  )) {
    expect(coverage).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(trials));
  }
});

it('corrects for colliding coupons in a large HLL', () => {
  const trials = 60;
  const [{ bias, error, coverage }] = measureAccuracy({ type: 'hll', lgK: 21 }, [100_000], trials);
  expect(Math.abs(bias)).toBeLessThan((NOISE * error) / Math.sqrt(trials));
  expect(coverage).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(trials));
});

describe('intersections', () => {
  it.each([10, 50, 400, 2000])('of Theta sketches that share %d of 3,000 ids are unbiased and bounded', (shared) => {
    const trials = 1500;
    const bank = new SketchBank({ type: 'theta', lgK: 8 });
    const estimates = range(0, trials).map((trial) => {
      const [a, b] = [bank.add(), bank.add()];
      addStream(bank, a, trial, 0, 3000);
      addStream(bank, b, trial, 3000 - shared, 6000 - shared);
      bank.intersect(a, b);
      return bank.estimate(a);
    });
    const { bias, error, coverage } = summarize(estimates, shared);
    expect(Math.abs(bias)).toBeLessThan((NOISE * error) / Math.sqrt(trials));
    expect(coverage).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(trials));
  });

  it('have small-sample bounds that match the binomial tails', () => {
    const bank = new SketchBank({ type: 'theta', lgK: 12 });
    const atMost = (kept, ids, fraction) => {
      let term = (1 - fraction) ** ids;
      return range(0, kept + 1).reduce((total, index) => {
        if (index > 0) term *= ((ids - index + 1) / index) * (fraction / (1 - fraction));
        return total + term;
      }, 0);
    };
    for (const fraction of [1e-5, 0.001, 0.05]) {
      for (const kept of [0, 1, 2, 5, 20, 120, 121]) {
        const { lower, upper } = bank.estimateSample(kept, fraction);
        const tails = [atMost(kept, upper, fraction), ...(kept > 2 ? [1 - atMost(kept - 1, lower, fraction)] : [])];
        for (const tail of tails) expect(Math.abs(tail - 0.02275), `${kept} at ${fraction}`).toBeLessThan(0.004);
      }
    }
  });

  it.each([
    ['HLL intersection', hll, intersectionEstimate, 30, 30],
    ['HLL intersection', hll, intersectionEstimate, 1000, 1000],
    ['Jaccard', theta, jaccard, 100, 100 / 3900],
    ['Jaccard', theta, jaccard, 1000, 1000 / 3000],
  ])('%s bounds hold, case %#', (_, make, measure, shared, truth) => {
    const trials = 500;
    const { from } = make({ lgK: 8, idType: 'long' });
    const estimates = range(0, trials).map((trial) => {
      const first = trial * 4000;
      return measure(from(range(first, first + 2000)), from(range(first + 2000 - shared, first + 4000 - shared)));
    });
    expect(summarize(estimates, truth).coverage).toBeGreaterThan(TWO_DEVIATIONS - coverageNoise(trials));
  });
});
