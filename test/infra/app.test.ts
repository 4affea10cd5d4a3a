import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { execute } from '../support/command.js';
import { tempFolder } from '../support/folders.js';

/** Runs the app as the CDK's command line does, less its slow validator, and returns where the stack would go. */
async function synthesizeApp(context) {
  const outdir = tempFolder();
  const env = { CDK_OUTDIR: outdir, CDK_CONTEXT_JSON: JSON.stringify(context), CDK_VALIDATION: 'false' };
  const { code, stderr } = await execute(process.execPath, ['--import', 'tsx', 'infra/app.ts'], { env });
  expect(code, stderr).toBe(0);
  const { artifacts } = JSON.parse(readFileSync(join(outdir, 'manifest.json'), 'utf8'));
  const template = JSON.parse(readFileSync(join(outdir, 'sketchtree-shop.template.json'), 'utf8'));
  return { stderr, environment: artifacts['sketchtree-shop'].environment, template };
}

it('makes the example when no job is named, for an account that nobody can deploy to', async () => {
  expect(await synthesizeApp({})).toMatchObject({
    stderr: expect.stringContaining('To deploy, name one: cdk deploy -c job=job.json'),
    environment: 'aws://000000000000/unknown-region',
  });
});

it("leaves a named job's account to the caller's credentials, and gives the roles that read the input", async () => {
  const { environment, template } = await synthesizeApp({ job: 'examples/job-on-aws.json' });
  expect(environment).toBe('aws://unknown-account/unknown-region');
  const roleOf = (name) =>
    Object.values(template.Resources).find(({ Properties }) => Properties.FunctionName?.endsWith(name)).Properties.Role;
  expect(template.Outputs).toMatchObject({
    PlanRoleArn: { Value: roleOf('-plan') },
    MapRoleArn: { Value: roleOf('-map') },
  });
});
