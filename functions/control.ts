import { checkShape } from '../lib/common/shape.js';
import { UP_TO_DATE_METRIC } from '../lib/drivers/remote/deployed-job.js';
import { controlEventShape, executionInputShape } from '../lib/drivers/remote/events.js';
import { finishExecution, restartOrFail, startExecution } from '../lib/drivers/remote/execution.js';
import { deployedContext } from './support/deployment.js';
import { metrics, observed } from './support/observe.js';

export const handler = observed(async (payload) => {
  const event = checkShape(controlEventShape, payload, 'event');
  const context = await deployedContext();
  switch (event.action) {
    case 'start':
      return startExecution(context, event.executionArn, checkShape(executionInputShape, event.input, 'input'));
    case 'fail':
      return restartOrFail(context, event, event.error, event.restarts);
    case 'finish': {
      const { stored, error } = await finishExecution(context, event.state.execution, event.state.error);
      if (stored.includes(event.state.dueBatch)) metrics.addMetric(UP_TO_DATE_METRIC, 'Count', 1);
      if (error) throw error;
      return { batches: stored.length };
    }
  }
});
