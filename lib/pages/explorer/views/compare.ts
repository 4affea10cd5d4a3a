import pMap from 'p-map';
import { keepsIds } from '../../../metrics/index.js';
import { estimateColumns, textColumn } from '../../../query/answer/answer.js';
import { metricNamed } from '../../../query/names.js';
import { parseExpression, setsIn, suitsHll } from '../../../query/sets/expression.js';
import { chartCard } from '../../cards.js';
import { figureOf } from '../../figures.js';
import { noValueCard, type Result } from '../result.js';
import type { Inquiry } from './inquiry.js';

const SET_NAMES = ['a', 'b', 'c'] as const;
const CONCURRENT_PARTS = 4;

/** What two or three sets are cut into: an expression, and its name in words. */
function partsOf(names: readonly string[]): [expr: string, label: string][] {
  const upper = (some: readonly string[], joint: string): string =>
    some.join(joint).replace(/\b[abc]\b/g, (name) => name.toUpperCase());
  const without = (name: string): string[] => names.filter((other) => other !== name);
  const shared = names.length > 2 ? [...names.map(without).reverse(), names] : [names];
  return [
    ...shared.map((some): [string, string] => [some.join(' & '), upper(some, ' and ')]),
    ...names.map((name): [string, string] => [[name, ...without(name)].join(' - '), `${upper([name], '')} only`]),
    [names.join(' | '), upper(names, ' or ')],
  ];
}

export async function compare(inquiry: Inquiry): Promise<Result | string> {
  const { question, scope, source } = inquiry;
  const { metric } = question;
  const names = SET_NAMES.filter((name) => question[name].trim());
  if (names.length < 2)
    return 'Give two or three sets a filter each, to see how many ids they share and how many each has alone.';

  const allowsAll = keepsIds(metricNamed(source.dataset.schema, metric));
  const wholes = names.map((name): [string, string] => [name, `${name.toUpperCase()}: ${question[name]}`]);
  const parts = [...wholes, ...partsOf(names)]
    .map(([expr, label]) => ({ expr, label, parsed: parseExpression(expr, names) }))
    .filter(({ parsed }) => allowsAll || suitsHll(parsed));
  const answered = await pMap(
    parts,
    async ({ expr, label, parsed }) => {
      const sets = names
        .filter((name) => setsIn(parsed).includes(name))
        .map((name) => ({ name, where: question[name] }));
      const { rows } = await inquiry.ask({ command: 'query', options: { ...scope, metrics: [metric], sets, expr } });
      return { expr, row: rows[0], figure: figureOf(label, rows[0], metric) };
    },
    { concurrency: CONCURRENT_PARTS },
  );
  const figures = answered.filter(({ row }) => row?.[metric] !== null).map(({ figure }) => figure);
  const chart = { kind: 'bars' as const, figures: figures.slice(names.length) };
  const limit = allowsAll ? '' : ` ${metric} keeps no ids, so it can only unite sets or intersect two.`;
  const keyColumn = metric === 'expr' ? 'expression' : 'expr';
  return {
    lead: `An id is in a set if any of its events passes that set's filter.${limit}`,
    headlines: figures.slice(0, names.length),
    cards: [
      chart.figures.length > 0 ? chartCard(`${metric} in each part`, chart, { wide: true }) : noValueCard(metric),
    ],
    table: {
      columns: [textColumn(keyColumn), ...estimateColumns(metric)],
      rows: answered.map(({ expr, row }) => ({ [keyColumn]: expr, ...row })),
    },
  };
}
