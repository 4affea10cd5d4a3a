import { IdShape } from '../../kernel/abi/aggregate.js';
import type { Engine } from '../../kernel/engine.js';
import type { IdForm } from '../../store/manifest.js';
import type { IdColumn } from './shortened-ids.js';

/** At the start of each object, or of each split of a large one. */
const FIRST_IDS = 256;
/** One id in this many rows finds a form that changes within a file, wherever the file is split. */
const STRETCH_ROWS = 1024;

const FORMS: [IdShape, IdForm][] = [
  [IdShape.Integer, 'integer'],
  [IdShape.WholeFloat, 'whole-float'],
  [IdShape.LowerUuid, 'lower-uuid'],
  [IdShape.UpperUuid, 'upper-uuid'],
  [IdShape.LowerHex, 'lower-hex'],
  [IdShape.UpperHex, 'upper-hex'],
];

/** Notes the forms of text ids. A writer gives a whole column one form, so a few rows show it. */
export class IdSampler {
  readonly #kernel: Engine['exports'];
  readonly #samples: (IdColumn & { shapes: number })[];
  #isAtStart = false;

  constructor(engine: Engine, idColumns: readonly IdColumn[]) {
    this.#kernel = engine.exports;
    this.#samples = idColumns.map((idColumn) => ({ ...idColumn, shapes: 0 }));
  }

  startObject(): void {
    this.#isAtStart = true;
  }

  /** Call it once the batch's rows are checked. */
  sample(rowCount: number): void {
    const { sampleIdShapes } = this.#kernel;
    for (const sample of this.#samples) {
      const { column } = sample;
      if (this.#isAtStart) sample.shapes |= sampleIdShapes(column, 0, rowCount, rowCount, FIRST_IDS);
      sample.shapes |= sampleIdShapes(column, 0, rowCount, STRETCH_ROWS, 1);
      sample.shapes |= sampleIdShapes(column, rowCount - 1, rowCount, 1, 1);
    }
    this.#isAtStart = false;
  }

  forms(): Record<string, IdForm[]> {
    const formsOf = (shapes: number): IdForm[] => FORMS.flatMap(([shape, form]) => (shapes & shape ? form : []));
    const shown = new Map<string, number>();
    for (const { name, shapes } of this.#samples) if (shapes !== 0) shown.set(name, (shown.get(name) ?? 0) | shapes);
    return Object.fromEntries([...shown].map(([name, shapes]) => [name, formsOf(shapes)]));
  }
}
