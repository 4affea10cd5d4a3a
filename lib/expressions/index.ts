export { compareText } from './compare.js';
export { type Compiled, Program, UndecidableRow } from './compile.js';
export { Derivations } from './derive.js';
export { compileFilter, compileMask } from './masks.js';
export { parseExpression, parseFilter } from './parse.js';
export { compilePruner, rangeOfValue, type ValueRange } from './prune.js';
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
  partsOf,
  predicatesOf,
  predicatesWithin,
} from './syntax.js';
export { type Term, Terms, type Use, visitColumns } from './terms.js';
export { errorAt, type Lexicon, MarkedError, Tokens } from './tokens.js';
