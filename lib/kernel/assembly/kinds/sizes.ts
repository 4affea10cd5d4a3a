// About how many ids a sketch holds, for ranking. Most stored sketches list a few ids, and need not be decoded.
import { ESTIMATE_BYTES, SketchKind } from '../../abi/sketches';
import { kindOf } from './parts/spec';
import { clearSlot, estimate, estimateWritten, mergeSerialized, SLOT_BYTES } from './slot';

const SLOT = memory.data(<i32>SLOT_BYTES, 16);
const ESTIMATES = memory.data(ESTIMATE_BYTES, 8);
const THETA_WORDS_WHEN_SAMPLED: usize = 3;
const HLL_INTS_WITH_REGISTERS: usize = 10;

/** For bytes that `serialize` wrote. Both DataSketches families start with the length of their preamble. */
export function roughSize(spec: usize, pointer: usize, length: usize): f64 {
  const preamble: usize = load<u8>(pointer);
  if (kindOf(spec) === SketchKind.Theta && preamble < THETA_WORDS_WHEN_SAMPLED) return <f64>(length / 8 - preamble);
  if (kindOf(spec) === SketchKind.Hll && preamble < HLL_INTS_WITH_REGISTERS) return <f64>(length / 4 - preamble);
  if (kindOf(spec) === SketchKind.Tuple) {
    estimateWritten(spec, pointer, length, 1, ESTIMATES);
    return load<f64>(ESTIMATES);
  }
  if (mergeSerialized(spec, SLOT, pointer, length) !== 0) return NaN;
  estimate(spec, SLOT, 1, ESTIMATES);
  clearSlot(spec, SLOT);
  return load<f64>(ESTIMATES);
}
