import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { BlockPublicAccess, Bucket, BucketEncryption, type IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { UsageError } from '../lib/common/errors.js';
import type { Job } from '../lib/job/job.js';
import { isS3, splitS3 } from '../lib/storage/location.js';
import type { SketchtreeProps } from './props.js';
import { inputPrefixes } from './tables.js';

/** The objects of a bucket whose keys start with `prefix`. */
export interface Place {
  bucket: IBucket;
  prefix: string;
  key: IKey | undefined;
}

export interface Places {
  input: Place;
  /** Where else a table's files may be. */
  more: Place[];
  /** Its prefix is empty or ends in a slash. */
  store: Place;
}

export function placesOf(scope: Construct, job: Job, props: SketchtreeProps): Places {
  const [prefix, ...others] = inputPrefixes(job, props);
  if (!isS3(job.store)) throw new UsageError(`A deployed job's store must be an s3:// location, not ${job.store}.`);
  const input = splitS3(prefix);
  const store = splitS3(job.store.endsWith('/') ? job.store : `${job.store}/`);
  const storeBucket = storeBucketOf(scope, store.bucket, store.key, props);
  const inputBucket =
    props.inputBucket ??
    (input.bucket === store.bucket ? storeBucket : Bucket.fromBucketName(scope, 'InputBucket', input.bucket));
  const storeKey = props.storeKey ?? storeBucket.encryptionKey;
  const inputKey = props.inputKey ?? (inputBucket === storeBucket ? storeKey : inputBucket.encryptionKey);
  return {
    input: { bucket: inputBucket, prefix: input.key, key: inputKey },
    more: others.map(splitS3).map(({ bucket, key }, index) => ({
      bucket: Bucket.fromBucketName(scope, `TableBucket${index}`, bucket),
      prefix: key,
      key: inputKey,
    })),
    store: { bucket: storeBucket, prefix: store.key, key: storeKey },
  };
}

function storeBucketOf(scope: Construct, bucketName: string, prefix: string, props: SketchtreeProps): IBucket {
  if (!props.createStoreBucket) return props.storeBucket ?? Bucket.fromBucketName(scope, 'StoreBucket', bucketName);
  if (props.storeBucket) throw new UsageError('Give either storeBucket or createStoreBucket, not both.');
  const bucket = new Bucket(scope, 'StoreBucket', {
    bucketName,
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    enforceSSL: true,
    ...(props.storeKey
      ? { encryption: BucketEncryption.KMS, encryptionKey: props.storeKey, bucketKeyEnabled: true }
      : { encryption: BucketEncryption.S3_MANAGED }),
    // A caller fetches a large query result at once.
    lifecycleRules: [{ prefix: `${prefix}results/`, expiration: Duration.days(1) }],
    removalPolicy: RemovalPolicy.RETAIN,
  });
  Validations.of(bucket).acknowledge({
    id: 'AwsSolutions-S1',
    reason: 'Access logs need a second bucket and a policy for it. Pass a storeBucket that has them.',
  });
  return bucket;
}
