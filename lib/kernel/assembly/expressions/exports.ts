export {
  countMisfits,
  countUnmatched,
  filterRows,
  firstFlaggedRow,
  longestList,
  runStep,
  startExpressions,
  unpackColumn,
  writeColumn,
  writeMask,
} from './batch';
export { dropDictionary, holdDictionary } from './dictionaries';
export { memoEvaluations, releaseMemo } from './memo';
export { doubtfulNumberFault, doubtfulNumberLength, doubtfulNumberText } from './numbers/read';
