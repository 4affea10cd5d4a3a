// Runs the program that RE2 compiled (abi/expressions.ts). It backtracks, but never tries an instruction twice at one
// place, so all the matches in a text together take time in proportion to its length.
import {
  Boundary,
  CLASS_HEADER_BYTES,
  InnerKind,
  Instruction,
  LetterCase,
  Limit,
  MAX_GROUPS,
  SCOUT_HEADER_BYTES,
  ScoutState,
} from '../../../abi/expressions';
import { ByteBuffer } from '../../memory/byte-buffer';
import { VECTOR_BYTES } from '../../memory/vectors';
import { cellLength, cellPointer, NULL_CELL } from '../../rows/cells';
import { byteAt, LINE_FEED } from '../../scan/bytes';
import { FIRST_NON_ASCII, isDigit, isLetter, UNDERSCORE } from '../../values/characters';
import { characterAt, findBytes, inCase, nextCharacter } from '../characters';
import { option, table } from '../evaluate';
import { passLimit } from '../host';
import { addToDraft, finishDraft, startDraft } from '../results';
import { cellEnd, hasKind, spanCell, tableCell, tableSize, truthCell } from '../vectors';

@unmanaged
class Step {
  kind: Instruction = Instruction.Fail;
  next: usize = 0;
  argument: usize = 0;
  mark: i32 = 0;
}

@unmanaged
class Pattern {
  start: usize = 0;
  markBytes: usize = 0;
  isAnchored: i32 = 0;
  prefix: usize = 0;
  prefixBytes: usize = 0;
  scout: usize = 0;
}

const FOLDED_LETTER = 16;
const RANGE_COUNT = 20;
const WAY_OUT = 16;
const MAX_WORK_BYTES: usize = 48 << 20;
/** What to go back to:  | u32 instruction, or the address of a bound with its lowest bit set | u32 place |. */
const RETRY_BYTES: usize = 8;
const FIRST_RETRIES_BYTES: usize = 1 << 12;

/** Where each group starts and ends; 0 if it took no part. */
const BOUNDS = memory.data(2 * (MAX_GROUPS + 1) * sizeof<usize>(), 4);
const marks = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));
const retries = changetype<ByteBuffer>(memory.data(<i32>offsetof<ByteBuffer>(), 4));

let textStart: usize = 0;
let textEnd: usize = 0;
/** The end of the stretch in which the scout last found that a match may start. */
let scouted: usize = 0;

// @inline
function boundAddress(bound: usize): usize {
  return BOUNDS + bound * sizeof<usize>();
}

// @inline
function groupCell(group: usize): u64 {
  const start = load<usize>(boundAddress(2 * group));
  return start === 0 ? NULL_CELL : spanCell(start, load<usize>(boundAddress(2 * group + 1)));
}

// @inline
function forgetGroup(group: usize): void {
  store<usize>(boundAddress(2 * group), 0);
}

function startText(text: u64): void {
  textStart = cellPointer(text);
  textEnd = cellEnd(text);
  const bytes = <u64>(cellLength(text) + 1) * <u64>changetype<Pattern>(table).markBytes;
  if (bytes > <u64>MAX_WORK_BYTES) passLimit(Limit.PatternWork);
  const start = marks.reserve(<usize>bytes + 1);
  for (let at = start; at < start + <usize>bytes; at += VECTOR_BYTES) v128.store(at, i8x16.splat(0));
  retries.reserve(FIRST_RETRIES_BYTES);
}

function isInClass(characterClass: usize, character: u32): bool {
  const folded = load<u32>(characterClass, FOLDED_LETTER);
  if (folded !== 0) return inCase(character, LetterCase.Folded) === folded;
  let low: usize = 0;
  let high = load<usize>(characterClass, RANGE_COUNT);
  while (low < high) {
    const middle = (low + high) >> 1;
    const range = characterClass + CLASS_HEADER_BYTES + middle * 2 * sizeof<u32>();
    if (character < load<u32>(range)) high = middle;
    else if (character > load<u32>(range, sizeof<u32>())) low = middle + 1;
    else return true;
  }
  return false;
}

// @inline
function isWordByte(byte: i32): bool {
  return isLetter(byte) || isDigit(byte) || byte === UNDERSCORE;
}

function boundariesAt(at: usize): i32 {
  const before = at === textStart ? LINE_FEED : byteAt(at - 1);
  const after = at === textEnd ? LINE_FEED : byteAt(at);
  let found = isWordByte(before) !== isWordByte(after) ? Boundary.Word : Boundary.NotWord;
  if (before === LINE_FEED) found |= Boundary.LineStart;
  if (after === LINE_FEED) found |= Boundary.LineEnd;
  if (at === textStart) found |= Boundary.TextStart;
  return at === textEnd ? found | Boundary.TextEnd : found;
}

/** Returns how many bytes of retries there now are. */
// @inline
function pushRetry(used: usize, what: usize, place: usize): usize {
  if (used + RETRY_BYTES > retries.capacity) {
    if (used >= MAX_WORK_BYTES) passLimit(Limit.PatternWork);
    retries.reserve(used + RETRY_BYTES);
  }
  store<usize>(retries.data + used, what);
  store<usize>(retries.data + used, place, sizeof<usize>());
  return used + RETRY_BYTES;
}

// @inline
function hasAsciiBit(bits: usize, byte: i32): bool {
  return ((byteAt(bits + <usize>(byte >> 3)) >> (byte & 7)) & 1) !== 0;
}

/** Sets a mark among those of one place. False if it was set already. */
// @inline
function takeMark(ofPlace: usize, mark: i32): bool {
  const place = ofPlace + <usize>(mark >> 3);
  const before = byteAt(place);
  store<u8>(place, before | (1 << (mark & 7)));
  return (before & (1 << (mark & 7))) === 0;
}

/** The end of the match that starts at `from`, or 0. */
function matchFrom(pattern: Pattern, from: usize): usize {
  const end = textEnd;
  const markBytes = pattern.markBytes;
  const markBase = marks.data - textStart * markBytes;
  let step = changetype<Step>(pattern.start);
  let at = from;
  let used: usize = 0;
  for (;;) {
    const mark = step.mark;
    let goesOn = mark < 0 || takeMark(markBase + at * markBytes, mark);
    let next = step.next;
    if (goesOn) {
      const kind = step.kind;
      const argument = step.argument;
      if (kind === Instruction.Character) {
        const byte = byteAt(at);
        if (at === end) {
          goesOn = false;
        } else if (byte < FIRST_NON_ASCII) {
          goesOn = hasAsciiBit(argument, byte);
          at++;
        } else {
          const after = nextCharacter(at, end);
          goesOn = isInClass(argument, characterAt(at, after));
          at = after;
        }
      } else if (kind === Instruction.Repeat) {
        const repeated = changetype<Step>(next).argument;
        const wayOut = load<usize>(argument, WAY_OUT);
        while (goesOn && at < end && byteAt(at) < FIRST_NON_ASCII && hasAsciiBit(repeated, byteAt(at))) {
          if (hasAsciiBit(argument, byteAt(at))) used = pushRetry(used, wayOut, at);
          goesOn = takeMark(markBase + ++at * markBytes, mark);
        }
        if (at === end || byteAt(at) < FIRST_NON_ASCII) next = wayOut;
        else if (goesOn) used = pushRetry(used, wayOut, at);
      } else if (kind === Instruction.Split) {
        used = pushRetry(used, argument, at);
      } else if (kind === Instruction.Save) {
        used = pushRetry(used, boundAddress(argument) | 1, load<usize>(boundAddress(argument)));
        store<usize>(boundAddress(argument), at);
      } else if (kind === Instruction.Assert) {
        goesOn = (<i32>argument & ~boundariesAt(at)) === 0;
      } else if (kind === Instruction.Match) {
        break;
      } else {
        goesOn = kind === Instruction.Skip;
      }
    }
    while (!goesOn) {
      if (used === 0) return 0;
      used -= RETRY_BYTES;
      next = load<usize>(retries.data + used);
      at = load<usize>(retries.data + used, sizeof<usize>());
      goesOn = (next & 1) === 0;
      if (!goesOn) store<usize>(next & ~1, at);
    }
    step = changetype<Step>(next);
  }
  return at;
}

/** The first place from `from` on at which a match may start, or 0. */
function scoutFrom(scout: usize, from: usize): usize {
  const end = textEnd;
  let start = from;
  let state = <usize>ScoutState.Idle;
  let at = from;
  while (at < end && state !== ScoutState.MayMatch) {
    start = select<usize>(at, start, state === ScoutState.Idle);
    const byte = byteAt(at);
    const column = load<usize>(scout + <usize>min(byte, FIRST_NON_ASCII) * sizeof<usize>());
    state = load<usize>(scout + column + state, SCOUT_HEADER_BYTES);
    if (byte < FIRST_NON_ASCII) at++;
    else at = nextCharacter(at, end);
  }
  scouted = at;
  return state === ScoutState.MayMatch ? start : 0;
}

/** Finds the first match from `from` on, as group 0. Places where none can start are passed over. */
function findMatch(from: usize): bool {
  const pattern = changetype<Pattern>(table);
  const end = textEnd;
  scouted = from;
  for (let at = from; at <= end; at = nextCharacter(at, end)) {
    if (pattern.isAnchored !== 0 && at !== textStart) break;
    if (pattern.prefixBytes > 0 && pattern.isAnchored === 0)
      at = findBytes(at, end, pattern.prefix, pattern.prefixBytes);
    else if (pattern.scout !== 0 && at >= scouted) at = scoutFrom(pattern.scout, at);
    if (at === 0) break;
    const matched = matchFrom(pattern, at);
    if (matched === 0) continue;
    store<usize>(boundAddress(0), at);
    store<usize>(boundAddress(1), matched);
    return true;
  }
  return false;
}

export function regexpLike(text: u64, _: u64, __: u64): u64 {
  startText(text);
  return truthCell(findMatch(textStart));
}

export function regexpExtract(text: u64, _: u64, __: u64): u64 {
  startText(text);
  forgetGroup(option);
  return findMatch(textStart) ? groupCell(option) : NULL_CELL;
}

function forgetGroups(parts: usize): void {
  for (let index = 0; index < tableSize(parts); index++) {
    if (hasKind(tableCell(parts, index), InnerKind.Position)) forgetGroup(cellPointer(tableCell(parts, index)));
  }
}

export function regexpReplace(text: u64, _: u64, __: u64): u64 {
  const parts = <usize>option;
  const markBytes = changetype<Pattern>(table).markBytes;
  startText(text);
  startDraft(0);
  let copied = textStart;
  forgetGroups(parts);
  for (let at = textStart; findMatch(at); forgetGroups(parts)) {
    const start = cellPointer(groupCell(0));
    addToDraft(copied, start);
    copied = cellEnd(groupCell(0));
    for (let index = 0; index < tableSize(parts); index++) {
      let part = tableCell(parts, index);
      if (hasKind(part, InnerKind.Position)) part = groupCell(cellPointer(part));
      addToDraft(cellPointer(part), cellEnd(part));
    }
    // Marks past the match all stand for failures, and stay. Those at its end may lie on its own path.
    memory.fill(marks.data + (copied - textStart) * markBytes, 0, markBytes);
    at = copied > start ? copied : nextCharacter(copied, textEnd);
  }
  addToDraft(copied, textEnd);
  return finishDraft();
}
