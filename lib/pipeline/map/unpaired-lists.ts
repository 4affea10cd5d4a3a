/** Each field of a list's items is read as a list of its own, so nothing says which values stood in one item. */
import { quote } from '../../common/errors.js';
import type { Job } from '../../job/job.js';
import type { Metric } from '../../metrics/index.js';
import { areOnOnePath, columnsTestedTogether, relatedLists } from '../../query/plan/doubts/lists.js';

/** Warns of the lists that the job's ids, dimensions and filters would need paired. */
export function unpairedListWarnings({ schema, input }: Job, listColumns: readonly string[]): string[] {
  const relatedAmong = (columns: readonly string[]): string[] =>
    relatedLists(
      listColumns.filter((column) => columns.includes(column)),
      schema,
    );
  const columnsOf = (metrics: Metric[]) => [...schema.dimensions, ...metrics].flatMap(({ column }) => column ?? []);
  const warnOfFilter = (where: string | undefined, place: string, metrics: Metric[]): string[] => {
    const filtered = columnsTestedTogether(where, schema).flatMap((tested) => {
      const related = relatedAmong([...tested, ...columnsOf(metrics)]);
      return related.filter((column) =>
        tested.some((own) => related.includes(own) && areOnOnePath(own, column, schema)),
      );
    });
    return warn(filtered, `${place} may match values of different items, and then keeps every item of the row`);
  };
  const warn = (columns: readonly string[], effect: string): string[] =>
    columns.length === 0
      ? []
      : [
          `The items of the lists ${[...new Set(columns)].map(quote).join(', ')} are not paired: ${effect}. ` +
            'If each item is an event of its own, name the list in input.unnest.',
        ];
  return [
    ...warn(relatedAmong(columnsOf(schema.metrics)), 'within a row, every id counts under every value'),
    ...warnOfFilter(input.where, 'input.where', schema.metrics),
    ...schema.metrics.flatMap((metric) => warnOfFilter(metric.where, `metrics.${metric.name}.where`, [metric])),
  ];
}
