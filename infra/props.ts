import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import type { JobFile } from '../lib/job/job.js';

export interface SketchtreeProps {
  /** The path of a job file, or its content. Its input and its store must be on S3. */
  readonly job: string | JobFile;
  /** Takes the place of the bucket that `input.path` names. */
  readonly inputBucket?: IBucket;
  /** Folders on S3 that hold a table's files, other than `input.path`. A `glue://` path needs its table's folder here. */
  readonly tableLocations?: string[];
  /** Takes the place of the bucket that `store` names. It must be in the stack's account and region. */
  readonly storeBucket?: IBucket;
  /** Create the bucket that `store` names: private, encrypted, TLS-only and retained. Default: it exists already. */
  readonly createStoreBucket?: boolean;
  /** The KMS key that the input is encrypted with. Default: that of `inputBucket`, if any. */
  readonly inputKey?: IKey;
  /** The store bucket's default KMS key; a created bucket is given it. Default: that of `storeBucket`, if any. */
  readonly storeKey?: IKey;
  /** The most functions that an execution runs at once, over all its days. Keep it below the account's limit. Default 100. */
  readonly maxConcurrency?: number;
  /** The memory of the plan, map, reduce and commit functions, from 512 to 10,240. Default 1,024. */
  readonly memoryMiB?: number;
  /** The memory of the query function, from 512 to 10,240. Default 2,048, which buys a whole core. */
  readonly queryMemoryMiB?: number;
  /** Run the job every day, and raise an alarm when a day is missed. Default true. */
  readonly schedule?: boolean;
  /** Hears when an alarm goes off. */
  readonly alarmTopic?: ITopic;
  /** Default: one month. */
  readonly logRetention?: RetentionDays;
}
