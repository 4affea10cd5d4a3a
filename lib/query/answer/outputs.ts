/** Turns each measure's merged lanes into the cells of a row. */

import { quote, UsageError } from '../../common/errors.js';
import type { Cell, Column } from '../../common/table.js';
import { isDistinct, kindOf, type Metric, overflowWarning, repeatsHarm } from '../../metrics/index.js';
import type { ValueKind } from '../../metrics/kind.js';
import type { Estimate } from '../../sketches/estimate.js';
import type { Finished, FinishedLane } from '../merge/finished.js';
import type { Plan } from '../plan/plan.js';
import { emptyBytes, evaluate, sketchOf } from '../sets/evaluate.js';
import { type SetExpression, setsIn } from '../sets/expression.js';
import { estimateCells, estimateColumns } from './answer.js';
import { type Measure, obstacleTo } from './measures.js';

export interface Output {
  /** As stored, under the measure's name. */
  metric: Metric;
  columns: Column[];
  /** Complete once every row is appended. */
  warnings: string[];
  append(cells: Cell[], share: Finished, group: number): void;
  /** The cells of a total that no row went into. */
  ofNothing(): Cell[];
}

type Finish = (lanes: readonly FinishedLane[], group: number) => { size?: Estimate; bytes?: Uint8Array };

export function outputsOf(measures: readonly Measure[], plan: Plan, sketches: boolean): Output[] {
  let nextLane = 0;
  return measures.flatMap(({ name, lanes, expression }) => {
    const lane = nextLane;
    nextLane += lanes.length;
    const stored = plan.metrics.slice(lane, nextLane);
    const [first] = stored;
    if (!first) return [];
    const metric = { ...first, name };
    if (expression) return distinctOutput(metric, sketches, plan, finishSets(expression, stored, lane, sketches));
    const kind = kindOf(metric);
    if (kind.sets === 'none') return valueOutput(metric, kind, lane, plan);
    return distinctOutput(metric, sketches, plan, (states, group) => ({
      size: states[lane]?.estimate(group),
      bytes: sketches ? states[lane]?.bytes(group) : undefined,
    }));
  });
}

function distinctOutput(metric: Metric, sketches: boolean, plan: Plan, finish: Finish): Output {
  const warnings: string[] = [];
  const warn = (warning: string) => warnings.includes(warning) || warnings.push(warning);
  const repeated = repeatWarning(`The sketch of ${quote(metric.name)}`, plan);
  const overflows = isDistinct(metric) ? kindOf(metric).overflows : undefined;
  const sketchColumn: Column = { name: `${metric.name}_sketch`, kind: kindOf(metric).columnKind };
  return {
    metric,
    columns: [...estimateColumns(metric.name), ...(sketches ? [sketchColumn] : [])],
    warnings,
    append(cells, { lanes, repeats }, group) {
      const { size, bytes } = finish(lanes, group);
      cells.push(...estimateCells(size));
      if (!sketches) return;
      const isWithheld = repeatsHarm(metric) && repeats(group);
      if (isWithheld) warn(repeated);
      else if (bytes && overflows?.(new DataView(bytes.buffer), bytes.byteOffset, bytes.byteOffset + bytes.length)) {
        warn(overflowWarning(metric.name));
      }
      cells.push(isWithheld ? null : (bytes ?? null));
    },
    ofNothing: () => [0, 0, 0, ...(sketches ? [emptyBytes(metric)] : [])],
  };
}

function finishSets(expression: SetExpression, stored: Metric[], firstLane: number, sketches: boolean): Finish {
  // The job was checked already, but the days that are read may have been stored by an earlier form of it.
  const obstacle = obstacleTo(expression, stored);
  if (obstacle) throw new UsageError(`--expr: as stored, ${obstacle}`);
  const names = setsIn(expression);
  return (lanes, group) => {
    const own = lanes.slice(firstLane, firstLane + names.length);
    if (own.some((lane) => lane.isUnknown(group))) return {};
    const sets = own.map((lane) => sketchOf(lane, group));
    const { size, sketch } = evaluate(expression, new Map(sets.map((set, index) => [names[index] ?? '', set])));
    return { size, bytes: sketches ? sketch?.serialize() : undefined };
  };
}

export function repeatWarning(subject: string, { choices }: Plan): string {
  const repeating = [...new Set(choices.flatMap((choice) => choice.repeating))];
  return (
    `${subject} is null where one event can have several values of ` +
    `${repeating.map(quote).join(' and ')} and would count once for each. ` +
    'Group by that, filter it to one value, or store a roll-up without it.'
  );
}

function valueOutput(metric: Metric, kind: ValueKind, lane: number, plan: Plan): Output {
  const { name } = metric;
  const warning = repeatWarning(`The metric ${quote(name)}`, plan);
  const warnings: string[] = [];
  return {
    metric,
    columns: [{ name, kind: kind.columnKind }],
    warnings,
    append(cells, { lanes, repeats }, group) {
      const isWithheld = kind.repeatsHarm && repeats(group);
      if (isWithheld) warnings[0] = warning;
      const bytes = isWithheld ? undefined : lanes[lane]?.bytes(group);
      cells.push(bytes ? kind.finish(bytes) : null);
    },
    ofNothing: () => [kind.ofNothing],
  };
}
