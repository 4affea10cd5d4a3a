import { crc32 } from 'node:zlib';
import { CRC_ROUND_BYTES } from '../../../kernel/abi/inflate.js';

interface FoldingKernel {
  exports: { foldForCrc(start: number, rounds: number, checksum: number): number };
  span(pointer: number, length: number): Uint8Array;
}

const ALL_ONES = 0xffffffff;

/** The CRC-32 of bytes in a kernel's memory, going on from `checksum`. */
export function crcInKernel(kernel: FoldingKernel, start: number, length: number, checksum = 0): number {
  const rounds = Math.floor(length / CRC_ROUND_BYTES);
  const rest = kernel.span(start + rounds * CRC_ROUND_BYTES, length % CRC_ROUND_BYTES);
  if (rounds === 0) return crc32(rest, checksum);
  const folded = kernel.span(kernel.exports.foldForCrc(start, rounds, checksum), CRC_ROUND_BYTES);
  return crc32(rest, crc32(folded, ALL_ONES));
}
