export { decodeZstdBlock, startZstdFrame } from '../compression/zstd/block';
export { allocate, release } from '../memory/heap';
