// The one place that lists the functions: from a node's Op to its loop.
import { Op } from '../../abi/expressions';
import { callOnRows, Operation, RowFunction } from './evaluate';
import { absolute, add, divide, floorOf, multiply, remainder, roundTo, subtract } from './functions/arithmetic';
import { choose, coalesce, negate, testNull, untilDecided } from './functions/choice';
import { compareNumbers, compareTexts, nullIf, numberIn, textIn, toTruth } from './functions/compare';
import { jsonScalar } from './functions/json';
import { isSearch, like, search } from './functions/like';
import { regexpExtract, regexpLike, regexpReplace } from './functions/regexp';
import { isSplitAtByte, splitAtByte, splitPart } from './functions/split';
import { changeCases, concat, lengthOf, normalize, replace, substring, trim } from './functions/text';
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

function callRowFunction(node: Node, rows: usize, count: i32, out: usize): void {
  callOnRows(rowFunctionOf(node.op), node, rows, count, out);
}

/** Those with a loop of their own choose their rows, take nulls, or are common enough to repay it. */
// biome-ignore format: a table
export function operationOf(node: Node): Operation {
  switch (node.op) {
    case Op.Memo: return remember;
    case Op.And: return untilDecided;
    case Op.Or: return untilDecided;
    case Op.Not: return negate;
    case Op.IsNull: return testNull;
    case Op.CompareText: return compareTexts;
    case Op.CompareNumbers: return compareNumbers;
    case Op.Like: return isSearch(node) ? search : callRowFunction;
    case Op.Coalesce: return coalesce;
    case Op.Case: return choose;
    case Op.NullIf: return nullIf;
    case Op.Lower: return changeCases;
    case Op.Upper: return changeCases;
    case Op.SplitPart: return isSplitAtByte(node) ? splitAtByte : callRowFunction;
    case Op.Hour: return timePart;
    case Op.DayOfWeek: return timePart;
    default: return callRowFunction;
  }
}
