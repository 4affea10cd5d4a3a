export { addReorderRows, reorderedBlock, setReorderSource, sortReorderRows, startReorder } from './reorder';
export {
  addTableRecords,
  clearTableRows,
  closeTableKey,
  keepTableSizes,
  newTable,
  releaseTable,
  tableBufferLength,
  tableBufferStart,
  tableBytes,
  tableRows,
} from './table';
export { takeSegmentFault } from './totals';
