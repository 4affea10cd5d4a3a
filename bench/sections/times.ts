/** What the kernel spends on finding one row's day. */
import { dayInZone, dayNumber } from '../../lib/common/days.js';
import { configureTime } from '../../lib/input/time/configure.js';
import { BATCH_ROWS, CELL_BYTES } from '../../lib/kernel/abi/cells.js';
import { startEngine } from '../../lib/kernel/engine.js';
import { median } from '../measure.js';
import { figure } from '../report.js';
import type { Bench, Report } from '../section.js';

const ZONES = ['UTC', 'America/New_York'];
const START = Date.parse('2026-03-01T00:00:00Z');
const STEP_MILLISECONDS = 84_001;

const SPELLINGS: { spell: (time: Date) => string; isWallClock?: boolean; format?: string }[] = [
  { spell: (time) => time.toISOString().slice(0, 19).replace('T', ' '), isWallClock: true },
  { spell: (time) => time.toISOString() },
  { spell: (time) => `${new Date(time.getTime() + 3_600_000).toISOString().slice(0, 19)}+01:00` },
  { spell: (time) => String(time.getTime()) },
  { spell: (time) => time.toUTCString().replace(/.*, (\d+) (\w+) (\d+) (\S+) GMT/, '$1/$2/$3:$4 +0000') },
  { spell: (time) => time.toUTCString().slice(5, -4), isWallClock: true, format: '%d %b %Y %H:%M:%S' },
];

function nanosecondsPerRow(
  { spell, isWallClock, format }: (typeof SPELLINGS)[number],
  zone: string,
  bench: Bench,
): number {
  const engine = startEngine();
  configureTime(engine, { column: 'ts', zone, format }, {});
  const times = Array.from({ length: BATCH_ROWS }, (_, row) => new Date(START + row * STEP_MILLISECONDS));
  const texts = times.map((time) => Buffer.from(spell(time)));
  const cells = engine.copyIn(
    new Uint8Array(Uint32Array.from(texts.flatMap((text) => [engine.copyIn(text), text.length])).buffer),
  );
  const days = engine.exports.allocate(BATCH_ROWS * CELL_BYTES);
  const batches = Math.ceil(bench.rows / 5 / BATCH_ROWS);
  const runs = Array.from({ length: bench.repeats }, () => {
    const start = performance.now();
    for (let batch = 0; batch < batches; batch++) engine.exports.readDays(cells, BATCH_ROWS, days);
    return ((performance.now() - start) * 1e6) / (batches * BATCH_ROWS);
  });
  const last = dayNumber(dayInZone(times[BATCH_ROWS - 1] as Date, isWallClock ? 'UTC' : zone));
  if (new Int32Array(engine.bytes.buffer, days, BATCH_ROWS).at(-1) !== last) throw new Error('A day was misread.');
  return median(runs);
}

export async function run(bench: Bench): Promise<Report[]> {
  return [
    {
      title: 'From a time to its day',
      columns: ['Spelling', ...ZONES.map((zone) => `ns a row, ${zone}`)],
      rows: SPELLINGS.map((spelling) => [
        `\`${spelling.spell(new Date(START))}\`${spelling.format ? ', by a pattern' : ''}`,
        ...ZONES.map((zone) => figure(nanosecondsPerRow(spelling, zone, bench))),
      ]),
      notes: [
        'The kernel alone, with every field validated, on one batch of times that stays in the processor’s cache.',
      ],
    },
  ];
}
