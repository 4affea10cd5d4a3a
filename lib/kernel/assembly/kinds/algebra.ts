// Operations between two slots of one spec. The result replaces the first.
import { lowerTheta, settle, thetaOf } from './parts/distinct';
import { Scratch, scratch } from './parts/scratch';
import { TOKEN_BYTES, tokenAt } from './parts/sort';
import { countOf, MAX_THETA, setSortedCount, tokensOf } from './parts/state';
import { clearSlot, mergeSerialized, serialize, serializedLimit } from './slot';

/** Returns a SketchFault, since a sum can overflow. */
export function unite(spec: usize, slot: usize, other: usize): i32 {
  const bytes = scratch(Scratch.Serialized, serializedLimit(spec, other));
  return mergeSerialized(spec, slot, bytes, serialize(spec, other, bytes));
}

/** Known to hold nothing, unlike a sample that happens to have no hashes. */
function isEmptyTheta(spec: usize, slot: usize): bool {
  return countOf(slot) === 0 && thetaOf(spec, slot) === MAX_THETA;
}

/** Keeps the hashes below both thetas that are in `other`, or those that are not. */
function filterHashes(spec: usize, slot: usize, other: usize, keepShared: bool): void {
  settle(spec, other);
  lowerTheta(spec, slot, thetaOf(spec, other));
  settle(spec, slot);
  const hashes = tokensOf(slot);
  const count = countOf(slot);
  const others = tokensOf(other);
  const otherCount = countOf(other);
  let kept: u32 = 0;
  let index: u32 = 0;
  for (let otherIndex: u32 = 0; index < count; ) {
    const hash = tokenAt(hashes, index);
    const otherHash = otherIndex < otherCount ? tokenAt(others, otherIndex) : u64.MAX_VALUE;
    store<u64>(hashes + kept * TOKEN_BYTES, hash);
    kept += <u32>(keepShared ? hash === otherHash : hash < otherHash);
    index += <u32>(hash <= otherHash);
    otherIndex += <u32>(otherHash <= hash);
  }
  setSortedCount(slot, kept);
}

/** Theta only. */
export function intersect(spec: usize, slot: usize, other: usize): void {
  if (isEmptyTheta(spec, slot) || isEmptyTheta(spec, other)) clearSlot(spec, slot);
  else filterHashes(spec, slot, other, true);
}

/** Theta only. */
export function subtract(spec: usize, slot: usize, other: usize): void {
  if (!isEmptyTheta(spec, slot)) filterHashes(spec, slot, other, false);
}
