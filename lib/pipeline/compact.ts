/**
 * Compact makes the segments that a store lacks. Like a run, it only hands a driver the next list of tasks:
 *
 *   plan a round ─► sort ×N ─► gather ×M ─► … ─► publish ─► plan the next round …
 *
 * To a driver these are levels of reduce. Batches stay the source of truth, so it can stop anywhere and lose nothing but time.
 */
import { readCatalog } from '../store/catalog.js';
import { readJsonIfPresent } from '../store/json.js';
import { sweepSegments } from '../store/segments/sweep.js';
import { publishRound } from './compact/publish.js';
import { type CompactionRequest, type History, planRound, type Round } from './compact/round.js';
import { type FinishedTask, gatherTasks } from './compact/stages.js';
import type { Context, StageRef, TaskStep } from './tasks/steps.js';
import { finishedTasks, openStage, parseStage, removeWork, stageOf, workLocation } from './tasks/work.js';

export type { CompactionRequest };
export type CompactionStep = TaskStep | { next: 'done'; failures: string[] };

/** As gc's default: no question takes this long. */
const RETIRED_KEPT_MILLISECONDS = 24 * 3_600_000;

/** The first step, or with `finished`, the one that follows that stage. */
export async function compactStep(
  context: Context,
  request: CompactionRequest,
  finished?: StageRef,
): Promise<CompactionStep> {
  let history: History = { tried: [], failures: [] };
  // A repeated call, or a twin's, may find the round published and its work gone.
  const round =
    finished && (await readJsonIfPresent<Round>(context.storage, workLocation(context, finished, 'round.json')));
  if (finished && round) {
    const { number: level } = parseStage(finished);
    const latest: FinishedTask[] = await finishedTasks(context, finished);
    const tasks = gatherTasks(latest, context.job.tuning);
    if (tasks.length > 0) return openStage(context, stageOf(finished, 'reduce', level + 1), tasks);

    const earlier: FinishedTask[][] = [];
    for (let number = 1; number < level; number++) {
      earlier.push(await finishedTasks(context, stageOf(finished, 'reduce', number)));
    }
    history = await publishRound(context, finished, round, [...earlier.flat(), ...latest]);
    await removeWork(context, finished);
  }
  const next = await planRound(context, request, history);
  if (next) return next;
  if (finished) await sweepRetired(context);
  return { next: 'done', failures: history.failures };
}

/** Weeks and months keep replacing shorter segments, so a store that nobody runs gc on would grow to twice its size. */
async function sweepRetired({ job, storage }: Context): Promise<void> {
  const cutoff = Date.now() - RETIRED_KEPT_MILLISECONDS;
  const { retired } = await readCatalog(storage, job.store);
  if (retired.some(({ at }) => Date.parse(at) <= cutoff)) await sweepSegments(storage, job.store, { cutoff });
}
