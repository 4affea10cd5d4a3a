/** A value has the same text in the files from before and after its column was widened. */
import type { SchemaElement } from 'hyparquet';
import { DECIMAL_TEXT_BYTES } from '../../../../kernel/abi/parquet.js';
import { Widening } from '../../../../kernel/abi/views.js';
import type { Engine } from '../../../../kernel/engine.js';
import type { ColumnUse } from '../../reader.js';
import type { Leaf } from '../fields.js';
import { type Conversion, conversionOf } from '../pages/conversion.js';

const WIDE_BYTES = 8;
const DOUBLE: SchemaElement = { name: '', type: 'DOUBLE' };
const TIMESTAMP: SchemaElement = {
  name: '',
  type: 'INT64',
  logical_type: { type: 'TIMESTAMP', unit: 'MILLIS', isAdjustedToUTC: false },
};

/** As `conversionOf`, but to the type that the leaf is wanted as. */
export function leafConversion(engine: Engine, { element, wanted }: Leaf, uses: readonly ColumnUse[]): Conversion {
  const widened = (widening: Widening, wide: SchemaElement): Conversion => {
    const convert = conversionOf(engine, wide, uses);
    return (cells, count, memory) => {
      engine.exports.widenValues(cells, count, memory.take(count * WIDE_BYTES), widening);
      convert(cells, count, memory);
    };
  };
  if (wanted?.type === 'double' && element.type === 'FLOAT') return widened(Widening.FloatToDouble, DOUBLE);
  if (wanted?.type === 'double' && element.type === 'INT32') return widened(Widening.IntegerToDouble, DOUBLE);
  if (wanted?.type === 'timestamp' && element.type === 'INT32') return widened(Widening.DateToMilliseconds, TIMESTAMP);

  const convert = conversionOf(engine, element, uses);
  const scale = (element.logical_type?.type === 'DECIMAL' ? element.logical_type.scale : element.scale) ?? 0;
  const zeros = (wanted?.scale ?? 0) - scale;
  if (zeros <= 0 || !uses.includes('text')) return convert;
  return (cells, count, memory) => {
    convert(cells, count, memory);
    engine.exports.appendZeros(cells, count, memory.take(count * (DECIMAL_TEXT_BYTES + zeros + 1)), zeros, scale === 0);
  };
}
