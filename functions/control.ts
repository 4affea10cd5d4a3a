import { reviveError } from '../lib/common/errors.js';
import { checkShape } from '../lib/common/shape.js';
import { UP_TO_DATE_METRIC } from '../lib/drivers/remote/deployed-job.js';
import { controlEventShape, executionInputShape } from '../lib/drivers/remote/events.js';
import { finishExecution, neighbourWarnings, restartOrFail, startExecution } from '../lib/drivers/remote/execution.js';
import { unwrap } from '../lib/drivers/remote/records.js';
import { compactionWarning } from '../lib/pipeline/compact/outcome.js';
import { deployedContext } from './support/deployment.js';
import { metrics, observed, warn } from './support/observe.js';

export const handler = observed(async (payload) => {
  const event = checkShape(controlEventShape, payload, 'event');
  const context = await deployedContext();
  switch (event.action) {
    case 'start':
      return startExecution(context, event.executionArn, checkShape(executionInputShape, event.input, 'input'));
    case 'fail':
      return restartOrFail(context, event, event.error, event.restarts);
    case 'finish': {
      const { execution, compactionError } = event.state;
      const { stored, published, error } = await finishExecution(context, execution, event.state.error);
      if (stored.includes(event.state.dueBatch)) metrics.addMetric(UP_TO_DATE_METRIC, 'Count', 1);
      for (const [batch, warnings] of await neighbourWarnings(context, published)) {
        if (warnings.length > 0) warn(warnings, batch);
      }
      if (error) throw error;
      if (!compactionError) return { batches: stored.length };
      // Segments only save time, so their failure fails no execution that stored a batch.
      const { name, message } = unwrap(compactionError);
      if (stored.length === 0) throw reviveError(name, message);
      const warning = compactionWarning(message);
      warn([warning]);
      return { batches: stored.length, warning };
    }
  }
});
