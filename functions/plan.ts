import { checkShape } from '../lib/common/shape.js';
import { planEventShape } from '../lib/drivers/remote/events.js';
import { reachStep } from '../lib/drivers/remote/execution.js';
import { scheduleWaves } from '../lib/drivers/remote/schedule.js';
import { advance } from '../lib/pipeline/advance.js';
import { plan } from '../lib/pipeline/plan.js';
import { deployedContext } from './support/deployment.js';
import { observed, warn } from './support/observe.js';

export const handler = observed(async (payload) => {
  const event = checkShape(planEventShape, payload, 'event');
  const context = await deployedContext();
  if (event.action === 'survey') {
    const { wave, warnings } = await scheduleWaves(context, event.execution, event.maxConcurrency);
    if (warnings.length > 0) warn(warnings);
    return wave;
  }
  if (event.action === 'plan')
    return reachStep(context, event, await plan(context, event.batch, { force: event.force }));
  return reachStep(context, { ...event, batch: event.step.batch }, await advance(context, event.step));
});
