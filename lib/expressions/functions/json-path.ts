import type { Operand, Refuse } from '../syntax.js';
import type { Settings } from './constants.js';

const STEP =
  /\.([^.[\]"*\s]+)|\[(\d{1,9})\]|\["((?:[^"\\]|\\["\\])*)"\]|\."((?:[^"\\]|\\["\\])*)"|\['([^']*)'\]|\[([\p{L}_][\p{L}\p{N}_]*)\]/guy;

/** The keys and indices of `$.a["b c"][0]`. As in Athena, only a quote and a backslash can be escaped. */
export function jsonPathSettings([, path]: Operand[], refuse: Refuse): Settings {
  if (!path) return {};
  const matches = [...path.value.slice(1).matchAll(STEP)];
  if (`$${matches.map(([step]) => step).join('')}` !== path.value) {
    refuse(`a path starts with $, and has only keys and indices: '$.a["b c"][0]'.`, path);
  }
  const steps = matches.map(([, name, index, bracketed, dotted, quoted, bare]) => {
    if (index !== undefined) return Number(index);
    return Buffer.from((bracketed ?? dotted)?.replace(/\\(.)/g, '$1') ?? name ?? quoted ?? bare ?? '');
  });
  return { table: (constants) => constants.table(steps) };
}
