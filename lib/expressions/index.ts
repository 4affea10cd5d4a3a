export { compareText, isNumber } from './compare.js';
export { type Compiled, Program, UndecidableRow } from './compile.js';
export { Derivations, type DerivedColumn } from './derive.js';
export { compileFilter, compileMask, type Mask, type PackedTexts } from './masks.js';
export { parseExpression, parseFilter } from './parse.js';
export { compilePruner, rangeOfValue, type ValueRange, type ValueRanges } from './prune.js';
export { spellName, spellText, usualSpelling } from './spelling.js';
export {
  conditionOf,
  type Filter,
  filterColumns,
  namesIn,
  namesInPlaceOfValues,
  type Operand,
  operandsOf,
  type Predicate,
  predicatesOf,
  predicatesWithin,
} from './syntax.js';
export { type Term, Terms, type Use, visitColumns } from './terms.js';
export { errorAt, type Lexicon, MarkedError, Tokens } from './tokens.js';
