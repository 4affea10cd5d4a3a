/** The sketch library beside DataSketches Java, and the CSV case beside Spark. */
import { fileURLToPath } from 'node:url';
import { javaArguments } from '../../test/peers/support/java.js';
import { SPARK_VERSION, startSpark } from '../../test/peers/support/spark.js';
import { startDialogue } from '../../test/peers/support/tools.js';
import { alternate, timeSketchtree } from '../measure.js';
import { atMost, duration, figure, times } from '../report.js';
import type { Bench, Report } from '../section.js';

const JAVA_SOURCE = fileURLToPath(new URL('SketchesPeer.java', import.meta.url));
const LIBRARY = new URL('../../dist/sketches.js', import.meta.url).href;
const PART_IDS = 20_000;
const WARM_UPS = 5;
/** Four standard errors at lgK 12. */
const TOLERANCE = 0.065;

function check(estimate: number, truth: number, who: string): void {
  if (!(Math.abs(estimate / truth - 1) < TOLERANCE)) throw new Error(`${who} estimated ${estimate}, not ${truth}.`);
}

async function besideJava({ rows, repeats }: Bench): Promise<Report> {
  const library: typeof import('../../lib/sketches/index.js') = await import(LIBRARY);
  const longs = new BigInt64Array(rows).map((_, id) => BigInt(id));
  // Parsed text is flat in memory, as ids from a file are.
  const texts: string[] = JSON.parse(
    JSON.stringify(Array.from({ length: Math.ceil(rows / 10) }, (_, id) => String(id).padStart(36, '0'))),
  );
  const partCount = Math.ceil(rows / 10_000);
  const sizes = [longs.length, texts.length, partCount, PART_IDS].map(String);
  const java = startDialogue('java', [...(await javaArguments(JAVA_SOURCE)), ...sizes]);
  const table: string[][] = [];
  try {
    for (const type of ['theta', 'hll'] as const) {
      const [ofLongs, ofTexts] = [library[type]({ idType: 'long' }), library[type]()];
      const parts = Array.from({ length: partCount }, (_, part) =>
        ofLongs.from(Array.from({ length: PART_IDS }, (_, id) => part * PART_IDS + id)),
      );
      const cases = [
        { name: 'longs', title: 'update, 64-bit ids', items: rows, ids: rows, work: () => ofLongs.from(longs) },
        { name: 'texts', title: 'update, 36-character ids', items: texts.length, work: () => ofTexts.from(texts) },
        {
          name: 'union',
          title: 'union',
          items: partCount,
          ids: partCount * PART_IDS,
          work: () => library.union(parts),
        },
      ];
      for (const { name, title, items, ids = items, work } of cases) {
        const contenders = {
          async ours() {
            const start = performance.now();
            check(work().estimate().estimate, ids, 'sketchtree');
            return ((performance.now() - start) * 1e6) / items;
          },
          async theirs() {
            const [seconds, estimate] = JSON.parse(await java.ask(`${type} ${name}`));
            check(estimate, ids, 'Java');
            return (seconds * 1e9) / items;
          },
        };
        await alternate(name === 'union' ? 20 * WARM_UPS : WARM_UPS, contenders);
        const { ours, theirs } = await alternate(repeats, contenders);
        table.push([
          `${type} ${title}`,
          figure(ours),
          figure(theirs),
          times(ours / theirs),
          atMost(ours / theirs, 1.5),
        ]);
      }
    }
  } finally {
    await java.stop();
  }
  return {
    title: 'The sketch library beside DataSketches Java',
    columns: ['Work', 'sketchtree, ns each', 'Java, ns each', 'Our time over theirs', 'Target'],
    rows: table,
    notes: [
      `lgK 12, one thread each, both warm and neither pinned. Updates add distinct ids from an array to one sketch: ${figure(rows)} integers, ` +
        `or ${figure(texts.length)} strings. A union merges ${figure(partCount)} sketches of ${figure(PART_IDS)} ids ` +
        'each, already in memory. Java uses HLL_8, its fastest form.',
    ],
  };
}

async function besideSpark(bench: Bench): Promise<Report> {
  const path = await bench.data('events.csv');
  const flags = '--id user_id --time ts --by day,country,device --workers 1 --format json'.split(' ');
  const ours = await timeSketchtree(['count', path, ...flags]);
  const spark = await startSpark(bench.scratch());
  try {
    await spark.sql(`CREATE TEMPORARY VIEW events
      (ts string, user_id string, country string, device string, url string, bytes int)
      USING csv OPTIONS (path ${JSON.stringify(path)}, header true)`);
    const start = performance.now();
    const theirs = await spark.sql(`SELECT theta_sketch_estimate(theta_sketch_agg(user_id)) AS uniques
      FROM events GROUP BY to_date(ts), country, device`);
    const seconds = (performance.now() - start) / 1000;
    const total = (rows: { uniques: number }[]): number => rows.reduce((sum, row) => sum + Math.round(row.uniques), 0);
    if (total(JSON.parse(ours.stdout)) !== total(theirs)) throw new Error("Spark's estimates differ from ours.");
    return {
      title: 'The CSV case beside Spark',
      columns: ['sketchtree', `Spark ${SPARK_VERSION}`, 'Faster by'],
      rows: [[duration(ours.seconds), duration(seconds), times(seconds / ours.seconds)]],
      notes: [
        'Theta at lgK 12, one run each. Spark runs `theta_sketch_agg` as one task at a time, timed after its session ' +
          'has started and not pinned to a core; sketchtree is a whole process on one core. The estimates are equal.',
      ],
    };
  } finally {
    await spark.stop();
  }
}

export async function run(bench: Bench): Promise<Report[]> {
  return [await besideJava(bench), await besideSpark(bench)];
}
