export enum InflateStatus {
  /** It reached the limit of its input or of its output. */
  Paused = 0,
  Finished = 1,
  Damaged = 2,
}

/** How far back a match can reach. */
export const HISTORY_BYTES = 32_768;
/** Limits are checked between symbols and block headers, so this much may be read or written past them. */
export const OVERRUN_BYTES = 1024;

/** CRC-32 is folded 300 vectors at a time (assembly/compression/crc.ts). */
export const CRC_ROUND_BYTES = 4800;
