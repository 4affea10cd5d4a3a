// The one place that lists the functions: from a node's Op to its loop.
import { Op } from '../../abi/expressions';
import { callOnRows, RowFunction } from './evaluate';
import { absolute, add, divide, floorOf, multiply, remainder, roundTo, subtract } from './functions/arithmetic';
import { choose, coalesce, negate, testNull, untilDecided } from './functions/choice';
import { compareNumbers, compareTexts, nullIf, numberIn, textIn, toTruth } from './functions/compare';
import { jsonScalar } from './functions/json';
import { isSearch, like, search } from './functions/like';
import { regexpExtract, regexpLike, regexpReplace } from './functions/regexp';
import { concat, lengthOf, lower, normalize, replace, splitPart, substring, trim, upper } from './functions/text';
import { timePart } from './functions/time';
import { urlDecode, urlHost, urlParameter, urlPath } from './functions/urls';
import { remember } from './memo';
import { Node } from './vectors';

// biome-ignore format: a table
function rowFunctionOf(op: Op): RowFunction {
  switch (op) {
    case Op.ToTruth: return toTruth;
    case Op.TextIn: return textIn;
    case Op.NumberIn: return numberIn;
    case Op.Like: return like;
    case Op.Concat: return concat;
    case Op.Lower: return lower;
    case Op.Upper: return upper;
    case Op.Trim: return trim;
    case Op.Normalize: return normalize;
    case Op.Length: return lengthOf;
    case Op.Substring: return substring;
    case Op.Replace: return replace;
    case Op.SplitPart: return splitPart;
    case Op.RegexpLike: return regexpLike;
    case Op.RegexpExtract: return regexpExtract;
    case Op.RegexpReplace: return regexpReplace;
    case Op.UrlHost: return urlHost;
    case Op.UrlPath: return urlPath;
    case Op.UrlParameter: return urlParameter;
    case Op.UrlDecode: return urlDecode;
    case Op.JsonScalar: return jsonScalar;
    case Op.Add: return add;
    case Op.Subtract: return subtract;
    case Op.Multiply: return multiply;
    case Op.Divide: return divide;
    case Op.Remainder: return remainder;
    case Op.Abs: return absolute;
    case Op.Floor: return floorOf;
    case Op.Round: return roundTo;
    default: return unreachable();
  }
}

export function runOperation(node: Node, rows: usize, count: i32, out: usize): void {
  const op = node.op;
  if (op === Op.Memo) remember(node, rows, count, out);
  else if (op === Op.And || op === Op.Or) untilDecided(op === Op.Or, node, rows, count, out);
  else if (op === Op.Not) negate(node, rows, count, out);
  else if (op === Op.IsNull) testNull(node, rows, count, out);
  else if (op === Op.CompareText) compareTexts(node, rows, count, out);
  else if (op === Op.CompareNumbers) compareNumbers(node, rows, count, out);
  else if (op === Op.Like && isSearch(node)) search(node, rows, count, out);
  else if (op === Op.Coalesce) coalesce(node, rows, count, out);
  else if (op === Op.Case) choose(node, rows, count, out);
  else if (op === Op.NullIf) nullIf(node, rows, count, out);
  else if (op === Op.Hour || op === Op.DayOfWeek) timePart(op === Op.Hour, node, rows, count, out);
  else callOnRows(rowFunctionOf(op), node, rows, count, out);
}
