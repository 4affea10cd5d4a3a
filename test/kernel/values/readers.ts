import { dayOfNumber } from '../../../lib/common/days.js';
import { configureTime } from '../../../lib/input/time/configure.js';
import { CELL_KIND_SHIFT, CellKind } from '../../../lib/kernel/abi/cells.js';
import { DecimalMark, MIN_DAY, ValueFault } from '../../../lib/kernel/abi/values.js';
import { startEngine } from '../../../lib/kernel/engine.js';

const VALUE_BYTES = 1024;

/**
 * The kernel's readers, a value at a time. A value is text, bytes, a bigint (an Integer cell) or `{kind, count}`.
 * A fault comes back as its name.
 */
export function valueReaders({ zone = 'UTC', format, writtenIn, hints = {}, mark = DecimalMark.LikelyPoint } = {}) {
  const engine = startEngine();
  configureTime(engine, { column: 'time', zone, format, writtenIn }, hints);
  engine.exports.setDecimalMark(mark);
  const [cell, out, pointer] = [8, 16, VALUE_BYTES].map((bytes) => engine.exports.allocate(bytes));

  function place(value) {
    const { kind = CellKind.Text, count } =
      typeof value === 'bigint' ? { kind: CellKind.Integer, count: value } : value;
    const bytes = kind === CellKind.Text ? Buffer.from(value) : new Uint8Array(BigInt64Array.of(count).buffer);
    // Digits lie after the value, so that a reader which looks past its end gets another answer.
    engine.span(pointer, VALUE_BYTES).fill(0x31).set(bytes);
    engine.view.setUint32(cell, pointer, true);
    engine.view.setUint32(cell + 4, (kind << CELL_KIND_SHIFT) | bytes.length, true);
  }

  return {
    engine,
    day(value) {
      place(value);
      engine.exports.readDays(cell, 1, out);
      const day = engine.view.getInt32(out, true);
      return day < MIN_DAY ? ValueFault[day] : dayOfNumber(day);
    },
    long(value) {
      place(value);
      const fault = engine.exports.readLongAt(cell, out);
      return fault ? ValueFault[fault] : engine.view.getBigInt64(out, true);
    },
    /** Units of 10^-12, inside `{rounded}` if digits were dropped. */
    amount(value) {
      place(value);
      const fault = engine.exports.readAmountAt(cell, out);
      const units = (engine.view.getBigInt64(out + 8, true) << 64n) | engine.view.getBigUint64(out, true);
      if (fault === ValueFault.Rounded) return { rounded: units };
      return fault ? ValueFault[fault] : units;
    },
  };
}

/** `text` with one character changed, added or dropped. */
export function mutate(text, alphabet, random) {
  const at = random.below(text.length);
  const inserted = random.chance(0.8) ? random.pick(alphabet) : '';
  return text.slice(0, at) + inserted + text.slice(at + (inserted && random.chance(0.4) ? 0 : 1));
}
