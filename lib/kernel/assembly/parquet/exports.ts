// What the Parquet reader calls.
export { foldForCrc } from '../compression/crc';
export { unlz4 } from '../compression/lz4';
export { unsnappy } from '../compression/snappy';
export { decodeZstdBlock, startZstdFrame } from '../compression/zstd/block';
export { convertToDecimals, convertToIntegers, convertToText } from './convert';
export { joinByteStreams, joinPrefixes, readByLengths, sumLengths, unpackDeltas } from './deltas';
export { floatTextEnd, writeFloats } from './floats';
export { countLevel, entriesOfRows, gatherItems, gatherLists, pickMapValues, spreadCells } from './levels';
export { readIndexedCells, readRuns, skipRepeats, startBits, startRuns } from './runs';
export { listItems, spreadItems } from './unnest';
export { readByteArrays, readFixedWidth } from './values';
