// What the text readers call.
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
export { configureDelimited } from './delimited/dialect';
export { setRepeatedHeader } from './delimited/repeated-header';
export { scanDelimited } from './delimited/scanner';
export { setCellEncoding } from './encoding';
export {
  dropItems,
  enterLongList,
  isInsideRecord,
  jsonListDepth,
  jsonListStart,
  markOuterColumn,
  startUnnesting,
} from './json/items';
export { findNestingEnd, startNesting } from './json/nesting';

export { alignJsonColumns, clearMemos, isJsonNodeSeen, newJsonEdge, newJsonNode, setJsonNodeSeen } from './json/paths';
export { configureJson, isJsonArrayClosed, scanEnvelope, scanJson, scanJsonItems, seekJson } from './json/scanner';
export { configureLines, scanLineRecords, setLogHeader } from './logs/lines';
export { setTemplate } from './logs/template';
export { releaseScratch } from './scratch';
