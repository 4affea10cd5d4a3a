import { expect, it } from 'vitest';
import { totalOf } from '../../../lib/drivers/remote/forecast.js';
import { modelCompaction } from '../../../lib/pipeline/compact/cost.js';
import { totalDollars } from '../../../lib/pipeline/plan/cost-model.js';

const days = (count, bytes = 100e6) => Array(count).fill(bytes);
const busySeconds = ({ stages }) => stages.reduce((sum, stage) => sum + stage.busySeconds, 0);

it('costs nothing for no batch, and grows in step with a backfill', () => {
  expect(totalDollars(modelCompaction([]).dollars)).toBe(0);
  expect(busySeconds(modelCompaction(days(360))) / busySeconds(modelCompaction(days(30)))).toBeCloseTo(12);
});

it('charges a day that is run alone for its day, week and month', () => {
  const ratio = busySeconds(modelCompaction(days(1, 1e9))) / (busySeconds(modelCompaction(days(30, 1e9))) / 30);
  expect(ratio).toBeGreaterThan(2.5);
  expect(ratio).toBeLessThan(3.5);
});

it("is part of a dry run's total", () => {
  const forecasts = days(30).map((_, index) => ({
    batch: String(index),
    inputBytes: 1e10,
    work: { stages: [], dollars: { functions: 0 } },
  }));
  expect(totalOf(forecasts, 100).estimatedDollars).toBeCloseTo(totalDollars(modelCompaction(days(30)).dollars), 3);
});
