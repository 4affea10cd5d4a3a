// Decoding tables for DEFLATE's Huffman codes (RFC 1951, 3.2.2). An entry is a u32 that says all about a symbol:
//
//   0                        8             14        15        16      32
//   | bits, code and extra | bits of code | SPECIAL | LITERAL | value |
//
// A table:
//
//   0                              COUNTS                       SORTED                                CODES
//   | entry by the next TABLE_BITS | codes of each length (u32) | entries in the order of their codes | their codes |

export const LITERAL: u32 = 1 << 15;
/** Neither a literal nor a match: one of the three below. Their values are less than any match's length. */
export const SPECIAL: u32 = 1 << 14;
export const VALUE_SHIFT: u32 = 16;
/** The code is longer than TABLE_BITS, or is no code. */
const UNRESOLVED: u32 = SPECIAL;
export const END_OF_BLOCK: u32 = SPECIAL | (1 << VALUE_SHIFT);
export const INVALID: u32 = SPECIAL | (2 << VALUE_SHIFT);

export const MAX_SYMBOLS = 288;
const MAX_CODE_BITS = 15;
export const TABLE_BITS = 9;
const COUNTS = 4 << TABLE_BITS;
const SORTED = COUNTS + 4 * (MAX_CODE_BITS + 1);
const CODES = SORTED + 4 * MAX_SYMBOLS;
export const TABLE_BYTES = CODES + 4 * MAX_SYMBOLS;
const NEXT_PLACE = memory.data(4 * (MAX_CODE_BITS + 1), 4);

// @inline
export function lookUp(table: usize, bits: u64): u32 {
  return load<u32>(table + 4 * (<usize>bits & ((1 << TABLE_BITS) - 1)));
}

// @inline
export function entryBits(entry: u32): u32 {
  return entry & 0xff;
}

// @inline
export function codeBitsOf(entry: u32): u32 {
  return (entry >> 8) & MAX_CODE_BITS;
}

/** How many symbols have a code. It lies where the count for no bits would. */
// @inline
export function sortedCount(table: usize): u32 {
  return load<u32>(table, COUNTS);
}

// @inline
export function sortedEntry(table: usize, rank: u32): u32 {
  return load<u32>(table + 4 * rank, SORTED);
}

/** Its first bit is the lowest. */
// @inline
export function sortedCode(table: usize, rank: u32): u32 {
  return load<u32>(table + 4 * rank, CODES);
}

/** The entry's value plus the extra bits that follow its code. A shift takes only the low five bits of its count. */
// @inline
export function valueWithExtra(entry: u32, bits: u64): u32 {
  return (entry >> VALUE_SHIFT) + ((<u32>bits & ~(u32.MAX_VALUE << entry)) >> (entry >> 8));
}

// @inline
export function isEndOfBlock(entry: u32): bool {
  return entry >> 14 === END_OF_BLOCK >> 14;
}

// @inline
export function decode(table: usize, bits: u64): u32 {
  const entry = lookUp(table, bits);
  return entry === UNRESOLVED ? decodeSlowly(table, bits) : entry;
}

/** Walks the canonical code a bit at a time. Long codes are, by their making, rare. */
function decodeSlowly(table: usize, bits: u64): u32 {
  let place: u32 = 0;
  let rank: u32 = 0;
  for (let length = 1; length <= MAX_CODE_BITS; length++) {
    rank = (rank << 1) | (<u32>bits & 1);
    bits >>= 1;
    const count = load<u32>(table + 4 * length, COUNTS);
    if (rank < count) return sortedEntry(table, place + rank);
    rank -= count;
    place += count;
  }
  return INVALID;
}

/**
 * `lengths` holds a byte for each symbol, and `meanings` an entry that lacks only its code's length.
 * Returns false if there are more codes than their lengths allow.
 */
export function buildTable(table: usize, lengths: usize, meanings: usize, symbolCount: i32): bool {
  memory.fill(table + COUNTS, 0, SORTED - COUNTS);
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    const counter = table + COUNTS + 4 * <usize>load<u8>(lengths + symbol);
    store<u32>(counter, load<u32>(counter) + 1);
  }
  let unusedCodes = 1;
  for (let length = 1, place = 0; length <= MAX_CODE_BITS; length++) {
    const count = load<i32>(table + 4 * length, COUNTS);
    unusedCodes = 2 * unusedCodes - count;
    if (unusedCodes < 0) return false;
    store<i32>(NEXT_PLACE + 4 * length, place);
    place += count;
  }
  for (let symbol = 0; symbol < symbolCount; symbol++) {
    const length = <u32>load<u8>(lengths + symbol);
    if (length === 0) continue;
    const place = load<u32>(NEXT_PLACE + 4 * length);
    store<u32>(NEXT_PLACE + 4 * length, place + 1);
    store<u32>(table + 4 * place, load<u32>(meanings + 4 * symbol) + length + (length << 8), SORTED);
  }
  fillEntries(table);
  return true;
}

/** Codes arrive lowest bit first, so the table for one more bit is the one before, twice, plus the new codes. */
function fillEntries(table: usize): void {
  let rank: u32 = 0;
  let reversedCode: u32 = 0;
  store<u32>(table, UNRESOLVED);
  for (let length: u32 = 1; length <= <u32>MAX_CODE_BITS; length++) {
    const fits = length <= <u32>TABLE_BITS;
    if (fits) memory.copy(table + (2 << length), table, 2 << length);
    for (let count = load<u32>(table + 4 * length, COUNTS); count > 0; count--, rank++) {
      if (fits) store<u32>(table + 4 * reversedCode, sortedEntry(table, rank));
      store<u32>(table + 4 * rank, reversedCode, CODES);
      // Adding one to a reversed number sets its highest clear bit and clears those above.
      const bit: u32 = 0x80000000 >>> clz(reversedCode ^ ((1 << length) - 1));
      reversedCode = (reversedCode & (bit - 1)) | bit;
    }
  }
  store<u32>(table, rank, COUNTS);
}
