import { invokeQueryFunction } from '../lib/drivers/remote/questions/invoke.js';
import { serveQueryEvent } from '../lib/drivers/remote/questions/service.js';
import { deployedContext } from './support/deployment.js';
import { observed } from './support/observe.js';

export const handler = observed(async (event: unknown) =>
  serveQueryEvent(await deployedContext(), event, (task) =>
    invokeQueryFunction(process.env.AWS_LAMBDA_FUNCTION_NAME ?? '', task),
  ),
);
