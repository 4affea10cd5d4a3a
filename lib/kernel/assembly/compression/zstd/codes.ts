// The three codes of a block's sequences, and how the block chooses their tables (RFC 8878, 3.1.1.3.2).
import { buildTable, buildTableOfOne, describeSymbols, ENTRY_BYTES, readTable, TABLE_BYTES } from './fse';

export const LITERAL_TABLE = memory.data(TABLE_BYTES, 16);
export const OFFSET_TABLE = memory.data(TABLE_BYTES, 16);
export const MATCH_TABLE = memory.data(TABLE_BYTES, 16);

enum Mode {
  Predefined = 0,
  OneSymbol = 1,
  Described = 2,
  AsBefore = 3,
}

@unmanaged
class Code {
  table: usize = 0;
  symbolCount: i32 = 0;
  maxAccuracy: u32 = 0;
  meanings: usize = 0;
  predefinedCounts: usize = 0;
  predefinedAccuracy: u32 = 0;
  /** How the table in hand was made; AsBefore while there is none. */
  mode: Mode = Mode.AsBefore;
}

const LITERAL_SYMBOLS = 36;
const LITERAL_LENGTHS = changetype<Code>(memory.data(<i32>offsetof<Code>(), 4));
LITERAL_LENGTHS.table = LITERAL_TABLE;
LITERAL_LENGTHS.symbolCount = LITERAL_SYMBOLS;
LITERAL_LENGTHS.maxAccuracy = 9;
LITERAL_LENGTHS.meanings = memory.data(LITERAL_SYMBOLS * ENTRY_BYTES, 16);
LITERAL_LENGTHS.predefinedAccuracy = 6;
LITERAL_LENGTHS.predefinedCounts = memory.data<i16>([
  4, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 2, 2, 2, 2, 2, 2, 2, 2, 2, 3, 2, 1, 1, 1, 1, 1, -1, -1, -1, -1,
]);
const LITERAL_EXTRA_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
]);
describeSymbols(LITERAL_LENGTHS.meanings, LITERAL_SYMBOLS, 0, LITERAL_EXTRA_BITS);

const OFFSET_SYMBOLS = 32;
const OFFSETS = changetype<Code>(memory.data(<i32>offsetof<Code>(), 4));
OFFSETS.table = OFFSET_TABLE;
OFFSETS.symbolCount = OFFSET_SYMBOLS;
OFFSETS.maxAccuracy = 8;
OFFSETS.meanings = memory.data(OFFSET_SYMBOLS * ENTRY_BYTES, 16);
OFFSETS.predefinedAccuracy = 5;
OFFSETS.predefinedCounts = memory.data<i16>([
  1, 1, 1, 1, 1, 1, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, 0, 0, 0,
]);
const OFFSET_EXTRA_BITS = memory.data(OFFSET_SYMBOLS);
for (let symbol = 0; symbol < OFFSET_SYMBOLS; symbol++) store<u8>(OFFSET_EXTRA_BITS + symbol, symbol);
describeSymbols(OFFSETS.meanings, OFFSET_SYMBOLS, 1, OFFSET_EXTRA_BITS);

const MATCH_SYMBOLS = 53;
const MIN_MATCH = 3;
const MATCH_LENGTHS = changetype<Code>(memory.data(<i32>offsetof<Code>(), 4));
MATCH_LENGTHS.table = MATCH_TABLE;
MATCH_LENGTHS.symbolCount = MATCH_SYMBOLS;
MATCH_LENGTHS.maxAccuracy = 9;
MATCH_LENGTHS.meanings = memory.data(MATCH_SYMBOLS * ENTRY_BYTES, 16);
MATCH_LENGTHS.predefinedAccuracy = 6;
MATCH_LENGTHS.predefinedCounts = memory.data<i16>([
  1, 4, 3, 2, 2, 2, 2, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1,
  1, 1, 1, 1, 1, 1, 1, -1, -1, -1, -1, -1, -1, -1,
]);
const MATCH_EXTRA_BITS = memory.data<u8>([
  0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3,
  3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16,
]);
describeSymbols(MATCH_LENGTHS.meanings, MATCH_SYMBOLS, MIN_MATCH, MATCH_EXTRA_BITS);

export function forgetTables(): void {
  LITERAL_LENGTHS.mode = Mode.AsBefore;
  OFFSETS.mode = Mode.AsBefore;
  MATCH_LENGTHS.mode = Mode.AsBefore;
}

function chooseTable(code: Code, mode: Mode, at: usize, end: usize): usize {
  if (at === 0) return 0;
  const before = code.mode;
  if (mode === Mode.AsBefore) return before === Mode.AsBefore ? 0 : at;
  code.mode = mode;
  if (mode === Mode.Described) return readTable(code.table, code.meanings, code.symbolCount, code.maxAccuracy, at, end);
  if (mode === Mode.OneSymbol) {
    if (at >= end || <i32>load<u8>(at) >= code.symbolCount) return 0;
    buildTableOfOne(code.table, code.meanings, load<u8>(at));
    return at + 1;
  }
  if (before !== Mode.Predefined) {
    buildTable(code.table, code.meanings, code.predefinedCounts, code.symbolCount, code.predefinedAccuracy);
  }
  return at;
}

/** `start` is at the byte of modes. Returns the address after the tables, or 0 if they are unsound. */
export function chooseTables(start: usize, end: usize): usize {
  const modes = <i32>load<u8>(start);
  if (start >= end || (modes & 3) !== 0) return 0;
  const offsets = chooseTable(LITERAL_LENGTHS, modes >> 6, start + 1, end);
  const matches = chooseTable(OFFSETS, (modes >> 4) & 3, offsets, end);
  return chooseTable(MATCH_LENGTHS, (modes >> 2) & 3, matches, end);
}
