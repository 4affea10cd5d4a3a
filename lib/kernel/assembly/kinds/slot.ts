// Everything that the rest of the kernel does with a slot: one key's state for one metric. Each kind is one case.
import { AMOUNT_BYTES } from '../../abi/cells';
import { SketchFault, SketchKind, SLOT_BYTES, TUPLE_FAMILY } from '../../abi/sketches';
import { isAdditive, mergeAdditive, writeAdditive } from './additive';
import { estimateHll, estimateWrittenHll, HLL_FAMILY, hllBytesAtMost, mergeHll, writeHll } from './hll';
import { settle } from './parts/distinct';
import { keepsSample, kindOf } from './parts/spec';
import { releaseState } from './parts/state';
import { settleTallies } from './parts/tallies';
import { estimatePgHll, estimateWrittenPgHll, mergePgHll, pgHllBytesAtMost, startsPgHll, writePgHll } from './pg-hll';
import {
  estimateTheta,
  estimateWrittenTheta,
  FAMILY,
  isThetaFamily,
  mergeTheta,
  thetaBytesAtMost,
  writeTheta,
} from './theta';
import { mergeTuple, tupleBytesAtMost, writeTuple } from './tuple';

export { SLOT_BYTES } from '../../abi/sketches';
export { addToken, tokenOfBytes } from './parts/distinct';
export { newSpec } from './parts/spec';

const NO_KIND = -1;
const SHORTEST_SKETCH: usize = 3;
const DECODED_SLOT = memory.data(<i32>SLOT_BYTES, 16);

/** The kind of sketch that the bytes claim to be, or -1. */
export function detectKind(pointer: usize, length: usize): i32 {
  if (length < SHORTEST_SKETCH) return NO_KIND;
  if (startsPgHll(load<u8>(pointer))) return SketchKind.PgHll;
  const family: i32 = load<u8>(pointer, FAMILY);
  if (family === HLL_FAMILY) return SketchKind.Hll;
  if (family === TUPLE_FAMILY) return SketchKind.Tuple;
  return isThetaFamily(family) ? SketchKind.Theta : NO_KIND;
}

/** Whether the slot points to a block of the arena, rather than holding its value itself. */
// @inline
export function holdsBlock(spec: usize): bool {
  return !isAdditive(kindOf(spec));
}

/** For a distinct count. */
// @inline
export function settleSlot(spec: usize, slot: usize): void {
  if (kindOf(spec) === SketchKind.Tuple) settleTallies(spec, slot);
  else settle(spec, slot);
}

/** Validates and merges. Returns a SketchFault. Reads up to 16 bytes past the end. */
export function mergeSerialized(spec: usize, slot: usize, pointer: usize, length: usize): i32 {
  const kind = kindOf(spec);
  if (isAdditive(kind)) return mergeAdditive(spec, slot, pointer, length);
  switch (detectKind(pointer, length)) {
    case SketchKind.Theta:
      return kind === SketchKind.Theta ? mergeTheta(spec, slot, pointer, length) : SketchFault.UnexpectedTheta;
    case SketchKind.Hll:
      return kind === SketchKind.Hll ? mergeHll(spec, slot, pointer, length) : SketchFault.UnexpectedHll;
    case SketchKind.PgHll:
      return kind === SketchKind.PgHll ? mergePgHll(spec, slot, pointer, length) : SketchFault.UnexpectedPgHll;
    case SketchKind.Tuple:
      return keepsSample(kind) ? mergeTuple(spec, slot, pointer, length) : SketchFault.UnexpectedTuple;
  }
  return SketchFault.NotASketch;
}

/** The most bytes that `serialize` writes for the slot as it is now. */
export function serializedLimit(spec: usize, slot: usize): i32 {
  if (isAdditive(kindOf(spec))) return AMOUNT_BYTES;
  settleSlot(spec, slot);
  switch (kindOf(spec)) {
    case SketchKind.Theta:
      return <i32>thetaBytesAtMost(slot);
    case SketchKind.Hll:
      return <i32>hllBytesAtMost(slot);
    case SketchKind.PgHll:
      return <i32>pgHllBytesAtMost(slot);
    case SketchKind.Tuple:
      return <i32>tupleBytesAtMost(slot);
  }
  return unreachable();
}

/** Writes bytes that depend on the set of values alone, and returns their length. */
export function serialize(spec: usize, slot: usize, out: usize): i32 {
  if (isAdditive(kindOf(spec))) return <i32>writeAdditive(spec, slot, out);
  settleSlot(spec, slot);
  switch (kindOf(spec)) {
    case SketchKind.Theta:
      return <i32>writeTheta(spec, slot, out);
    case SketchKind.Hll:
      return <i32>writeHll(spec, slot, out);
    case SketchKind.PgHll:
      return <i32>writePgHll(spec, slot, out);
    case SketchKind.Tuple:
      return <i32>writeTuple(spec, slot, out);
  }
  return unreachable();
}

/** For a distinct count: writes the estimate, the lower bound and the upper bound, as f64. */
export function estimate(spec: usize, slot: usize, deviations: i32, out: usize): void {
  settleSlot(spec, slot);
  switch (kindOf(spec)) {
    case SketchKind.Theta:
    case SketchKind.Tuple:
      estimateTheta(spec, slot, deviations, out);
      return;
    case SketchKind.Hll:
      estimateHll(spec, slot, deviations, out);
      return;
    case SketchKind.PgHll:
      estimatePgHll(spec, slot, deviations, out);
      return;
  }
  unreachable();
}

/** As `estimate`, for bytes that `serialize` wrote. Most give it from their header, with nothing decoded. */
export function estimateWritten(spec: usize, pointer: usize, length: usize, deviations: i32, out: usize): void {
  switch (kindOf(spec)) {
    case SketchKind.Theta:
    case SketchKind.Tuple:
      estimateWrittenTheta(pointer, deviations, out);
      return;
    case SketchKind.Hll:
      if (estimateWrittenHll(pointer, deviations, out)) return;
      break;
    case SketchKind.PgHll:
      if (estimateWrittenPgHll(pointer, length, out)) return;
  }
  if (mergeSerialized(spec, DECODED_SLOT, pointer, length) !== 0) unreachable();
  estimate(spec, DECODED_SLOT, deviations, out);
  clearSlot(spec, DECODED_SLOT);
}

/** Empties the slot and gives its memory back to the arena. */
export function clearSlot(spec: usize, slot: usize): void {
  if (holdsBlock(spec)) releaseState(slot);
  v128.store(slot, i64x2.splat(0));
}
