import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { synthesize } from './synthesize.js';

/** Each resource of the stack of release 0.1.0, by logical id, with its type and any name. Never make it anew. */
const RELEASED = JSON.parse(readFileSync(new URL('released-resources.json', import.meta.url), 'utf8'));

it('updates the released stack in place: CloudFormation replaces a resource whose logical id or name changes', () => {
  const { Resources } = synthesize(() => ({ createStoreBucket: true }));
  const resources = Object.entries(Resources).map(([id, { Type, Properties }]) => {
    const { FunctionName, StateMachineName, BucketName, LogGroupName } = Properties;
    return [id, [Type, FunctionName ?? StateMachineName ?? BucketName ?? LogGroupName].filter(Boolean).join(' ')];
  });
  expect(Object.fromEntries(resources)).toMatchObject(RELEASED);
});
