import { Program, parseExpression, Terms } from '../../lib/expressions/index.js';
import { cellValue } from '../../lib/input/cell-values.js';
import { CELL_BYTES } from '../../lib/kernel/abi/cells.js';
import { StepKind } from '../../lib/kernel/abi/expressions.js';
import { Allocations } from '../../lib/kernel/allocations.js';
import { startEngine } from '../../lib/kernel/engine.js';

const engine = startEngine();

/** An expression's value for each row (an object of texts), and how many values did not fit. */
export function evaluateRows(text, rows) {
  const program = new Program(engine);
  const memory = new Allocations(engine);
  const vectors = new Map();
  const vectorOf = (name) => {
    if (vectors.has(name)) return vectors.get(name);
    const vector = program.newVector();
    for (const [index, row] of rows.entries()) {
      const bytes = Buffer.from(row[name] ?? '');
      const cell = BigInt(memory.copy(bytes)) | (BigInt(bytes.length) << 32n);
      engine.view.setBigUint64(vector + index * CELL_BYTES, cell, true);
    }
    return vectors.set(name, vector).get(name);
  };
  try {
    const compiled = program.compile(new Terms().value(parseExpression(text, 'test')), StepKind.Each, 'test', vectorOf);
    engine.exports.startExpressions(rows.length, true);
    const misfits = program.run(compiled);
    const out = program.newVector();
    engine.exports.writeColumn(compiled.out, 0, false, out);
    return { values: rows.map((_, row) => cellValue(engine, out, 0, row)), misfits };
  } finally {
    program.release();
    memory.release();
  }
}

export const MISFIT = Symbol('misfit');

/** Of one row whose columns are `x` and `y`. */
export function evaluate(text, x?, y?) {
  const { values, misfits } = evaluateRows(text, [{ x, y }]);
  return misfits > 0 && values[0] === null ? MISFIT : values[0];
}
