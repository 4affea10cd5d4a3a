// The paths that a job asks for, as a graph from keys to columns, and memos of the keys met so far.
//
//   node:  0        4            8         12            16     24        28
//          | column | first edge | is seen | longest key | ends | aligned |     column is -1 where no path ends
//
//   edge:  0     4            8       12          16         20
//          | key | key length | child | next edge | is loose |     a loose edge takes other spellings of its key
//
//   memo:  0                           32     36       40       44      48     52
//          | `"key": ` as it was typed | mask | length | parent | child | next |
//
// The mask has a bit for each byte typed. `next` is the memo of the key that followed this one last time.

import { allocate, allocateZeroed } from '../../memory/heap';
import { VECTOR_BYTES } from '../../memory/vectors';
import { MIXER } from '../../memory/words';
import { COLON } from '../../values/characters';
import { repeated } from '../bytes';
import { endsBit, isSameName } from './spellings';

const NODE_COLUMN = 0;
const NODE_FIRST_EDGE = 4;
const NODE_IS_SEEN = 8;
/** These two sum up the keys of a node's edges, so that most other keys need no comparing. */
const NODE_LONGEST_KEY = 12;
const NODE_ENDS = 16;
const NODE_ALIGNED = 24;
const NODE_BYTES: usize = 28;

const EDGE_KEY = 0;
const EDGE_KEY_LENGTH = 4;
const EDGE_CHILD = 8;
const EDGE_NEXT = 12;
const EDGE_IS_LOOSE = 16;
const EDGE_BYTES: usize = 20;

const MEMO_TEXT_BYTES: usize = 32;
const MEMO_MASK = 32;
const MEMO_LENGTH = 36;
const MEMO_PARENT = 40;
const MEMO_CHILD = 44;
const MEMO_NEXT = 48;
const MEMO_BYTES: usize = 64;
/** Keys that hash alike take each other's place, and are merely slower. */
const MEMO_BITS = 10;
const MEMOS = memory.data((<i32>MEMO_BYTES) << MEMO_BITS, 64);
const MEMOS_END = MEMOS + (MEMO_BYTES << MEMO_BITS);
/** The parent in a memo that must match nothing. */
const NO_PARENT = usize.MAX_VALUE;
/** A vector loaded from here keeps as many leading bytes as it starts short of the middle. */
const KEEP_MASKS = memory.data<i64>([-1, -1, 0, 0], 16);
/** Stands before the first key of a record. */
export const START_MEMO = memory.data(<i32>MEMO_BYTES, 64);

/** The caller releases it. */
export function newJsonNode(column: i32): usize {
  const node = allocateZeroed(NODE_BYTES);
  store<i32>(node, column, NODE_COLUMN);
  return node;
}

/** The caller releases it. */
export function newJsonEdge(parent: usize, key: usize, keyLength: usize, child: usize, isLoose: bool): usize {
  const edge = allocate(EDGE_BYTES);
  store<bool>(edge, isLoose, EDGE_IS_LOOSE);
  store<usize>(edge, key, EDGE_KEY);
  store<usize>(edge, keyLength, EDGE_KEY_LENGTH);
  store<usize>(edge, child, EDGE_CHILD);
  store<usize>(edge, load<usize>(parent, NODE_FIRST_EDGE), EDGE_NEXT);
  store<usize>(parent, edge, NODE_FIRST_EDGE);
  store<usize>(parent, max(load<usize>(parent, NODE_LONGEST_KEY), keyLength), NODE_LONGEST_KEY);
  store<u64>(parent, load<u64>(parent, NODE_ENDS) | endsBit(key, keyLength), NODE_ENDS);
  return edge;
}

// @inline
export function columnOf(node: usize): i32 {
  return load<i32>(node, NODE_COLUMN);
}

/** The node of a list of rows has one child, which is that of its items. */
export function firstChild(node: usize): usize {
  return load<usize>(load<usize>(node, NODE_FIRST_EDGE), EDGE_CHILD);
}

// @inline
export function hasChildren(node: usize): bool {
  return load<usize>(node, NODE_FIRST_EDGE) !== 0;
}

/** The columns at or below the node whose lists must stay aligned (rows/lists.ts). */
export function alignJsonColumns(node: usize, columns: usize): void {
  store<usize>(node, columns, NODE_ALIGNED);
}

// @inline
export function alignedColumnsOf(node: usize): usize {
  return load<usize>(node, NODE_ALIGNED);
}

export function isJsonNodeSeen(node: usize): bool {
  return load<bool>(node, NODE_IS_SEEN);
}

// @inline
export function setJsonNodeSeen(node: usize, isSeen: bool): void {
  store<bool>(node, isSeen, NODE_IS_SEEN);
}

/** The node that a key leads to from `parent`, or 0. */
// @inline
export function childOf(parent: usize, key: usize, keyLength: usize): usize {
  let edge = load<usize>(parent, NODE_FIRST_EDGE);
  while (edge !== 0 && !hasKey(edge, key, keyLength)) edge = load<usize>(edge, EDGE_NEXT);
  return edge === 0 ? 0 : load<usize>(edge, EDGE_CHILD);
}

/** The one node that a key leads to as another spelling, or 0. */
// @inline
export function looseChildOf(parent: usize, key: usize, keyLength: usize): usize {
  // Long and indented keys have no memo, so they come here in every record.
  if (keyLength > 2 * load<usize>(parent, NODE_LONGEST_KEY)) return 0;
  return (load<u64>(parent, NODE_ENDS) & endsBit(key, keyLength)) === 0 ? 0 : searchLoosely(parent, key, keyLength);
}

function searchLoosely(parent: usize, key: usize, keyLength: usize): usize {
  let child: usize = 0;
  for (let edge = load<usize>(parent, NODE_FIRST_EDGE); edge !== 0; edge = load<usize>(edge, EDGE_NEXT)) {
    if (!isSameName(load<usize>(edge, EDGE_KEY), load<usize>(edge, EDGE_KEY_LENGTH), key, keyLength)) continue;
    const own = load<usize>(edge, EDGE_CHILD);
    const isRival = child !== 0 && own !== child && (columnOf(own) < 0 || columnOf(own) !== columnOf(child));
    if (isRival || !load<bool>(edge, EDGE_IS_LOOSE)) return 0;
    child = own;
  }
  return child;
}

// @inline
function hasKey(edge: usize, key: usize, keyLength: usize): bool {
  if (load<usize>(edge, EDGE_KEY_LENGTH) !== keyLength) return false;
  const own = load<usize>(edge, EDGE_KEY);
  if (keyLength > VECTOR_BYTES) return memory.compare(own, key, keyLength) === 0;
  return <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(own), v128.load(key)))) >= keyLength;
}

export function clearMemos(): void {
  for (let memo = MEMOS; memo < MEMOS_END; memo += MEMO_BYTES) {
    store<usize>(memo, NO_PARENT, MEMO_PARENT);
    setNextMemo(memo, memo);
  }
  setNextMemo(START_MEMO, MEMOS);
}

// @inline
export function nextMemo(memo: usize): usize {
  return load<usize>(memo, MEMO_NEXT);
}

// @inline
export function setNextMemo(memo: usize, next: usize): void {
  store<usize>(memo, next, MEMO_NEXT);
}

/** The place for the key at `at`, by a hash of the text up to its colon, or of 16 bytes. */
// @inline
export function memoFor(at: usize, parent: usize): usize {
  const bytes = v128.load(at);
  const length = ctz(i8x16.bitmask(i8x16.eq(bytes, repeated(COLON))) | (1 << (<i32>VECTOR_BYTES)));
  const key = v128.and(bytes, v128.load(KEEP_MASKS + VECTOR_BYTES - <usize>length));
  const mixed = (i64x2.extract_lane(key, 0) + parent + rotl<u64>(i64x2.extract_lane(key, 1), 29)) * MIXER;
  return MEMOS + <usize>(<u64>mixed >> (64 - MEMO_BITS)) * MEMO_BYTES;
}

/** Whether the text at `at` is, byte for byte, a key and colon that were checked and looked up before. */
// @inline
export function matchesMemo(memo: usize, at: usize, parent: usize): bool {
  const low = i8x16.bitmask(i8x16.eq(v128.load(at), v128.load(memo)));
  const high = i8x16.bitmask(i8x16.eq(v128.load(at, 16), v128.load(memo, 16)));
  return ((~(low | (high << 16)) & load<i32>(memo, MEMO_MASK)) | <i32>(load<usize>(memo, MEMO_PARENT) ^ parent)) === 0;
}

// @inline
export function memoLength(memo: usize): usize {
  return load<usize>(memo, MEMO_LENGTH);
}

// @inline
export function memoChild(memo: usize): usize {
  return load<usize>(memo, MEMO_CHILD);
}

/** Notes that the text in [from, end) leads from `parent` to `child`. Text too long to compare will never match. */
// @inline
export function writeMemo(memo: usize, from: usize, end: usize, parent: usize, child: usize, canRepeat: bool): void {
  const length = end - from;
  v128.store(memo, v128.load(from));
  v128.store(memo, v128.load(from, 16), 16);
  store<u32>(memo, u32.MAX_VALUE >> <u32>(MEMO_TEXT_BYTES - length), MEMO_MASK);
  store<usize>(memo, length, MEMO_LENGTH);
  store<usize>(memo, canRepeat && length <= MEMO_TEXT_BYTES ? parent : NO_PARENT, MEMO_PARENT);
  store<usize>(memo, child, MEMO_CHILD);
}
