/** The most that a block holds, stored or decoded. */
export const MAX_BLOCK_BYTES = 131_072;
/** What the decoder of a block returns in place of a length. */
export const DAMAGED_BLOCK = -1;
