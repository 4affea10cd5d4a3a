// The part of Lambda's Node runtime that the handlers rely on, speaking to node_functions.py over a socket.
import { Socket } from 'node:net';
import { join, parse } from 'node:path';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';

const { env } = process;
const runtime = `AWS_Lambda_nodejs${Number.parseInt(process.versions.node, 10)}.x`;
if (env.AWS_EXECUTION_ENV !== runtime) throw new Error(`The function is for ${env.AWS_EXECUTION_ENV}, not ${runtime}.`);
const { name: moduleName, ext: dottedExport } = parse(env._HANDLER);
const moduleUrl = pathToFileURL(join(env.LAMBDA_TASK_ROOT, `${moduleName}.mjs`));

function contextOf(invocation) {
  const deadline = Date.now() + 1000 * env.AWS_LAMBDA_FUNCTION_TIMEOUT;
  return {
    awsRequestId: invocation['invoke-id'],
    invokedFunctionArn: invocation['invoked-function-arn'],
    functionName: env.AWS_LAMBDA_FUNCTION_NAME,
    memoryLimitInMB: env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE,
    getRemainingTimeInMillis: () => deadline - Date.now(),
  };
}

async function answer(invocation) {
  try {
    const handler = (await import(moduleUrl))[dottedExport.slice(1)];
    const result = await handler(JSON.parse(invocation.payload || '{}'), contextOf(invocation));
    return { failed: false, body: JSON.stringify(result ?? null) };
  } catch ({ name, message, stack }) {
    return { failed: true, body: JSON.stringify({ errorType: name, errorMessage: message, trace: stack.split('\n') }) };
  }
}

const socket = new Socket({ fd: Number(process.argv[2]) });
for await (const line of createInterface({ input: socket })) {
  socket.write(`${JSON.stringify(await answer(JSON.parse(line)))}\n`);
}
