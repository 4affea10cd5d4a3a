export { addRows } from '../grains/add-rows';
export { clearTable } from '../grains/grain';
export { checkRows, countEmptyValues } from './check-rows';
export { clearFaults, faultyRowCount, nextBadRow, rowFault, rowFaultColumn, rowFaultDetail } from './faults';
export { sampleIdShapes } from './ids/shapes';
export {
  addDimension,
  addGrain,
  addMetric,
  emptyValuesOf,
  isMultiValued,
  setRowSource,
  startJob,
} from './job';
export { columnHasTrait } from './traits';
export { needsSpill, overflowedMetric, startUpdates } from './updates';
