/** Who may do what in the input and the store. */

import { Validations } from 'aws-cdk-lib';
import { PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { Construct } from 'constructs';
import type { FunctionName } from '../lib/drivers/remote/deployed-job.js';
import { EXECUTIONS_FOLDER } from '../lib/drivers/remote/records.js';
import type { StoreFolder } from '../lib/store/layout.js';
import type { Place, Places } from './places.js';
import { logPrefixesAbove } from './tables.js';

type Folder = StoreFolder | typeof EXECUTIONS_FOLDER;

/** Folders of the store. Whatever may be read may be listed, or S3 would not say that an object is missing. */
interface Access {
  readsInput?: boolean;
  read: Folder[];
  list?: Folder[];
  write: Folder[];
  remove?: Folder[];
}

const ACCESS: Record<FunctionName, Access> = {
  control: { read: ['catalog', 'manifests', 'work'], write: ['attempts', EXECUTIONS_FOLDER] },
  plan: {
    readsInput: true,
    read: ['catalog', 'manifests', 'work', 'attempts'],
    list: ['data', 'overlaps'],
    write: ['work'],
    remove: ['work', 'attempts'],
  },
  map: { readsInput: true, read: ['work'], write: ['work'] },
  reduce: { read: ['work', 'data'], write: ['work', 'data', 'overlaps', 'segments'] },
  commit: {
    // It also plans compactions, which look at the batches' keys to choose an order.
    read: ['catalog', 'manifests', 'work', 'data', 'segments'],
    list: ['overlaps'],
    write: ['catalog', 'manifests', 'work', 'segments'],
    remove: ['catalog', 'work', 'segments'],
  },
  query: { read: ['catalog', 'manifests', 'data', 'overlaps', 'results', 'segments'], write: ['results'] },
};

export function newRole(scope: Construct, id: string, service: string, wildcardReason: string): Role {
  const role = new Role(scope, id, { assumedBy: new ServicePrincipal(service) });
  Validations.of(role).acknowledge({ id: 'AwsSolutions-IAM5', reason: wildcardReason });
  return role;
}

export function allow(role: Role, actions: string[], resources: string[], conditions?: Record<string, unknown>): void {
  if (resources.length > 0) role.addToPolicy(new PolicyStatement({ actions, resources, conditions }));
}

export function grantFunctionAccess(role: Role, name: FunctionName, { input, more, store }: Places): void {
  const { readsInput, read, list = [], write, remove = [] } = ACCESS[name];
  for (const place of readsInput ? [input, ...more] : []) {
    allowObjects(role, 's3:GetObject', place, ['']);
    allowListing(role, place, ['']);
    allowKey(role, place, ['kms:Decrypt']);
  }
  const logs = name === 'plan' ? logPrefixesAbove(input.prefix) : [];
  if (logs.length > 0) allowListing(role, { ...input, prefix: '' }, logs);
  allowObjects(role, 's3:GetObject', store, prefixesOf(read));
  allowListing(role, store, prefixesOf([...read, ...list]));
  allowObjects(role, 's3:PutObject', store, prefixesOf(write));
  allowObjects(role, 's3:DeleteObject', store, prefixesOf(remove));
  allowKey(role, store, ['kms:Decrypt', 'kms:GenerateDataKey']);
}

/** A Distributed Map reads its items as the state machine. */
export function grantItemReading(role: Role, store: Place): void {
  allowObjects(role, 's3:GetObject', store, prefixesOf(['work']));
  allowKey(role, store, ['kms:Decrypt']);
}

function prefixesOf(folders: Folder[]): string[] {
  return folders.map((folder) => `${folder}/`);
}

/** In a policy, these three characters stand for themselves only when written as variables. */
function patternsOf(place: Place, prefixes: string[]): string[] {
  return prefixes.map((prefix) => `${(place.prefix + prefix).replace(/[*?$]/g, (special) => `\${${special}}`)}*`);
}

function allowObjects(role: Role, action: string, place: Place, prefixes: string[]): void {
  const resources = patternsOf(place, prefixes).map((pattern) => place.bucket.arnForObjects(pattern));
  allow(role, [action], resources);
}

function allowListing(role: Role, place: Place, prefixes: string[]): void {
  // A request for the whole bucket may carry no prefix to match.
  const isWholeBucket = prefixes.some((prefix) => place.prefix + prefix === '');
  const conditions = isWholeBucket ? undefined : { StringLike: { 's3:prefix': patternsOf(place, prefixes) } };
  allow(role, ['s3:ListBucket'], [place.bucket.bucketArn], conditions);
}

function allowKey(role: Role, { key }: Place, actions: string[]): void {
  if (key) allow(role, actions, [key.keyArn], { StringLike: { 'kms:ViaService': 's3.*.amazonaws.com' } });
}
