/** Turns an execution's batches into the lists that the state machine runs, a list for each wave. */
import pMap from 'p-map';
import { SketchtreeError } from '../../common/errors.js';
import { spreadOut } from '../../common/spread-out.js';
import { type Context, withOneSnapshot } from '../../pipeline/tasks/steps.js';
import { splitS3 } from '../../storage/location.js';
import { encodeJson, readJson } from '../../store/json.js';
import { type Forecast, forecastBatch, regionWarnings } from './forecast.js';
import { type BatchItem, batchListLocation } from './records.js';
import { type BatchLoad, planWaves } from './waves.js';

/** A chain, which the state machine walks with no function's help. */
export interface WaveChain {
  /** Where the Distributed Map finds its items, as a key in the store's bucket. */
  itemsKey: string;
  batchesAtOnce: number;
  tasksAtOnce: number;
  next?: WaveChain;
}

/** The survey only saves time, so it is given little. */
const SURVEY_MILLISECONDS = 120_000;
const SURVEYS_AT_ONCE = 8;

/** A batch that cannot be surveyed has no forecast. Its own plan will fail, and say why. */
async function survey(context: Context, items: readonly BatchItem[], milliseconds: number) {
  const deadline = Date.now() + milliseconds;
  const forecasts = new Map<string, Forecast | undefined>();
  const look = async ({ batch, force }: BatchItem): Promise<void> => {
    if (forecasts.size > 0 && Date.now() > deadline) return;
    const forecast = await forecastBatch(context, batch, force).catch((error: unknown) => {
      if (error instanceof SketchtreeError) return undefined;
      throw error;
    });
    forecasts.set(batch, forecast);
  };
  // Both ends first, so that a survey that is cut short has seen the whole range.
  await pMap(new Set([...items.slice(-1), ...spreadOut(items)]), look, { concurrency: SURVEYS_AT_ONCE });
  return forecasts;
}

export async function scheduleWaves(
  context: Context,
  execution: string,
  maxConcurrency: number,
  milliseconds = SURVEY_MILLISECONDS,
): Promise<{ wave: WaveChain | undefined; warnings: string[] }> {
  const items = await readJson<BatchItem[]>(context.storage, batchListLocation(context, execution));
  const forecasts = await survey(withOneSnapshot(context), items, milliseconds);
  // A batch that the survey did not reach is taken to be like the one before it.
  let stages: BatchLoad['stages'] = [];
  const loads = items.map(({ batch }): BatchLoad => {
    const forecast = forecasts.get(batch);
    if (forecasts.has(batch)) stages = (forecast?.refusals.length === 0 && forecast.work?.stages) || [];
    return { batch, stages };
  });

  let wave: WaveChain | undefined;
  const waves = planWaves(loads, maxConcurrency);
  for (const [index, { batches, batchesAtOnce, tasksAtOnce }] of [...waves.entries()].reverse()) {
    const location = batchListLocation(context, execution, index);
    const members = new Set(batches);
    await context.storage.write(location, [encodeJson(items.filter(({ batch }) => members.has(batch)))]);
    wave = { itemsKey: splitS3(location).key, batchesAtOnce, tasksAtOnce, ...(wave && { next: wave }) };
  }
  return { wave, warnings: regionWarnings([...forecasts.values()].filter((forecast) => forecast !== undefined)) };
}
