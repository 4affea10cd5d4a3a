// Sorting arrays of u64 tokens. Tokens are hashes, so a token's value predicts its place.
import { SORT } from 'util/sort';
import { Scratch, scratch } from './scratch';

export const TOKEN_BYTES: u32 = 8;
/** Up to here, insertion alone is quicker than scattering first. */
const FEW_TOKENS: u32 = 12;
/** Scattered hashes need under one move each. Far more means that they are not spread like hashes. */
const MAX_MOVES_PER_TOKEN: u32 = 16;
const GAVE_UP: u32 = u32.MAX_VALUE;

// @inline
export function tokenAt(tokens: usize, index: u32): u64 {
  return load<u64>(tokens + <usize>index * TOKEN_BYTES);
}

/** Insertion sort that drops repeats; `target` may be `source`. Returns the new count, or GAVE_UP. */
function insertDistinct(source: usize, count: u32, target: usize): u32 {
  let budget = <i64>count * MAX_MOVES_PER_TOKEN * TOKEN_BYTES;
  let greatest = load<u64>(source);
  let last = target;
  store<u64>(last, greatest);
  for (let index: u32 = 1; index < count; index++) {
    const token = tokenAt(source, index);
    if (token >= greatest) {
      last += <usize>(token !== greatest) * TOKEN_BYTES;
      store<u64>(last, token);
      greatest = token;
      continue;
    }
    let place = last;
    while (place > target && load<u64>(place - TOKEN_BYTES) > token) place -= TOKEN_BYTES;
    budget -= last - place;
    if (budget < 0) return GAVE_UP;
    if (place > target && load<u64>(place - TOKEN_BYTES) === token) continue;
    last += TOKEN_BYTES;
    for (let hole = last; hole > place; hole -= TOKEN_BYTES) store<u64>(hole, load<u64>(hole - TOKEN_BYTES));
    store<u64>(place, token);
  }
  return <u32>((last - target) / TOKEN_BYTES) + 1;
}

// @inline
export function bucketOf(buckets: usize, token: u64, shift: u64, scale: u64): usize {
  return buckets + <usize>(((token >> shift) * scale) >> 32) * 4;
}

/** A counting sort by leading bits, into twice as many buckets as tokens: it leaves few out of order. */
function scatter(tokens: usize, count: u32): usize {
  let greatest: u64 = 0;
  for (let index: u32 = 0; index < count; index++) greatest = max(greatest, tokenAt(tokens, index));
  const bucketCount = count * 2;
  const shift = <u64>max<i64>(32 - <i64>clz(greatest), 0);
  const scale = ((<u64>bucketCount) << 32) / ((greatest >> shift) + 1);
  const buckets = scratch(Scratch.Buckets, bucketCount * 4);
  memory.fill(buckets, 0, bucketCount * 4);
  for (let index: u32 = 0; index < count; index++) {
    const bucket = bucketOf(buckets, tokenAt(tokens, index), shift, scale);
    store<u32>(bucket, load<u32>(bucket) + TOKEN_BYTES);
  }
  const scattered = scratch(Scratch.Scattered, count * TOKEN_BYTES);
  let start = scattered;
  for (let bucket = buckets; bucket < buckets + bucketCount * 4; bucket += 4) {
    const bytes = load<u32>(bucket);
    store<usize>(bucket, start);
    start += bytes;
  }
  for (let index: u32 = 0; index < count; index++) {
    const token = tokenAt(tokens, index);
    const bucket = bucketOf(buckets, token, shift, scale);
    const place = load<usize>(bucket);
    store<u64>(place, token);
    store<usize>(bucket, place + TOKEN_BYTES);
  }
  return scattered;
}

/** Sorts one or more tokens in place and drops repeats. Returns how many are left. */
export function sortDistinct(tokens: usize, count: u32): u32 {
  if (count <= FEW_TOKENS) return insertDistinct(tokens, count, tokens);
  const scattered = scatter(tokens, count);
  const distinct = insertDistinct(scattered, count, tokens);
  if (distinct !== GAVE_UP) return distinct;
  SORT<u64>(scattered, count, (a: u64, b: u64): i32 => <i32>(a > b) - <i32>(a < b));
  return insertDistinct(scattered, count, tokens);
}

/** How many of the sorted tokens are at most `highest`. */
export function countUpTo(tokens: usize, count: u32, highest: u64): u32 {
  if (count === 0 || tokenAt(tokens, count - 1) <= highest) return count;
  let low: u32 = 0;
  let high = count - 1;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (tokenAt(tokens, middle) <= highest) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** `memory.copy` leaves WebAssembly, which costs more than moving a few tokens. */
// @inline
export function copyTokens(target: usize, source: usize, count: u32): void {
  if (count > FEW_TOKENS) memory.copy(target, source, count * TOKEN_BYTES);
  else
    for (let index: u32 = 0; index < count; index++) store<u64>(target + index * TOKEN_BYTES, tokenAt(source, index));
}
