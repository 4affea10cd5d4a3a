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
export { scanDelimited } from './delimited';
export { configureDelimited } from './delimited-dialect';
export { setCellEncoding } from './encoding';
export { configureJson, isJsonArrayClosed, scanJson, seekJson } from './json';
export { alignJsonColumns, clearMemos, isJsonNodeSeen, newJsonEdge, newJsonNode, setJsonNodeSeen } from './json-paths';
export { configureLines, scanLineRecords, setFieldsLine } from './lines';
export { setRepeatedHeader } from './repeated-header';
export { releaseScratch } from './scratch';
