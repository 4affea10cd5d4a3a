import { checkShape } from '../lib/common/shape.js';
import { taskEventShape } from '../lib/drivers/remote/events.js';
import { isCalledOff } from '../lib/drivers/remote/execution.js';
import { map } from '../lib/pipeline/map.js';
import { deployedContext } from './support/deployment.js';
import { observed } from './support/observe.js';

export const handler = observed(async (event) => {
  const { execution, task } = checkShape(taskEventShape, event, 'event');
  const context = await deployedContext();
  if (!(await isCalledOff(context, execution, task.batch))) await map(context, task);
});
