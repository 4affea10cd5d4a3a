/** The figures and the plot of docs/accuracy.md. Trials are seeded, so every machine gets the same ones. */
import { writeFileSync } from 'node:fs';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { SketchBank } from '../../lib/sketches/bank.js';
import { errorOfLgK, type SketchType } from '../../lib/sketches/spec.js';
import { startJava } from '../../test/peers/support/java.js';
import { addStream, measureAccuracy } from '../../test/support/accuracy.js';
import { figure } from '../report.js';
import type { Report } from '../section.js';

const PLOT = new URL('../../docs/accuracy.svg', import.meta.url);
const LG_K = 12;
const TYPES: SketchType[] = ['theta', 'hll', 'pg-hll'];
const MODE_CHANGES = [320, 321, 384, 385, 4096, 4097];
const SIZES = [
  ...new Set([...MODE_CHANGES, ...Array.from({ length: 57 }, (_, step) => Math.round(10 ** (step / 8)))]),
].sort((a, b) => a - b);
const LARGEST_OF_MANY = 100_000;
const MANY_TRIALS = 2000;
const FEW_TRIALS = 200;
const JAVA_TRIALS = 20;

const percent = (fraction: number, digits = 2): string => `${(100 * fraction).toFixed(digits)}%`;

function measure(type: SketchType) {
  const [small, large] = [true, false].map((wanted) => SIZES.filter((size) => size <= LARGEST_OF_MANY === wanted));
  const spec = { type, lgK: LG_K };
  const results = [...measureAccuracy(spec, small, MANY_TRIALS), ...measureAccuracy(spec, large, FEW_TRIALS)];
  return results.map((result) => ({ type, ...result }));
}

function plot(points: ReturnType<typeof measure>): string {
  const line = { x: 'size', fx: 'type' };
  const label = (text: string, y: number, fill: string) =>
    Plot.text([text], { fx: () => 'theta', x: 1.5, y, fill, textAnchor: 'start', dy: -8 });
  const chart = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: 900,
    height: 320,
    marginTop: 36,
    marginLeft: 56,
    marginBottom: 40,
    marginRight: 30,
    style: { background: 'white', color: 'black', fontSize: '12px' },
    fx: { domain: TYPES, label: null },
    x: { type: 'log', label: 'Distinct ids', ticks: [1, 100, 1e4, 1e6], tickFormat: '~s' },
    y: { label: null, tickFormat: '.1%', grid: true },
    marks: [
      Plot.ruleY(TYPES, { fx: (type) => type, y: (type) => errorOfLgK(type, LG_K), strokeDasharray: '4 3' }),
      Plot.line(points, { ...line, y: 'error', stroke: '#1f6fb2' }),
      Plot.line(points, { ...line, y: 'bias', stroke: '#c8551b' }),
      label('theory', errorOfLgK('theta', LG_K), 'black'),
      label('error (RMS)', 0.006, '#1f6fb2'),
      label('bias', 0, '#c8551b'),
    ],
  });
  chart.querySelector('style')?.remove();
  chart.insertAdjacentHTML('afterbegin', '<title>Error and bias against the number of ids</title>');
  chart.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  return `${chart.outerHTML.replace(/(\.\d\d)\d+/g, '$1')}\n`;
}

async function besideJava(): Promise<Report> {
  const java = await startJava();
  const bank = new SketchBank({ type: 'hll', lgK: LG_K });
  const sizes = SIZES.filter((size) => size <= 1e6);
  const gaps: number[] = [];
  for (let trial = 0; trial < JAVA_TRIALS; trial++) {
    const slot = bank.add();
    for (const [index, size] of sizes.entries()) {
      addStream(bank, slot, trial, sizes[index - 1] ?? 0, size);
      const { estimate } = await java.estimate('hll', bank.serialize(slot));
      if (size > 384) gaps.push(Math.abs(estimate / bank.estimate(slot).estimate - 1));
    }
  }
  await java.stop();
  return {
    title: "Our HLL estimate beside Java's, from the same bytes",
    columns: ['Mean difference', 'Largest'],
    rows: [[gaps.reduce((total, gap) => total + gap) / gaps.length, Math.max(...gaps)].map((gap) => percent(gap))],
    notes: [`lgK ${LG_K}; ${gaps.length} sketches of 385 to a million ids.`],
  };
}

export async function run(): Promise<Report[]> {
  const points = TYPES.flatMap(measure);
  writeFileSync(PLOT, plot(points));
  const cells = (size: number): string[] =>
    points
      .filter((point) => point.size === size)
      .map(({ bias, error, coverage }) => `${percent(bias)}, ${percent(error)}, ${percent(coverage, 0)}`);
  const accuracy = {
    title: 'Bias, error and coverage',
    columns: ['Ids', ...TYPES],
    rows: [2, 3, 4, 5, 6, 7].map((power) => [figure(10 ** power), ...cells(10 ** power)]),
    notes: [
      `lgK ${LG_K}; ${figure(MANY_TRIALS)} trials up to ${figure(LARGEST_OF_MANY)} ids, and ${FEW_TRIALS} above.`,
    ],
  };
  return [accuracy, await besideJava()];
}
