import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { describe, expect, it } from 'vitest';
import { FUNCTION_NAMES } from '../../lib/drivers/remote/deployed-job.js';
import { STORE_FOLDERS } from '../../lib/store/layout.js';
import { JOB, synthesize } from './synthesize.js';
import { ACCOUNT, functionOf, isAllowed, resourcesOf, statementsOf, whoMay } from './template.js';

const INPUT = 'arn:aws:s3:::logs/events/dt=2026-03-01/a.csv';
const STORE = 'arn:aws:s3:::analytics/sketches/web';
const CHANGES = ['s3:PutObject', 's3:DeleteObject'];

describe('the roles', () => {
  const template = synthesize();

  it('are one to a function, with no managed policy', () => {
    expect(new Set(FUNCTION_NAMES.map((name) => functionOf(template, name).Role)).size).toBe(FUNCTION_NAMES.length);
    expect(resourcesOf(template, 'IAM::Role').filter((role) => role.ManagedPolicyArns)).toEqual([]);
  });

  it('let only plan and map read the input, and none change it', () => {
    expect(whoMay(template, 's3:GetObject', INPUT)).toEqual(['plan', 'map']);
    for (const action of CHANGES) expect(whoMay(template, action, INPUT)).toEqual([]);
  });

  it('let only reduce write data, only commit publish it, and none delete it', () => {
    expect(whoMay(template, 's3:PutObject', `${STORE}/data/x`)).toEqual(['reduce']);
    expect(whoMay(template, 's3:PutObject', `${STORE}/catalog/x`)).toEqual(['commit']);
    expect(whoMay(template, 's3:PutObject', `${STORE}/manifests/x`)).toEqual(['commit']);
    expect(whoMay(template, 's3:DeleteObject', `${STORE}/data/x`)).toEqual([]);
  });

  it('let the query function write its results and change nothing else', () => {
    const changeable = CHANGES.flatMap((action) =>
      STORE_FOLDERS.filter((folder) => whoMay(template, action, `${STORE}/${folder}/x`).includes('query')),
    );
    expect(changeable).toEqual(['results']);
  });

  it('let the query function alone invoke a function, and only itself', () => {
    const arn = `arn:aws:lambda:us-east-1:${ACCOUNT}:function:sketchtree-web`;
    expect(whoMay(template, 'lambda:InvokeFunction', `${arn}-query`)).toEqual(['query']);
    expect(whoMay(template, 'lambda:InvokeFunction', `${arn}-commit`)).toEqual([]);
  });

  it.each([
    'logs/other/a.csv',
    'analytics/sketches/web2/data/x',
    'analytics/sketches/web/x',
    'other/sketches/web/data/x',
  ])('reach nothing at %s', (path) => {
    for (const action of ['s3:GetObject', ...CHANGES])
      expect(whoMay(template, action, `arn:aws:s3:::${path}`)).toEqual([]);
  });

  it('list only under their prefixes', () => {
    const whoMayList = (bucket, prefix) =>
      whoMay(template, 's3:ListBucket', `arn:aws:s3:::${bucket}`, { 's3:prefix': prefix });
    expect(whoMayList('logs', 'events/dt=2026-03-01/')).toEqual(['plan', 'map']);
    expect(whoMayList('logs', '')).toEqual([]);
    expect(whoMayList('analytics', 'sketches/')).toEqual([]);
  });

  it('let the state machine read task lists and run its own children', () => {
    const statements = statementsOf(template, resourcesOf(template, 'StepFunctions::StateMachine')[0].RoleArn);
    const states = `arn:aws:states:us-east-1:${ACCOUNT}`;
    expect(isAllowed(statements, 's3:GetObject', `${STORE}/work/x/pending.json`)).toBe(true);
    expect(isAllowed(statements, 's3:GetObject', `${STORE}/data/x`)).toBe(false);
    expect(isAllowed(statements, 'states:StartExecution', `${states}:stateMachine:sketchtree-web`)).toBe(true);
    expect(isAllowed(statements, 'states:StopExecution', `${states}:execution:sketchtree-web/map:1`)).toBe(true);
    expect(isAllowed(statements, 'states:StopExecution', `${states}:execution:sketchtree-web2:1`)).toBe(false);
  });
});

it('takes wildcard characters in a store prefix as text', () => {
  const template = synthesize(() => ({ job: { ...JOB, store: 's3://analytics/a*?$' } }));
  expect(whoMay(template, 's3:PutObject', 'arn:aws:s3:::analytics/a*?$/data/x')).toEqual(['reduce']);
  expect(whoMay(template, 's3:PutObject', 'arn:aws:s3:::analytics/abc$/data/x')).toEqual([]);
});

it('serves an input and a store that are whole buckets', () => {
  const template = synthesize(() => ({ job: { ...JOB, input: { path: 's3://logs' }, store: 's3://analytics' } }));
  expect(whoMay(template, 's3:ListBucket', 'arn:aws:s3:::logs')).toEqual(['plan', 'map']);
  expect(whoMay(template, 's3:PutObject', 'arn:aws:s3:::analytics/data/x')).toEqual(['reduce']);
});

it('grants the buckets and keys that are passed in, and the keys through S3 alone', () => {
  const keyArn = (name) => `arn:aws:kms:us-east-1:${ACCOUNT}:key/${name}`;
  const template = synthesize((stack) => ({
    inputBucket: Bucket.fromBucketAttributes(stack, 'Raw', {
      bucketName: 'raw',
      encryptionKey: Key.fromKeyArn(stack, 'RawKey', keyArn('raw')),
    }),
    storeBucket: Bucket.fromBucketName(stack, 'Kept', 'kept'),
    storeKey: Key.fromKeyArn(stack, 'KeptKey', keyArn('kept')),
  }));
  expect(whoMay(template, 's3:GetObject', INPUT.replace('logs', 'raw'))).toEqual(['plan', 'map']);
  expect(whoMay(template, 's3:GetObject', INPUT)).toEqual([]);
  expect(functionOf(template, 'map').Environment.Variables.SKETCHTREE_STORE_BUCKET).toBe('kept');

  const viaS3 = { 'kms:ViaService': 's3.us-east-1.amazonaws.com' };
  expect(whoMay(template, 'kms:Decrypt', keyArn('raw'), viaS3)).toEqual(['plan', 'map']);
  expect(whoMay(template, 'kms:GenerateDataKey', keyArn('raw'), viaS3)).toEqual([]);
  expect(whoMay(template, 'kms:GenerateDataKey', keyArn('kept'), viaS3)).toEqual(FUNCTION_NAMES);
  expect(whoMay(template, 'kms:Decrypt', keyArn('kept'))).toEqual([]);
  const machine = statementsOf(template, resourcesOf(template, 'StepFunctions::StateMachine')[0].RoleArn);
  expect(isAllowed(machine, 'kms:Decrypt', keyArn('kept'), viaS3)).toBe(true);
});
