// The drain's inner loops. Unless exported they are inlined in their callers, which run too seldom to be optimised.
export { dealChunk } from '../grains/log';
export {
  columnNulls,
  columnPartLength,
  columnPartStart,
  encodeRecords,
  lastEncodedRecord,
  rowGroupBytes,
  rowGroupRows,
  startRowGroup,
} from './columns';
export { drainBlock, startDrain } from './drain';
export { placeItems } from './logged';
export { clearBlock, feedSpill, mergeBlock, mergeFaultMetric, seekRecord, startMerge, takeHungrySpill } from './merge';
export { blockLength, blockStart } from './records';
