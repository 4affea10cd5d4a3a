/** Every function and operator. Each one's loop is in lib/kernel/assembly/expressions, under its Op. */
import { quote, UsageError } from '../../common/errors.js';
import { Op } from '../../kernel/abi/expressions.js';
import { NORMAL_FORMS } from '../../kernel/unicode.js';
import { comparedAs, type Operand, type Refuse, type Type } from '../syntax.js';
import type { Settings } from './constants.js';
import { jsonPathSettings } from './json-path.js';
import { extractSettings, likeSettings, replaceSettings } from './regexp.js';

/**
 * A `value` may become the result. A `literal` (text in quotes), a `keyword` and a `setting` (anything else) are read
 * once, by `settings`, and are no arguments to the kernel's loop.
 */
export type Parameter = 'text' | 'number' | 'time' | 'condition' | 'value' | 'literal' | 'keyword' | 'setting';

export interface SqlFunction {
  name: string;
  /** Absent for `pick`, which is a step of its own. */
  op?: Op;
  parameters: Parameter[];
  /** How many arguments are needed. Default: one for each parameter. */
  least?: number;
  /** Whether the parameters come round again. The last argument always takes the last. */
  repeats?: boolean;
  /** Default: the type of its values. */
  result?: Type;
  /** Worth remembering by value, and running after cheaper tests. */
  isCostly?: boolean;
  /** Checks the arguments further, and works out what is the same for every row. */
  settings?(args: Operand[], refuse: Refuse): Settings;
}

function normalFormSettings([, form]: Operand[], refuse: Refuse): Settings {
  const option = form ? NORMAL_FORMS.indexOf(form.kind === 'text' ? form.value.toUpperCase() : '') : 0;
  return form && option < 0 ? refuse(`the form must be one of ${NORMAL_FORMS.join(', ')}.`, form) : { option };
}

function partSettings([, , position]: Operand[], refuse: Refuse): Settings {
  if (position?.kind === 'number' && Number(position.value) < 1) refuse('parts are counted from 1.', position);
  return {};
}

function nullIfSettings([value, other]: Operand[]): Settings {
  return { option: Number(value && other && comparedAs(value, other) === 'number') };
}

const arithmetic = (name: string, op: Op): SqlFunction => ({
  name,
  op,
  parameters: ['number', 'number'],
  result: 'number',
});

// biome-ignore format: a table
const FUNCTIONS: SqlFunction[] = [
  { name: 'coalesce', op: Op.Coalesce, parameters: ['value'], repeats: true },
  { name: 'nullif', op: Op.NullIf, parameters: ['value', 'value'], settings: nullIfSettings },
  { name: 'if', op: Op.Case, parameters: ['condition', 'value', 'value'], least: 2 },
  { name: 'case', op: Op.Case, parameters: ['condition', 'value'], repeats: true },
  { name: 'pick', parameters: ['value', 'condition'] },

  { name: '||', op: Op.Concat, parameters: ['text'], repeats: true, result: 'text' },
  { name: 'lower', op: Op.Lower, parameters: ['text'], result: 'text' },
  { name: 'upper', op: Op.Upper, parameters: ['text'], result: 'text' },
  { name: 'trim', op: Op.Trim, parameters: ['text', 'text'], least: 1, result: 'text' },
  { name: 'normalize', op: Op.Normalize, parameters: ['text', 'keyword'], least: 1, result: 'text',
    isCostly: true, settings: normalFormSettings },
  { name: 'length', op: Op.Length, parameters: ['text'], result: 'number' },
  { name: 'substr', op: Op.Substring, parameters: ['text', 'number', 'number'], least: 2, result: 'text' },
  { name: 'replace', op: Op.Replace, parameters: ['text', 'text', 'text'], least: 2, result: 'text' },
  { name: 'split_part', op: Op.SplitPart, parameters: ['text', 'text', 'number'], result: 'text', settings: partSettings },

  { name: 'regexp_like', op: Op.RegexpLike, parameters: ['text', 'literal'], result: 'truth',
    isCostly: true, settings: likeSettings },
  { name: 'regexp_extract', op: Op.RegexpExtract, parameters: ['text', 'literal', 'setting'], least: 2, result: 'text',
    isCostly: true, settings: extractSettings },
  { name: 'regexp_replace', op: Op.RegexpReplace, parameters: ['text', 'literal', 'literal'], least: 2, result: 'text',
    isCostly: true, settings: replaceSettings },

  { name: 'url_extract_host', op: Op.UrlHost, parameters: ['text'], result: 'text' },
  { name: 'url_extract_path', op: Op.UrlPath, parameters: ['text'], result: 'text' },
  { name: 'url_extract_parameter', op: Op.UrlParameter, parameters: ['text', 'text'], result: 'text' },
  { name: 'url_decode', op: Op.UrlDecode, parameters: ['text'], result: 'text' },
  { name: 'json_extract_scalar', op: Op.JsonScalar, parameters: ['text', 'literal'], result: 'text',
    isCostly: true, settings: jsonPathSettings },

  arithmetic('+', Op.Add),
  arithmetic('-', Op.Subtract),
  arithmetic('*', Op.Multiply),
  arithmetic('/', Op.Divide),
  arithmetic('%', Op.Remainder),
  { name: 'abs', op: Op.Abs, parameters: ['number'], result: 'number' },
  { name: 'floor', op: Op.Floor, parameters: ['number'], result: 'number' },
  { name: 'round', op: Op.Round, parameters: ['number', 'number'], least: 1, result: 'number' },

  { name: 'hour', op: Op.Hour, parameters: ['time'], result: 'number' },
  { name: 'day_of_week', op: Op.DayOfWeek, parameters: ['time'], result: 'number' },
];

const BY_NAME = new Map(FUNCTIONS.map((definition) => [definition.name, definition]));

/** Those that are written with brackets. */
export const FUNCTION_NAMES = [...BY_NAME.keys()].filter((name) => /^\w/.test(name) && name !== 'case');

export function functionNamed(name: string): SqlFunction {
  const definition = BY_NAME.get(name);
  if (!definition) throw new UsageError(`There is no function ${quote(name)}.`);
  return definition;
}

export function parameterOf({ parameters, repeats }: SqlFunction, index: number, count: number): Parameter {
  return parameters.at(repeats && index === count - 1 ? -1 : index % parameters.length) ?? 'text';
}
