export { compareText, isNumber } from './compare.js';
export { compileFilter } from './compile.js';
export { parseFilter } from './parse.js';
export { compilePruner, rangeOfValue, type ValueRange, type ValueRanges } from './prune.js';
export {
  type Filter,
  filterColumns,
  namesInPlaceOfValues,
  numericColumns,
  operandsOf,
  type Predicate,
  predicatesOf,
} from './syntax.js';
export { errorAt, type Lexicon, Tokens } from './tokens.js';
