import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { METRIC_KINDS } from '../../lib/metrics/index.js';
import { sourceFiles } from '../support/folders.js';

const OWN_MODULES = /^lib\/(metrics|sketches|kernel\/(assembly\/kinds|abi\/sketches))/;
/** `count`, `sum`, `min` and `max` are ordinary words too, so they are looked for only where a type is meant. */
const ALL_TYPES = METRIC_KINDS.map(({ type }) => type).join('|');
const NAMES_A_KIND = new RegExp(`'(theta|hll|pg-hll|tuple)'|\\btype(:| [!=]==) '(${ALL_TYPES})'|\\bSketchKind\\.`);

it("leaves the names of kinds to the kinds' own modules", () => {
  const naming = sourceFiles().filter(
    (path) => !OWN_MODULES.test(path) && NAMES_A_KIND.test(readFileSync(path, 'utf8')),
  );
  // The first and the last write a new job's metrics. The others know `pg-hll` as a kind of column in an answer.
  expect(naming.sort()).toEqual([
    'lib/cli/init/job-fields.ts',
    'lib/cli/output/parquet.ts',
    'lib/common/sketch-text.ts',
    'lib/common/table.ts',
    'lib/input/presets/preset.ts',
  ]);
});
