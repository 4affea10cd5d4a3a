/** Planning a terabyte, against the limits of Step Functions and Lambda. */
import { dryRunWith } from '../../lib/drivers/local/dry-run.js';
import { UNDATED_BATCH } from '../../lib/job/batches.js';
import { parseJob } from '../../lib/job/job.js';
import { plan } from '../../lib/pipeline/plan.js';
import type { TaskRef } from '../../lib/pipeline/tasks/steps.js';
import { readJson } from '../../lib/store/json.js';
import { atMost, duration, figure } from '../report.js';
import type { Bench, Report } from '../section.js';
import { withObjects } from '../stand-in.js';
import { FUNCTION_BYTES } from '../tasks.js';
import { jobFile } from '../workload.js';

const OBJECTS = 100_000;
const BYTES = 1e12;
const INPUT = 's3://bench/events/';
const LIMITS = { payloadBytes: 256 * 1024, children: 10_000, historyEvents: 25_000, functionSeconds: 900 };
/** A Distributed Map's children keep their own histories, so the parent's grows with stages, by at most this each. */
const HISTORY_EVENTS_PER_STAGE = 40;
const GOAL_DOLLARS = 0.25;

export async function run(bench: Bench): Promise<Report[]> {
  const objects = Array.from({ length: OBJECTS }, (_, index) => ({
    location: `${INPUT}part-${String(index).padStart(6, '0')}.csv`,
    size: BYTES / OBJECTS,
    etag: `"${index.toString(16).padStart(32, '0')}"`,
    modified: 0,
  }));
  const context = {
    job: parseJob(jobFile({ input: INPUT, by: 'device' }, bench.scratch())),
    storage: withObjects(objects, await bench.data('events.csv')),
    memoryBytes: FUNCTION_BYTES,
  };
  const { rows, assumptions } = await dryRunWith(context, {});
  const modelled = (name: string): number => Number(rows[0]?.[name]);

  const start = performance.now();
  const step = await plan(context, UNDATED_BATCH);
  const seconds = (performance.now() - start) / 1000;
  if (step.next !== 'map' || step.inputBytes !== BYTES) throw new Error('The plan does not cover the input.');
  const tasks = await readJson<TaskRef[]>(context.storage, step.taskList);
  if (tasks.length !== modelled('mapTasks')) throw new Error('The plan and the dry run disagree.');

  const payload = Math.max(...[step, ...tasks].map((value) => Buffer.byteLength(JSON.stringify(value))));
  const events = (modelled('reduceLevels') + 2) * HISTORY_EVENTS_PER_STAGE;
  const dollars = modelled('estimatedDollars');
  return [
    {
      title: `Planning 1 TB in ${figure(OBJECTS)} objects`,
      columns: ['Measure', 'Result', 'Limit or goal'],
      rows: [
        ['Time to plan, given the listing', duration(seconds), atMost(seconds, LIMITS.functionSeconds, ' s')],
        ['Largest step or task in a payload', `${payload} bytes`, atMost(payload, LIMITS.payloadBytes, ' bytes')],
        ['Map tasks', figure(tasks.length), atMost(tasks.length, LIMITS.children, ' children')],
        ['Reduce tasks (model)', `${modelled('reduceTasks')} on ${modelled('reduceLevels')} levels`, ''],
        ['History events, at most (model)', figure(events), atMost(events, LIMITS.historyEvents, '')],
        ['Time on AWS (model)', duration(modelled('estimatedSeconds')), ''],
        ['Cost on AWS (model)', `$${dollars.toFixed(3)}`, `goal ${atMost(dollars, GOAL_DOLLARS, ' dollars')}`],
      ],
      notes: ['The real planner, on a listing held in memory.', assumptions.join(' ')],
    },
  ];
}
