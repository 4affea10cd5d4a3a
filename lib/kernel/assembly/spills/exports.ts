// The drain's inner loops. Unless exported they are inlined in their callers, which run too seldom to be optimised.
export { dealChunk } from '../grains/log';
export { encodeRecords, lastEncodedRecord, rowGroupBytes, startRowGroup } from './columns';
export { drainBlock, startDrain } from './drain';
export { placeItems } from './logged';
export { clearBlock, feedSpill, mergeBlock, mergeFaultMetric, seekRecord, startMerge, takeHungrySpill } from './merge';
export { columnNulls, columnPartLength, columnPartStart, compressColumn, rowGroupRows, startColumns } from './pages';
export { encodePairs } from './pairs';
export { blockLength, blockStart } from './records';
