// The first pass over any delimited text: finds the separators and line ends outside quotes, with one bit for each
// byte. Quotes are paired by a running XOR (Langdale and Lemire, arXiv 1902.08318), which holds only while they stand
// where RFC 4180 puts them, so the index stops short of any other quote.
//
//   RECORD_ENDS: | address of each line end … |      here and in FIELD_ENDS, a CRLF counts once, at its CR
import { BATCH_ROWS } from '../../../abi/cells';
import { Quotes } from '../../../abi/scan';
import { LINE_FEED, QUOTE, RETURN, repeated } from '../bytes';
import {
  appendFieldEnds,
  BLOCK_BYTES,
  bitsOf,
  ENTRY_BYTES,
  FIELD_ENDS,
  finishIndex,
  HAS_DOUBLED_QUOTES,
  HAS_QUOTED_LINE_ENDS,
  HAS_QUOTES,
  writeFour,
  writeTwo,
} from './field-ends';

export const RECORD_ENDS = memory.data(<i32>((<usize>BATCH_ROWS + 2 * BLOCK_BYTES) * ENTRY_BYTES), 16);

// @inline
function positionsOf(a: v128, b: v128, c: v128, d: v128, byte: v128): u64 {
  return bitsOf(i8x16.eq(a, byte), i8x16.eq(b, byte), i8x16.eq(c, byte), i8x16.eq(d, byte));
}

// @inline
function runningXor(bits: u64): u64 {
  let sum = bits ^ (bits << 1);
  sum ^= sum << 2;
  sum ^= sum << 4;
  sum ^= sum << 8;
  sum ^= sum << 16;
  return sum ^ (sum << 32);
}

// @inline
function appendRecordEnds(out: usize, block: usize, bits: u64): usize {
  let rest = writeTwo(out, block, bits);
  for (let at = out + 2 * ENTRY_BYTES; rest !== 0; at += 4 * ENTRY_BYTES) rest = writeFour(at, block, rest);
  return out + <usize>popcnt(bits) * ENTRY_BYTES;
}

/**
 * Indexes from the record at `from` until `end` or about `wanted` records, and returns how many record ends it found.
 * The last few may lie past `end`.
 */
export function indexWindow(from: usize, end: usize, wanted: i32, separatorByte: i32, quoting: Quotes): i32 {
  const enough = RECORD_ENDS + <usize>wanted * ENTRY_BYTES;
  const separator = repeated(separatorByte);
  const feed = repeated(LINE_FEED);
  const carriageReturn = repeated(RETURN);
  const quote = repeated(QUOTE);
  const quoteMask: u64 = quoting === Quotes.Text ? 0 : u64.MAX_VALUE;
  // The index also stops short of a quoted line end that is in doubt.
  const doubtMask: u64 = quoting === Quotes.Doubtful ? u64.MAX_VALUE : 0;
  let fieldsOut = FIELD_ENDS;
  let recordsOut = RECORD_ENDS;
  let allBytes = repeated(0);
  let allQuotes: u64 = 0;
  let allDoubled: u64 = 0;
  let allQuotedLineEnds: u64 = 0;
  // What the last byte of the block before was.
  let wasBreakOrQuote: u64 = 1;
  let wasReturn: u64 = 0;
  let wasClosing: u64 = 0;
  let wasQuoted: u64 = 0;

  for (let block = from; block < end; block += BLOCK_BYTES) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    allBytes = v128.or(allBytes, v128.or(v128.or(a, b), v128.or(c, d)));
    const returns = positionsOf(a, b, c, d, carriageReturn);
    const feeds = positionsOf(a, b, c, d, feed);
    let lineEnds = returns | (feeds & ~((returns << 1) | wasReturn));
    wasReturn = returns >> 63;
    let breaks = positionsOf(a, b, c, d, separator) | lineEnds;
    const quotes = positionsOf(a, b, c, d, quote) & quoteMask;
    const breaksOrQuotes = breaks | feeds | quotes;

    if ((allQuotes | quotes) !== 0) {
      const quoted = runningXor(quotes) ^ wasQuoted;
      const opening = quotes & quoted;
      const closing = quotes ^ opening;
      const afterClosing = (closing << 1) | wasClosing;
      const stray = (opening & ~((breaksOrQuotes << 1) | wasBreakOrQuote)) | (afterClosing & ~breaksOrQuotes);
      const misplaced = stray | (lineEnds & quoted & doubtMask);
      wasClosing = closing >> 63;
      wasQuoted = <u64>(<i64>quoted >> 63);
      allQuotes |= quotes;
      allDoubled |= opening & afterClosing;
      allQuotedLineEnds |= lineEnds & quoted;
      breaks &= ~quoted;
      lineEnds &= breaks;
      if (misplaced !== 0) {
        lineEnds &= (misplaced - 1) & ~misplaced;
        end = 0;
      }
    }
    wasBreakOrQuote = breaksOrQuotes >> 63;
    recordsOut = appendRecordEnds(recordsOut, block, lineEnds);
    fieldsOut = appendFieldEnds(fieldsOut, block, breaks);
    if (recordsOut >= enough) break;
  }
  let traits = allQuotes !== 0 ? HAS_QUOTES : 0;
  if (allDoubled !== 0) traits |= HAS_DOUBLED_QUOTES;
  if (allQuotedLineEnds !== 0) traits |= HAS_QUOTED_LINE_ENDS;
  finishIndex(fieldsOut, allBytes, traits);
  return <i32>((recordsOut - RECORD_ENDS) / ENTRY_BYTES);
}
