export { addRows } from './add-rows';
export { checkRows, countEmptyValues } from './check-rows';
export { clearFaults, faultyRowCount, nextBadRow, rowFault, rowFaultColumn, rowFaultDetail } from './faults';
export { sampleIdShapes } from './id-shapes';
export {
  addDimension,
  addGrain,
  addMetric,
  emptyValuesOf,
  isMultiValued,
  setRowSource,
  startJob,
} from './job';
export { clearTable } from './key-table';
export { columnHasTrait } from './traits';
export { needsSpill, overflowedMetric, startUpdates } from './updates';
