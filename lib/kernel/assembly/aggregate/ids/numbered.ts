// Ids that each bring a whole number: what is prepared for a row is a tally, its id's token and then the number.
import { NO_COLUMN, RowFault } from '../../../abi/aggregate';
import { AMOUNT_BYTES, CellKind } from '../../../abi/cells';
import { MAX_WHOLE, SLOT_BYTES } from '../../../abi/sketches';
import { ValueFault } from '../../../abi/values';
import { entrySlot } from '../../grains/key-table';
import { lowerTheta, thetaOf } from '../../kinds/parts/distinct';
import { TOKEN_BYTES } from '../../kinds/parts/sort';
import { countOf } from '../../kinds/parts/state';
import { addTallies, addTally, NUMBER, settleTallies, TALLY_BYTES, talliesOf } from '../../kinds/parts/tallies';
import { clearSlot } from '../../kinds/slot';
import { LOW_HALF } from '../../memory/words';
import { cellKind, cellLength, cellPointer, isNull } from '../../rows/cells';
import { readAmount } from '../../values/amount';
import { countDigits, digitsValue } from '../../values/digits';
import { isGood, setFault } from '../faults';
import { cellAt, Metric, metricAt, Reading } from '../job';
import { UPDATE_BYTES, UPDATES, Update } from '../updates';
import { addItems, firstListedToken, listedTokensEnd, readsSketches } from './cells';

/** Any number of this many digits is within MAX_WHOLE. */
const SAFE_DIGITS: u32 = 15;
/** An amount's unit is 10^-12, and 10^12 is 2^12 times this. */
const UNIT_TWOS: u64 = 12;
const UNIT_FIVES: u64 = 244140625;

const AMOUNT = memory.data(AMOUNT_BYTES, 16);
const TALLY = memory.data(<i32>TALLY_BYTES, 16);
const LIST_SLOT = memory.data(<i32>SLOT_BYTES, 16);

/** Stores AMOUNT as the number of `tally`, if it is whole and in range. */
function storeWhole(tally: usize): RowFault {
  const isNegative = load<i64>(AMOUNT, 8) < 0;
  const low = isNegative ? 0 - load<u64>(AMOUNT) : load<u64>(AMOUNT);
  const high = isNegative ? ~load<u64>(AMOUNT, 8) + <u64>(low === 0) : load<u64>(AMOUNT, 8);
  if (high > LOW_HALF) return RowFault.NumberTooLarge;
  // Long division, 32 bits at a time.
  const upper = ((high << 32) | (low >> 32)) >> UNIT_TWOS;
  const lower = ((upper % UNIT_FIVES) << 32) | ((low >> UNIT_TWOS) & LOW_HALF);
  if (ctz(low) < UNIT_TWOS || lower % UNIT_FIVES !== 0) return RowFault.NotWhole;
  const whole = <i64>(((upper / UNIT_FIVES) << 32) + lower / UNIT_FIVES);
  store<f64>(tally, <f64>(isNegative ? -whole : whole), NUMBER);
  return whole > <i64>MAX_WHOLE ? RowFault.NumberTooLarge : RowFault.None;
}

/** False if the cell is a way of writing null. */
function readNumber(metric: Metric, cell: u64, row: i32): bool {
  if (cellKind(cell) === CellKind.List) {
    setFault(row, RowFault.UnexpectedList, metric.valueColumn);
    return true;
  }
  const outcome = readAmount(cell, AMOUNT);
  if (outcome === ValueFault.Missing) return false;
  let fault = outcome === ValueFault.Rounded ? RowFault.NotWhole : RowFault.Value;
  if (outcome === 0) fault = storeWhole(metric.preparedAt(row));
  if (fault !== RowFault.None) setFault(row, fault, metric.valueColumn, outcome);
  return true;
}

/** For a batch whose ids are read. A row with no value has no id either, as in Spark. Returns whether there was one. */
export function prepareNumbers(metric: Metric, rowCount: i32): bool {
  const column = metric.valueColumn;
  let sawEmpty = false;
  for (let row = 0, tally = metric.prepared; row < rowCount; row++, tally += AMOUNT_BYTES) {
    store<f64>(tally, 1, NUMBER);
    if (column === NO_COLUMN || metric.readingAt(row) === Reading.Empty || !isGood(row)) continue;
    const cell = cellAt(column, row);
    // Any other kind of cell than text looks too long, and so does a null once 1 is taken from it.
    const isShortText = <u32>(cell >> 32) - 1 < SAFE_DIGITS;
    if (isShortText && countDigits(cellPointer(cell), cellLength(cell)) === cellLength(cell)) {
      store<f64>(tally, <f64>(<i64>digitsValue(cellPointer(cell), cellLength(cell))), NUMBER);
    } else if (cellKind(cell) === CellKind.Integer && <u64>abs(load<i64>(cellPointer(cell))) <= <u64>MAX_WHOLE) {
      store<f64>(tally, <f64>load<i64>(cellPointer(cell)), NUMBER);
    } else if (isNull(cell) || !readNumber(metric, cell, row)) {
      store<u8>(metric.readings + <usize>row, Reading.Empty);
      sawEmpty = true;
    }
  }
  return sawEmpty;
}

/** Each id of a list gets the row's number once, however often the list names it. */
function addListedIds(metric: Metric, slot: usize, row: i32): void {
  const spec = metric.spec;
  for (let at = firstListedToken(metric, row); at < listedTokensEnd(metric, row); at += TOKEN_BYTES) {
    store<u64>(TALLY, load<u64>(at));
    addTally(spec, LIST_SLOT, TALLY);
  }
  settleTallies(spec, LIST_SLOT);
  const tallies = talliesOf(LIST_SLOT);
  for (let index: u32 = 0; index < countOf(LIST_SLOT); index++) {
    store<f64>(tallies + index * TALLY_BYTES, load<f64>(metric.preparedAt(row), NUMBER), NUMBER);
  }
  lowerTheta(spec, slot, thetaOf(spec, LIST_SLOT));
  addTallies(spec, slot, tallies, countOf(LIST_SLOT), false);
  clearSlot(spec, LIST_SLOT);
}

export function updateTallies(index: i32, end: usize): void {
  const metric = metricAt(index);
  const spec = metric.spec;
  for (let at = UPDATES; at < end; at += UPDATE_BYTES) {
    const row = changetype<Update>(at).row;
    const slot = entrySlot(changetype<Update>(at).entry, index);
    const reading = metric.readingAt(row);
    if (reading === Reading.Ready) addTally(spec, slot, metric.preparedAt(row));
    else if (reading === Reading.Empty) continue;
    else if (readsSketches(metric)) addItems(metric, slot, row);
    else addListedIds(metric, slot, row);
  }
}
