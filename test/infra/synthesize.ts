import { App, Stack } from 'aws-cdk-lib';
import { Sketchtree } from '../../infra/index.js';
import { tempFolder } from '../support/folders.js';

// The CDK's own validator takes seconds to load, and only warns. The product tests synthesise with it, and with assets.
process.env.CDK_VALIDATION = 'false';

export const JOB = {
  name: 'web',
  input: { path: 's3://logs/events/dt={date}/' },
  store: 's3://analytics/sketches/web',
  dimensions: ['country'],
  metrics: { users: { type: 'theta', column: 'user_id' } },
};

/** An app with one stack that holds the construct. `propsOf(stack)` may make resources to pass in. */
export function appWith(propsOf = () => ({})) {
  const app = new App({ outdir: tempFolder(), context: { 'aws:cdk:disable-asset-staging': true } });
  const stack = new Stack(app, 'Test');
  new Sketchtree(stack, 'Job', { job: JOB, ...propsOf(stack) });
  return app;
}

export function synthesize(propsOf?) {
  return appWith(propsOf).synth().getStackByName('Test').template;
}
