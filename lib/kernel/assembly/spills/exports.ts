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
export { clearBlock, feedSpill, mergeBlock, mergeFaultMetric, seekRecord, startMerge, takeHungrySpill } from './merge';
export { blockLength, blockStart } from './records';
