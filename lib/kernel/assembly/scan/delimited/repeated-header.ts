// Files that were joined end to end repeat their header, perhaps with other quotes, case or order of names.
//
// Every record is sifted by its first byte and a hash of its last four. Each selects a byte of Marks from a table, and
// a record is looked at only if the two bytes share a mark.
import { ScanStop } from '../../../abi/scan';
import { MIXER } from '../../memory/words';
import { isLetter, lowerCase, SPACE } from '../../values/characters';
import { refuse, stop } from '../batch';
import { byteAt, QUOTE } from '../bytes';

enum Mark {
  /** Every tail has it, so the first byte decides. */
  Lead = 1,
  Header = 2,
  /** In TAILS alone, by the hash of a whole name. */
  Name = 4,
}

const BYTE_VALUES = 256;
const FIRST_BYTES = memory.data(BYTE_VALUES, 64);
const TAIL_BYTES: usize = 4;
const TAIL_BITS: u32 = 12;
const TAILS = memory.data(1 << TAIL_BITS, 64);
const CASE_BITS: u32 = 0x20202020;
const GOLDEN_RATIO: u32 = 0x9e3779b9;
const BYTE_ORDER_MARK_START = 0xef;

let separator = 0;
let ignoresCase: bool = false;
let headerInOrder: u64 = 0;
let headerInAnyOrder: u64 = 0;

// What `hashNames` found.
let inOrder: u64 = 0;
let inAnyOrder: u64 = 0;

// @inline
function placeOf(word: u32): usize {
  return <usize>(((word | CASE_BITS) * GOLDEN_RATIO) >>> (32 - TAIL_BITS));
}

function mark(address: usize, kind: Mark): void {
  store<u8>(address, load<u8>(address) | kind);
}

/** Forgets the last file's header. */
export function startSieve(separatorByte: i32): void {
  separator = separatorByte;
  memory.fill(TAILS, <u8>Mark.Lead, 1 << TAIL_BITS);
  memory.fill(FIRST_BYTES, 0, BYTE_VALUES);
  memory.fill(FIRST_BYTES, <u8>Mark.Lead, SPACE + 1);
  mark(FIRST_BYTES + separator, Mark.Lead);
  mark(FIRST_BYTES + BYTE_ORDER_MARK_START, Mark.Lead);
}

/** `tails` are all the ways in which the header could end, four bytes each. */
export function setRepeatedHeader(text: usize, length: usize, tails: usize, tailsLength: usize, anyCase: bool): void {
  ignoresCase = anyCase;
  hashNames(text, text + length, true);
  headerInOrder = inOrder;
  headerInAnyOrder = inAnyOrder;
  for (let at = tails; at < tails + tailsLength; at += TAIL_BYTES) mark(TAILS + placeOf(load<u32>(at)), Mark.Header);
  mark(FIRST_BYTES + byteAt(text), Mark.Header);
  mark(FIRST_BYTES + QUOTE, Mark.Header);
}

/** Not 0 for any record that is blank, is a header or has a byte-order mark, and for few others. */
// @inline
export function sift(record: usize, end: usize): i32 {
  return <i32>load<u8>(byteAt(record), FIRST_BYTES) & <i32>load<u8>(placeOf(load<u32>(end - TAIL_BYTES)), TAILS);
}

/** Also stops the scan if the names are in another order, since the rows below would then be misread. */
export function repeatsHeader(record: usize, end: usize): bool {
  if ((sift(record, end) & Mark.Header) === 0) return false;
  if (!hashNames(record, end, false) || inAnyOrder !== headerInAnyOrder) return false;
  if (inOrder !== headerInOrder && stop === ScanStop.Enough) refuse(ScanStop.ChangedHeader, record, record, 0);
  return true;
}

/** Hashes the fields, less quotes and spaces. It marks the header's, and gives up on a record at the first unmarked. */
function hashNames(from: usize, end: usize, isHeader: bool): bool {
  let name: u64 = 0;
  let isQuoted = false;
  inOrder = 0;
  inAnyOrder = 0;
  for (let at = from; at <= end; at++) {
    const byte = byteAt(at);
    if (at === end || (byte === separator && !isQuoted)) {
      const marks = TAILS + placeOf(<u32>name);
      if (isHeader) mark(marks, Mark.Name);
      else if ((load<u8>(marks) & Mark.Name) === 0) return false;
      inOrder = mix(inOrder + name + 1);
      inAnyOrder += mix(name + 1);
      name = 0;
    } else if (byte === QUOTE) {
      isQuoted = !isQuoted;
    } else if (byte !== SPACE) {
      if (isHeader && name === 0) markInitial(byte);
      name = mix(name + <u64>(ignoresCase ? lowerCase(byte) : byte));
    }
  }
  return true;
}

function markInitial(byte: i32): void {
  mark(FIRST_BYTES + byte, Mark.Header);
  if (isLetter(byte)) mark(FIRST_BYTES + (byte ^ <u8>CASE_BITS), Mark.Header);
}

// @inline
function mix(value: u64): u64 {
  return rotl<u64>(value * MIXER, 31) * MIXER;
}
