import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics } from '@aws-lambda-powertools/metrics';
import { METRICS_NAMESPACE, WARNINGS_METRIC } from '../../lib/drivers/remote/deployed-job.js';

/** The part of Lambda's context that is logged. */
interface Invocation {
  awsRequestId: string;
  functionName: string;
}

/** Only these are logged of an event: a query's holds users' values, and may be megabytes long. */
const LOGGED_FIELDS = ['action', 'execution', 'batch', 'runId', 'stage', 'index'];

const logger = new Logger();

export const metrics = new Metrics({ namespace: METRICS_NAMESPACE });

/** Logs each warning, and adds their number to a metric that an alarm can watch. */
export function warn(warnings: readonly string[], batch?: string): void {
  for (const warning of warnings) logger.warn(warning, { batch });
  metrics.addMetric(WARNINGS_METRIC, 'Count', warnings.length);
}

/** Wraps a handler so that each invocation logs one line of JSON and publishes the metrics that it added. */
export function observed<Result>(
  handle: (event: unknown) => Promise<Result>,
): (event: unknown, invocation: Invocation) => Promise<Result> {
  return async (event, { awsRequestId, functionName }) => {
    const started = performance.now();
    const describe = () => ({
      function: functionName,
      requestId: awsRequestId,
      ...loggedFields(event),
      milliseconds: Math.round(performance.now() - started),
    });
    try {
      const result = await handle(event);
      logger.info('done', describe());
      return result;
    } catch (error) {
      logger.error('failed', { ...describe(), error });
      throw error;
    } finally {
      if (metrics.hasStoredMetrics()) metrics.publishStoredMetrics();
    }
  };
}

function loggedFields(event: unknown): object {
  const { task, step, state, ...rest } = Object(event);
  const fields = { ...rest, ...task, ...step, ...state };
  return Object.fromEntries(LOGGED_FIELDS.map((name) => [name, fields[name]]));
}
