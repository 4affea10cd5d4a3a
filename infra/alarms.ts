import { Duration } from 'aws-cdk-lib';
import { Alarm, ComparisonOperator, Metric, Stats, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { METRICS_NAMESPACE, UP_TO_DATE_METRIC } from '../lib/drivers/remote/deployed-job.js';

/** A day, the hour that a clock change adds, and an hour for one run to take longer than the last. */
const MISSED_AFTER_HOURS = 26;

export function failedRunAlarm(scope: Construct, name: string, stateMachine: IStateMachine): Alarm {
  return new Alarm(scope, 'FailedRunAlarm', {
    alarmDescription: `An execution of ${name} failed. "sketchtree status" shows the batch and the cause.`,
    metric: stateMachine.metricFailed({ period: Duration.minutes(5) }),
    comparisonOperator: ComparisonOperator.GREATER_THAN_OR_EQUAL_TO_THRESHOLD,
    threshold: 1,
    evaluationPeriods: 1,
    treatMissingData: TreatMissingData.NOT_BREACHING,
  });
}

/** It goes off on silence, so it also catches a schedule that never fired and a run that was stopped. */
export function missedDayAlarm(scope: Construct, name: string): Alarm {
  return new Alarm(scope, 'MissedDayAlarm', {
    alarmDescription: `${name} has not stored its latest day in ${MISSED_AFTER_HOURS} hours. CloudWatch checks this hourly, so it can be an hour late. Try "sketchtree run --remote".`,
    metric: new Metric({
      namespace: METRICS_NAMESPACE,
      metricName: UP_TO_DATE_METRIC,
      dimensionsMap: { service: name },
      statistic: Stats.SUM,
      period: Duration.hours(1),
    }),
    comparisonOperator: ComparisonOperator.LESS_THAN_THRESHOLD,
    threshold: 1,
    evaluationPeriods: MISSED_AFTER_HOURS,
    treatMissingData: TreatMissingData.BREACHING,
  });
}
