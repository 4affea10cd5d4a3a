// Shortens bytes without changing their CRC-32, which Node computes slowly. That checksum's polynomial divides
//
//   x^300 + x^155 + x^117 + x^89 + 1      and, since squaring keeps that true, the same with x^128 for x.
//
// So a vector may be dropped once it is added to those 145, 183, 211 and 300 places on (Russell's Chorba, 2024).
import { CRC_ROUND_BYTES } from '../../abi/inflate';
import { VECTOR_BYTES } from '../memory/vectors';

/** The vectors dropped in the round before, then those dropped in this one. */
const DROPPED = memory.data(2 * CRC_ROUND_BYTES, 16);
const BACK_211 = DROPPED + 89 * VECTOR_BYTES;
const BACK_183 = DROPPED + 117 * VECTOR_BYTES;
const BACK_145 = DROPPED + 155 * VECTOR_BYTES;
const THIS_ROUND = DROPPED + CRC_ROUND_BYTES;

// @inline
function gather(round: usize, offset: usize): v128 {
  const far = v128.xor(v128.load(offset, DROPPED), v128.load(offset, BACK_211));
  const near = v128.xor(v128.load(offset, BACK_183), v128.load(offset, BACK_145));
  return v128.xor(v128.load(round + offset), v128.xor(far, near));
}

function dropRound(round: usize): void {
  for (let offset: usize = 0; offset < <usize>CRC_ROUND_BYTES; offset += VECTOR_BYTES) {
    const vector = gather(round, offset);
    v128.store(offset, vector, DROPPED);
    v128.store(offset, vector, THIS_ROUND);
  }
}

/**
 * Returns the address of one round of bytes whose checksum, going on from all ones, is that of the `rounds` (1 or more)
 * at `start`, going on from `checksum`.
 */
export function foldForCrc(start: usize, rounds: usize, checksum: u32): usize {
  const last = start + (rounds - 1) * CRC_ROUND_BYTES;
  memory.fill(DROPPED, 0, CRC_ROUND_BYTES);
  store<u32>(DROPPED, ~checksum);
  for (let round = start; round < last; round += CRC_ROUND_BYTES) dropRound(round);
  memory.fill(THIS_ROUND, 0, CRC_ROUND_BYTES);
  for (let offset: usize = 0; offset < <usize>CRC_ROUND_BYTES; offset += VECTOR_BYTES) {
    v128.store(offset, gather(last, offset), DROPPED);
  }
  return DROPPED;
}
