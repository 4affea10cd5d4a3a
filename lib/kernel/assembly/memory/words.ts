/** 2^64 over the golden ratio. The high bits of a product with it depend on all of the other factor's. */
export const MIXER: u64 = 0x9e3779b97f4a7c15;
export const LOW_HALF: u64 = 0xffffffff;
