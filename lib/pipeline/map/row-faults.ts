import { quote } from '../../common/errors.js';
import { cellValue } from '../../input/cell-values.js';
import { describeValueFault, type ValueFaultDescription } from '../../input/value-faults.js';
import { MAX_KEYS_PER_ROW, MAX_VALUE_BYTES, RowFault } from '../../kernel/abi/aggregate.js';
import type { Engine } from '../../kernel/engine.js';
import { describeSketchFault } from '../../sketches/spec.js';

const CAUSES: Partial<Record<RowFault, string>> = {
  [RowFault.NoTime]: 'time is missing',
  [RowFault.UnexpectedList]: 'a list where one value is needed',
  [RowFault.IntOutOfRange]: 'id does not fit a signed 32-bit integer',
  [RowFault.NotUtf8]: 'value is not text',
  [RowFault.ValueTooLong]: `value is longer than ${MAX_VALUE_BYTES} bytes`,
  [RowFault.TooManyKeys]: `more than ${MAX_KEYS_PER_ROW} combinations of dimension values`,
  [RowFault.NotWhole]: 'value is not a whole number',
  [RowFault.NumberTooLarge]: 'value is past 2^53 - 1',
};

const ADVICE: Partial<Record<RowFault, string>> = {
  [RowFault.NotWhole]: 'Derive a whole one, as in "derive": {"cents": "round(price * 100)"}.',
  [RowFault.NumberTooLarge]: 'Derive it in a larger unit, as in "derive": {"millis": "round(nanos / 1000000)"}.',
};

/** Says why the kernel did not count a row of the batch at `cells`. */
export function describeRowFault(
  engine: Engine,
  cells: number,
  columns: readonly string[],
  row: number,
): { cause: string; detail: string; fatal: boolean } {
  const kernel = engine.exports;
  const fault: RowFault = kernel.rowFault(row);
  const column = kernel.rowFaultColumn(row);
  const name = `column ${quote(columns[column] ?? '')}`;
  if (fault === RowFault.Sketch) {
    const detail = `in ${name}, ${describeSketchFault(kernel.rowFaultDetail(row))}`;
    return { cause: 'not a sketch that this metric can merge', detail, fatal: false };
  }
  const { cause, advice, fatal }: ValueFaultDescription =
    fault === RowFault.Value
      ? describeValueFault(kernel.rowFaultDetail(row))
      : { cause: CAUSES[fault] ?? '', advice: ADVICE[fault], fatal: false };
  const text = cellValue(engine, cells, column, row);
  const found = `${name} ${text === null ? 'is empty' : `holds ${quote(String(text))}`}.`;
  return { cause, detail: advice === undefined ? found : `${found} ${advice}`, fatal };
}
