import { checkShape } from '../lib/common/shape.js';
import { taskEventShape } from '../lib/drivers/remote/events.js';
import { reduce } from '../lib/pipeline/reduce.js';
import { deployedContext } from './support/deployment.js';
import { observed } from './support/observe.js';

export const handler = observed(async (event) =>
  reduce(await deployedContext(), checkShape(taskEventShape, event, 'event').task),
);
