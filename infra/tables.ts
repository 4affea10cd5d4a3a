/** What reading a table takes, beyond the objects under `input.path`. */
import { Stack, Token } from 'aws-cdk-lib';
import type { Role } from 'aws-cdk-lib/aws-iam';
import { quote, UsageError } from '../lib/common/errors.js';
import { logsAbove } from '../lib/input/sources/table/inside.js';
import { inputPrefix } from '../lib/input/sources/table/places.js';
import type { Job } from '../lib/job/job.js';
import { glueName } from '../lib/job/locations.js';
import { isS3, resolveLocation, splitS3 } from '../lib/storage/location.js';
import type { Location } from '../lib/storage/storage.js';
import type { SketchtreeProps } from './props.js';

/** The prefixes that the job may read its input from: that of its path, and then its `tableLocations`. */
export function inputPrefixes(
  job: Job,
  { tableLocations = [], inputBucket }: SketchtreeProps,
): [Location, ...Location[]] {
  const given = tableLocations.map((text) => {
    if (!/^s3[an]?:\/\//i.test(text)) throw new UsageError(`tableLocations must be s3:// folders, not ${quote(text)}.`);
    return (Token.isUnresolved(text) ? text : resolveLocation(text)).replace(/\/?$/, '/');
  });
  const own = inputPrefix(job.input);
  if (own !== undefined && !isS3(own)) {
    throw new UsageError(`A deployed job's input.path must be an s3:// location, not ${job.input.path}.`);
  }
  if (own === undefined && inputBucket) throw new UsageError('inputBucket is for an s3:// path. Give tableLocations.');
  const [first, ...rest] = own === undefined ? given : [own, ...given];
  if (first !== undefined) return [first, ...rest];
  throw new UsageError(
    `Only Glue knows where ${job.input.path} is kept. Give its folder in tableLocations, such as "s3://bucket/table/".`,
  );
}

/** Glue asks for the catalog and the database as well as the table. */
export function glueResources(role: Role, { input }: Job): string[] {
  const name = glueName(input.path);
  if (!name) return [];
  const resources = ['catalog', `database/${name.database}`, `table/${name.database}/${name.table}`];
  return resources.map((resource) => Stack.of(role).formatArn({ service: 'glue', resource }));
}

/** The keys to list to see that a prefix of keys lies inside a table. */
export function logPrefixesAbove(prefix: string): string[] {
  return logsAbove(`s3://bucket/${prefix}`).map((location) => splitS3(location).key);
}
