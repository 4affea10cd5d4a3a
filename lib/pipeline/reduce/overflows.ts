import { ColumnPart } from '../../kernel/abi/aggregate.js';
import type { Engine } from '../../kernel/engine.js';
import { isDistinct, kindOf, type Metric, stateColumn } from '../../metrics/index.js';
import { dataFields } from '../../store/writer/fields.js';

/** The metrics that overflow in the row group which the kernel holds. There each sketch follows its length. */
export function overflowsInRowGroup(
  engine: Engine,
  dimensions: readonly string[],
  metrics: readonly Metric[],
): Metric[] {
  const { view, exports: kernel } = engine;
  return metrics.filter(isDistinct).filter((metric) => {
    const { overflows } = kindOf(metric);
    if (!overflows) return false;
    const column = dataFields(dimensions, metrics).findIndex(({ name }) => name === stateColumn(metric));
    let at = kernel.columnPartStart(column, ColumnPart.Values);
    for (const end = at + kernel.columnPartLength(column, ColumnPart.Values); at < end; ) {
      const start = at + Uint32Array.BYTES_PER_ELEMENT;
      at = start + view.getUint32(at, true);
      if (overflows(view, start, at)) return true;
    }
    return false;
  });
}
