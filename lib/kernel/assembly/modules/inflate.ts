export { foldForCrc } from '../compression/crc';
export { inflate, inputPosition, outputPosition, startStream } from '../compression/inflate';
export { allocate, release } from '../memory/heap';
