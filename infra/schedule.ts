import { TimeZone } from 'aws-cdk-lib';
import { ContextAttribute, Schedule, ScheduleExpression, ScheduleTargetInput } from 'aws-cdk-lib/aws-scheduler';
import { StepFunctionsStartExecution } from 'aws-cdk-lib/aws-scheduler-targets';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { UsageError } from '../lib/common/errors.js';
import type { ExecutionInput } from '../lib/drivers/remote/events.js';
import type { Job } from '../lib/job/job.js';

/** The day follows from the scheduled time, not the clock, so a start that is late or repeated runs the same day. */
export function createSchedule(scope: Construct, job: Job, stateMachine: IStateMachine): Schedule {
  const [hour, minute] = job.schedule.at.split(':').map((part) => String(Number(part)));
  const input: ExecutionInput = { scheduledTime: ContextAttribute.scheduledTime };
  return new Schedule(scope, 'Schedule', {
    schedule: ScheduleExpression.cron({ hour, minute, timeZone: timeZoneOf(job.schema.zone) }),
    target: new StepFunctionsStartExecution(stateMachine, { input: ScheduleTargetInput.fromObject(input) }),
  });
}

/** Scheduler is stricter than JavaScript, which takes a name in any case, and in newer releases an offset. */
function timeZoneOf(zone: string): TimeZone {
  if (/^[+-]/.test(zone))
    throw new UsageError(`A schedule needs time.zone as a name, such as Europe/Paris, not ${zone}.`);
  const known = new Intl.DateTimeFormat('en-US', { timeZone: zone }).resolvedOptions().timeZone;
  return TimeZone.of(known);
}
