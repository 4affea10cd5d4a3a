import { checkShape } from '../lib/common/shape.js';
import { taskEventShape } from '../lib/drivers/remote/events.js';
import { map } from '../lib/pipeline/map.js';
import { deployedContext } from './support/deployment.js';
import { observed } from './support/observe.js';

export const handler = observed(async (event) =>
  map(await deployedContext(), checkShape(taskEventShape, event, 'event').task),
);
