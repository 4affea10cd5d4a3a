// What the text readers call.
export { clearText } from '../rows/nulls';
export {
  beginScan,
  scanFaultAt,
  scanFaultDetail,
  scanFaultRecord,
  scanLines,
  scanPosition,
  scanRowStart,
  scanStop,
} from './batch';
export { countLines, seekLine } from './bytes';
export { scanDelimited } from './delimited';
export { configureDelimited } from './delimited-dialect';
export { setCellEncoding } from './encoding';
export { configureJson, isJsonArrayClosed, scanEnvelope, scanJson, scanJsonItems, seekJson } from './json';
export {
  dropItems,
  enterLongList,
  isInsideRecord,
  jsonListDepth,
  jsonListStart,
  markOuterColumn,
  startUnnesting,
} from './json-items';
export { findNestingEnd, startNesting } from './json-nesting';

export { alignJsonColumns, clearMemos, isJsonNodeSeen, newJsonEdge, newJsonNode, setJsonNodeSeen } from './json-paths';
export { configureLines, scanLineRecords, setLogHeader } from './logs/lines';
export { setTemplate } from './logs/template';
export { setRepeatedHeader } from './repeated-header';
export { releaseScratch } from './scratch';
