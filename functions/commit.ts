import { checkShape } from '../lib/common/shape.js';
import { compactionStep } from '../lib/drivers/remote/compaction.js';
import { commitEventShape } from '../lib/drivers/remote/events.js';
import { reachStep } from '../lib/drivers/remote/execution.js';
import { commit } from '../lib/pipeline/commit.js';
import { deployedContext } from './support/deployment.js';
import { metrics, observed, warn } from './support/observe.js';

export const handler = observed(async (payload) => {
  const event = checkShape(commitEventShape, payload, 'event');
  const context = await deployedContext();
  if (event.action === 'compact') return compactionStep(context, event.state.execution, event.state.step);
  const { execution, step } = event;
  const summary = await commit(context, step);
  warn(summary.warnings, step.batch);
  metrics.addMetric('Rows', 'Count', summary.rows);
  metrics.addMetric('BadRows', 'Count', summary.badRows);
  metrics.addMetric('Keys', 'Count', summary.keys);
  metrics.addMetric('InputBytes', 'Bytes', summary.inputBytes);
  metrics.addMetric('BatchSeconds', 'Seconds', summary.seconds);
  return reachStep(context, { execution, batch: step.batch }, { next: 'done', summary });
});
