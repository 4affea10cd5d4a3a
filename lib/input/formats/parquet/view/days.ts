/** Rows that belong to other days' batches. */
import { quote } from '../../../../common/errors.js';
import { MIN_DAY, ValueFault } from '../../../../kernel/abi/values.js';
import { cellValue } from '../../../cell-values.js';
import { DayReader } from '../../../time/day-reader.js';
import { describeValueFault } from '../../../value-faults.js';
import { lastOf } from '../../../view/columns.js';
import { timestampText } from '../../../view/values.js';
import type { DayRule } from '../../../view/view.js';
import type { RowSink } from '../../reader.js';
import type { RowGroup } from '../footer.js';
import type { ColumnChoice } from '../scan.js';
import { chooseByPath } from './columns.js';
import type { RowSet } from './row-set.js';
import type { FilePart, SideReader } from './side-reader.js';

const DAY_BYTES = Int32Array.BYTES_PER_ELEMENT;
const MILLISECOND_SCALE = 3;

export class OtherDays {
  #days: DayReader | undefined;

  constructor(private readonly reader: SideReader) {}

  /** A row with no day is skipped too, and `sink` hears of it. Its lines count from `splitRow`. */
  async mark(part: FilePart, rule: DayRule, skipped: RowSet, sink: RowSink, splitRow: number): Promise<void> {
    const { engine } = this.reader;
    this.#days ??= new DayReader(engine, rule.time);
    const nulls = (rule.nulls ?? []).filter((text) => text !== '').map((text) => Buffer.from(text));
    const choice = chooseByPath(part, [rule.path], [nulls.length > 0 ? ['time', 'text'] : ['time']]);
    const groups = part.groups.filter((group) => {
      const [first = -Infinity, last = Infinity] = this.#daysOfGroup(group, choice, rule);
      if (first > rule.day || last < rule.day) skipped.addGroup(group);
      return first <= rule.day && last >= rule.day && first !== last;
    });
    await this.reader.scan({ ...part, groups }, choice, DAY_BYTES, ({ cells, scratch, rowCount, firstRow }) => {
      for (const bytes of nulls) {
        const text = engine.copyIn(bytes);
        engine.exports.clearText(cells, rowCount, text, bytes.length);
        engine.exports.release(text);
      }
      engine.exports.readDays(cells, rowCount, scratch);
      if (engine.exports.skipOtherDays(scratch, rowCount, rule.day, skipped.pointer, firstRow) === 0) return;
      for (let row = 0; row < rowCount; row++) {
        const fault = engine.view.getInt32(scratch + row * DAY_BYTES, true);
        if (fault >= MIN_DAY || skipped.has(firstRow + row)) continue;
        skipped.add(firstRow + row);
        if (fault === ValueFault.Missing) {
          if (rule.reportsUndated) sink.noteUndated?.();
          continue;
        }
        const value = quote(String(cellValue(engine, cells, 0, row)));
        const detail = `input.batchBy is ${quote(rule.time.column)}, which has ${value}`;
        sink.reject({
          line: firstRow + row - splitRow + 1,
          unit: 'row',
          cause: describeValueFault(fault).cause,
          detail,
        });
      }
    });
  }

  /** The first and last day, if the footer shows that every row has one. */
  #daysOfGroup({ chunks }: RowGroup, { selections: [selection] }: ColumnChoice, rule: DayRule): (number | undefined)[] {
    const isInstant = lastOf(rule.path).type === 'instant';
    const times = chunks[selection?.leaf.index ?? -1]?.times ?? [];
    return times.map((time) => this.#days?.dayOf(timestampText(time, MILLISECOND_SCALE, isInstant)));
  }
}
