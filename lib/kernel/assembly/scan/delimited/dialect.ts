// How the file at hand writes delimited text, and what its fields mean.

import { Quotes } from '../../../abi/scan';
import { copyShort } from '../../memory/byte-buffer';
import { cellLength, cellPointer, textCell } from '../../rows/cells';
import { SPACE } from '../../values/characters';
import { byteAt, find, isBlank, QUOTE } from '../bytes';
import { decodeText, UNREADABLE_CELL } from '../encoding';
import { takeScratch } from '../scratch';
import { repeatsHeader, sift, startSieve } from './repeated-header';

export let separator: i32 = 0;
export let fieldCount: i32 = 0;
/** Whether the spaces round a field are layout, as in `a, b, c`. */
export let isPadded: bool = false;
export let quotes = Quotes.Enclose;
export let picks: usize = 0;

export function configureDelimited(
  separatorByte: i32,
  fields: i32,
  padded: bool,
  quoting: Quotes,
  pickList: usize,
): void {
  separator = separatorByte;
  fieldCount = fields;
  isPadded = padded;
  quotes = quoting;
  picks = pickList;
  startSieve(separatorByte);
}

/** A quick test that is true of every record that `isFiller` accepts or that has a byte-order mark, and of few others. */
// @inline
export function mayBeFiller(record: usize, end: usize): bool {
  return sift(record, end) !== 0;
}

/** Whether a record is blank or repeats the header. A header in another order also sets `stop`. */
export function isFiller(record: usize, end: usize): bool {
  return isBlank(record, end, separator) || repeatsHeader(record, end);
}

// @inline
export function skipSpaces(from: usize): usize {
  let at = from;
  while (byteAt(at) === SPACE && separator !== SPACE) at++;
  return at;
}

/** The cell for an unquoted field, or UNREADABLE_CELL. */
// @inline
export function bareField(from: usize, end: usize): u64 {
  if (isPadded) {
    while (from < end && byteAt(from) === SPACE) from++;
    while (from < end && byteAt(end - 1) === SPACE) end--;
  }
  return decodeText(from, end);
}

/** The cell for what stands between a field's quotes, or UNREADABLE_CELL. `escaper` comes before an inner quote. */
// @inline
export function quotedField(from: usize, end: usize, escaper: i32): u64 {
  const cell = decodeText(from, end);
  return cell === UNREADABLE_CELL || find(from, end, escaper) === end ? cell : dropEscapers(cell, escaper);
}

function dropEscapers(cell: u64, escaper: i32): u64 {
  const end = cellPointer(cell) + <usize>cellLength(cell);
  const text = takeScratch(<usize>cellLength(cell));
  let out = text;
  for (let at = cellPointer(cell); ; ) {
    const found = find(at, end, escaper);
    copyShort(out, at, found - at);
    out += found - at;
    if (found === end) break;
    const next = byteAt(found + 1);
    const isEscape = next === QUOTE || next === escaper;
    store<u8>(out++, isEscape ? next : escaper);
    at = found + 1 + <usize>isEscape;
  }
  return textCell(text, <i32>(out - text));
}
